"""The pictures by which a session is judged: its results beside last time's, its closest limits, and its readings."""

from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from django.utils.translation import gettext_lazy as _

from calibrations import last_time
from calibrations.channel_results import by_channel, channels_of, titled
from calibrations.entry.frozen import todays_inputs
from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Field
from calibrations.entry.work import Work
from calibrations.models import Session
from calibrations.procedures import PROCEDURES, exhibits
from calibrations.procedures.exhibits import Exhibit
from common.charts import Plot, Sparkline, Trace, in_full
from common.wording import Text, joined
from metrology import its90
from metrology.messages import brief
from metrology.movement import Movement, Response, movements, same_point
from metrology.results import SprtResult

MILLI = 1000
PLOT_SIZE = (520, 240)
MOST_COURSES_SHOWN = 12
MOST_LIMITS_SHOWN = 4
# These limits are on the laboratory, not the instrument, and standards are commonly bought just to meet them.
LIMITS_ON_THE_LABORATORY = ("%(figure)s of %(standard)s", "relative humidity")


def _earlier_errors(errors: Trace, today: last_time.Measured, last: last_time.Measured) -> list[tuple[float, ...]]:
    """Return last time's (t, error, U), in kelvin."""
    if last.unit == "°C":
        return [(point.t, point.indication - point.t, point.U) for point in last.as_left]
    # Any other output has an error only against today's nominal curve: today's error, less the change since.
    found: list[tuple[float, ...]] = []
    for t, error, *_U in errors.points:
        now = min(today.as_left, key=lambda response: abs(response.t - t))
        if earlier := same_point(last.as_left, now):
            found.append((t, error - Movement(earlier, now).change, earlier.U))
    return found


def _change_plot(as_left: list[Response], as_found: list[Response], since: Text) -> list[Exhibit]:
    """Return the plot of the change since last time, for an instrument that has no errors."""
    changes, allowed = [], []
    for movement in movements(as_left, as_found):
        changes.append((movement.now.t, MILLI * movement.change, MILLI * movement.now.U))
        if movement.allowed:
            allowed.append((movement.now.t, MILLI * movement.allowed))
    if not changes:
        return []
    allowed.sort()
    traces = [
        Trace(joined(" ", _("Change"), "± U"), changes),
        Trace(_("Allowed ±"), allowed, "limit"),
        Trace("", [(t, -limit) for t, limit in allowed], "limit"),
    ]
    return [Plot(joined(" · ", _("Since the last calibration"), since), "t (°C)", "mK", traces, *PLOT_SIZE)]


def _deviation_plot(result: SprtResult) -> list[Exhibit]:
    """Return the plot of an SPRT's W − Wr at the fixed points, as a temperature."""
    points = []
    for point in result.get("points", {}).values():
        if "U" in point:
            W_r, slope = its90.reference(point["t"])
            deviation = (point["W"] - W_r) / slope
            points.append((point["t"], MILLI * deviation, MILLI * point["U"]))
    title = _("Deviation from the ITS-90 reference function, ± U")
    return [Plot(title, "t90 (°C)", "W − Wr (mK)", [Trace("", points)], *PLOT_SIZE)] if points else []


def result_plots(session: Session, work: Work) -> list[Exhibit]:
    """Return the plots of the results: with the one that decides first."""
    earlier = {each.channel: each for each in last_time.comparisons(session, work) if not each.starts_anew}
    # All channels together come first. A channel has a plot of its errors to itself only to show last time's.
    found: list[Exhibit] = list(PROCEDURES[session.procedure].plots(work)) if channels_of(work.result) else []
    for channel, result in by_channel(work.result).items():
        plots = _plots_of_one(session, replace(work, result=result), earlier.get(channel))
        if channel and channel not in earlier:
            plots = [plot for plot in plots if not isinstance(plot, Plot) or plot.title != _("Errors")]
        found += [
            replace(plot, title=titled(plot.title, channel)) if isinstance(plot, Plot) else plot for plot in plots
        ]
    return found


def _plots_of_one(session: Session, work: Work, comparison: last_time.Comparison | None) -> list[Exhibit]:
    """Return the plots of a plain result, with the one that decides first."""
    plots = list(PROCEDURES[session.procedure].plots(work))
    if session.procedure == "dlvn-302":
        plots += _deviation_plot(cast(SprtResult, work.result))
    if comparison is None or not comparison.today.as_left:
        return plots
    _channel, today, last = comparison
    first = plots[0] if plots else None
    if not isinstance(first, Plot) or first.title != _("Errors"):
        return [*_change_plot(last.measured.as_left, today.as_found, joined("", last.day)), *plots]
    points = _earlier_errors(first.traces[0], today, last.measured)
    earlier = Trace(joined(" · ", _("Last time"), last.day), points, "earlier")
    return [replace(first, traces=[*first.traces, earlier]), *plots[1:]]


class LimitUsed(NamedTuple):
    """`percent` is the share of the limit that the value takes up."""

    name: Text
    value: Text
    allowed: Text
    percent: float
    is_met: bool


def closest_limits(work: Work) -> list[LimitUsed]:
    """Return the limits on a size that come closest to being broken, the closest first."""
    used = []
    for limit, row in zip(exhibits.result_of(work)["limits"], exhibits.limits_table(work).rows, strict=True):
        if limit["met"] and limit["name"]["template"] in LIMITS_ON_THE_LABORATORY:
            continue
        name, value, allowed, unit, _outcome = row
        high = limit["high"]
        is_on_size = high and (limit["low"] == -high or (limit["low"] is None and limit["value"] >= 0))
        # A ratio such as W is always near its limit, so its share would say nothing.
        if high and is_on_size and unit:
            percent = 100 * abs(limit["value"]) / high
            used.append(LimitUsed(name, joined(" ", value, unit), allowed, percent, limit["met"]))
    return sorted(used, key=lambda limit: -limit.percent)[:MOST_LIMITS_SHOWN]


@dataclass
class Course:
    """One series of readings. `spread` is the highest less the lowest of those that count."""

    step: Text
    column: Text
    plot: Sparkline
    count: int
    spread: Text

    @property
    def is_marked(self) -> bool:
        return bool(self.plot.outliers or self.plot.excluded)


def _outlying_cells(session: Session, work: Work) -> set[str]:
    """Return the keys of the readings that the result names as outliers."""
    outliers = [finding for finding in work.result["findings"] if "index" in finding]
    if not outliers:
        return set()
    inputs = work.inputs
    if session.submission:
        # Which cell became which figure of the worksheet is not frozen, so it is worked out again.
        inputs = todays_inputs(session.submission)
        inputs.validate(work.layout)
        built = PROCEDURES[session.procedure].assemble(inputs, work.worksheet.get("scope"))
        inputs.places, inputs.cells = built.places, built.cells
    keys = set()
    for finding in outliers:
        series = inputs.entry_key(finding["field"])
        cells = inputs.cells.get(series) or inputs.cells.get(series.removesuffix(".readings"), [])
        if finding["index"] < len(cells):
            keys.add(cells[finding["index"]])
    return keys


def _course(step: Text, column: Field, inputs: Inputs, outlying: set[str]) -> Course | None:
    points, counted, outliers, excluded = [], [], set(), set()
    for row in inputs.rows(column.key):
        key = f"{column.key}.{row}"
        value = inputs.number(key)
        if value is None:
            continue
        points.append((row, value))
        if inputs.is_excluded(key):
            excluded.add(row)
        else:
            counted.append(value)
        if key in outlying:
            outliers.add(row)
    if len(points) < 2 and not excluded:
        return None
    spread = max(counted, default=0) - min(counted, default=0)
    plot = Sparkline(joined(" · ", step, column.label), points, outliers, excluded)
    return Course(
        step,
        column.label,
        plot,
        len(counted),
        joined(" ", in_full(brief(spread, 2)), column.unit or exhibits.RATIO_UNIT),
    )


def courses(session: Session, work: Work) -> list[Course]:
    """Return each series of readings, in the order of the work."""
    outlying = _outlying_cells(session, work)
    found = []
    for step in work.layout.steps:
        for column in step.reading_columns:
            if course := _course(step.title, column, work.inputs, outlying):
                found.append(course)
    return found


def shown_and_folded(all_courses: list[Course]) -> dict[str, list[Course]]:
    """Return the series to show at once, and the rest. One with an outlier or an exclusion is never folded away."""
    room = MOST_COURSES_SHOWN - sum(course.is_marked for course in all_courses)
    shown, folded = [], []
    for course in all_courses:
        if course.is_marked:
            shown.append(course)
        elif room > 0:
            shown.append(course)
            room -= 1
        else:
            folded.append(course)
    return {"shown": shown, "folded": folded}
