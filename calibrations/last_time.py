"""Last time's results beside today's, and a warning where the instrument has moved by more than the two U's allow.

For the staff only, and never frozen or printed: last time's results may be those of a former owner.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple, cast

from django.db.models import F
from django.utils.translation import gettext_lazy as _

from calibrations.channel_results import by_channel, probes_of, titled
from calibrations.entry.work import Work
from calibrations.models import Outcome, Session
from calibrations.outcomes import is_comparison
from calibrations.procedures import PROCEDURES
from calibrations.procedures.exhibits import Exhibit
from common.listing import Badge
from common.tables import Heading, Table
from common.text import identity
from common.wording import Figure, Text, figure, joined, phrase
from metrology.messages import beyond, brief
from metrology.movement import Movement, Response, movements, same_point
from metrology.report import Result
from metrology.results import DkdResult
from metrology.rounding import decimals_of, round_uncertainty

OUTCOMES_CACHED = 256
DECIMALS_WITHOUT_U = 3


class Measured(NamedTuple):
    """A calibration's points as the instrument arrived and as it left. They differ only where it was adjusted."""

    unit: str
    as_found: list[Response]
    as_left: list[Response]
    was_adjusted: bool
    probe: str = ""
    """The serial number of the channel's probe, if it was given."""

    def has_another_probe(self, earlier_probe: str) -> bool:
        """Return whether the probe is known to have been changed."""
        return bool(self.probe and earlier_probe) and identity(self.probe) != identity(earlier_probe)


class Approved(NamedTuple):
    """A calibration that counts. Its turn is the id of the first session in its chain of amendments."""

    instrument_id: int
    procedure: str
    day: date
    turn: int
    number: str
    outcome_id: int
    sha256: str


class LastTime(NamedTuple):
    number: str
    day: date
    measured: Measured


def _before_adjustment(result: DkdResult) -> list[Response]:
    responses = []
    for point in result["points"]:
        if point["before_adjustment"] and "U" in point:
            figures = (point["temperature"], point["indication"], point["sensitivity"], point["U_kelvin"])
            responses.append(Response(*figures, point.get("channel", "")))
    return responses


def _measured(result: Result) -> Measured:
    """Return the points of a plain result, as far as they are evaluated."""
    as_left = PROCEDURES[result["procedure"]].responses(result)
    if not is_comparison(result["procedure"]):
        return Measured("Ω" if result["procedure"] == "dlvn-302" else "°C", as_left, as_left, was_adjusted=False)
    typed = cast(DkdResult, result)
    was_adjusted = any(point["before_adjustment"] for point in typed.get("points", ()))
    as_found = _before_adjustment(typed) if was_adjusted else as_left
    return Measured(typed.get("unit") or "", as_found, as_left, was_adjusted)


def measured_in(result: Result) -> dict[str, Measured]:
    """Return the points of each channel by its name, which is empty for a plain instrument."""
    probes = probes_of(result)
    found = {name: _measured(own)._replace(probe=probes.get(name, "")) for name, own in by_channel(result).items()}
    if result.get("adjustment") and not any(measured.was_adjusted for measured in found.values()):
        # It was adjusted, and nobody measured how it arrived.
        return {name: measured._replace(as_found=[], was_adjusted=True) for name, measured in found.items()}
    return found


@lru_cache(OUTCOMES_CACHED)
def _measured_of_record(outcome_id: int, _worksheet_sha256: str) -> Mapping[str, Measured]:
    """Return an outcome's points. It never changes; the hash tells it from another database's of the same id."""
    return measured_in(Outcome.objects.get(pk=outcome_id).result)


def approved_work(sessions: Sequence[Session]) -> list[Approved]:
    """Return the calibrations that count of these sessions' instruments, the latest first."""
    counting = Session.objects.that_count().filter(instrument__in={session.instrument_id for session in sessions})
    rows = (
        counting.annotate(its_turn=F("turn"))
        .reverse()
        .values_list(
            "instrument", "procedure", "performed_on", "its_turn", "number", "submission__outcome", "submission__sha256"
        )
    )
    return [Approved(*row) for row in rows]


def _is_before(earlier: Approved, session: Session) -> bool:
    """Return whether it is earlier work of the same kind on the session's instrument."""
    if (earlier.instrument_id, earlier.procedure) != (session.instrument_id, session.procedure):
        return False
    turn = session.origin_id or session.pk
    # An amendment may move its day, but it is the same work as its original.
    return earlier.turn != turn and (earlier.day, earlier.turn) < (session.performed_on, turn)


def previous(
    session: Session, today: Measured, approved: Sequence[Approved] | None = None, channel: str = ""
) -> LastTime | None:
    """Return the channel's latest calibration before this work that still counts, and has results in today's unit.

    `approved` is what `approved_work` gives, if the caller has read it already.
    """
    has_begun = bool(today.as_found or today.as_left)
    for earlier in approved_work([session]) if approved is None else approved:
        if not _is_before(earlier, session):
            continue
        measured = _measured_of_record(earlier.outcome_id, earlier.sha256).get(channel)
        if measured and measured.as_left and (measured.unit == today.unit or not has_begun):
            return LastTime(earlier.number, earlier.day, measured)
    return None


class Comparison(NamedTuple):
    """One channel, today and last time."""

    channel: str
    today: Measured
    last: LastTime

    @property
    def starts_anew(self) -> bool:
        return self.today.has_another_probe(self.last.measured.probe)


def comparisons(session: Session, work: Work, approved: Sequence[Approved] | None = None) -> list[Comparison]:
    """Return each channel that was calibrated before."""
    if approved is None:
        approved = approved_work([session])
    found = []
    for channel, today in measured_in(work.result).items():
        if last := previous(session, today, approved, channel):
            found.append(Comparison(channel, today, last))
    return found


def new_probe_table(title: Text, old_probe: str, new_probe: str) -> Table:
    """Return what stands in the place of a comparison where the probe was changed."""
    note = _("The probe was changed, so this channel's history starts anew.")
    return Table(title, [Heading(_("Earlier probe")), Heading(_("Present probe"))], [[old_probe, new_probe]], [note])


def _to_the_place_of(value: float, U: float) -> Figure:
    return figure(value, decimals_of(round_uncertainty(U)) if U else DECIMALS_WITHOUT_U)


def _shown(indication: float, point: Response, unit: str) -> Figure:
    """Return the error of an instrument that reads in degrees, and the output of any other."""
    value = indication - point.t if unit == "°C" else indication
    return _to_the_place_of(value, abs(point.slope) * point.U)


def _compared(movement: Movement, unit: str) -> list[Any]:
    now, allowed = movement.now, movement.allowed
    finer = now._replace(U=min(now.U, movement.earlier.U) or movement.earlier.U)
    return [
        figure(now.t, 1),
        _shown(movement.earlier_indication, finer, unit),
        _shown(now.indication, finer, unit),
        _to_the_place_of(movement.change, finer.U),
        _to_the_place_of(allowed, finer.U) if allowed else "",
        Badge(_("Moved"), "warn") if movement.is_significant else "",
    ]


def _rows(last: Measured, today: Measured) -> list[list[Any]]:
    """Return a row for each point of either calibration, in the order of temperature."""
    rows: list[tuple[float, list[Any]]] = []
    repeated = set()
    for now in today.as_found:
        if earlier := same_point(last.as_left, now):
            repeated.add(earlier)
            rows.append((now.t, _compared(Movement(earlier, now), last.unit)))
        else:
            rows.append((now.t, [figure(now.t, 1), "", _shown(now.indication, now, last.unit), "", "", ""]))
    for earlier in last.as_left:
        if earlier not in repeated:
            value = _shown(earlier.indication, earlier, last.unit)
            rows.append((earlier.t, [figure(earlier.t, 1), value, "", "", "", ""]))
    return [cells for _t, cells in sorted(rows, key=lambda row: row[0])]


def exhibits(session: Session, work: Work, approved: Sequence[Approved] | None = None) -> list[Exhibit]:
    """Return a table for each channel of last time's results beside today's; nothing at a first calibration."""
    return [_table(comparison) for comparison in comparisons(session, work, approved)]


def _table(comparison: Comparison) -> Table:
    channel, today, last = comparison
    title = joined(" · ", titled(_("Since the last calibration"), channel), last.number, last.day)
    if comparison.starts_anew:
        return new_probe_table(title, last.measured.probe, today.probe)
    unit = last.measured.unit
    headings = [
        Heading("t", "°C"),
        Heading(_("Last time"), unit),
        Heading(_("As found") if today.was_adjusted else _("This time"), unit),
        Heading(_("Change"), "K"),
        Heading(_("Allowed ±"), "K"),
        Heading(_("Note")),
    ]
    notes = [
        _("The figures are errors: the indication less the true temperature.")
        if unit == "°C"
        else _("Last time's values are brought to this time's temperatures."),
        _("The allowed change is the root sum of squares of the two U's."),
    ]
    return Table(title, headings, _rows(last.measured, today), notes)


def warnings(session: Session, work: Work, approved: Sequence[Approved] | None = None) -> list[Text]:
    """Return a warning for each channel that has moved, or has another probe."""
    if not any(measured.as_found for measured in measured_in(work.result).values()):
        return []
    found = []
    for comparison in comparisons(session, work, approved):
        if warning := _warning(comparison.today, comparison.last):
            name = comparison.channel
            found.append(joined(": ", phrase("Channel %(name)s", name=name), warning) if name else warning)
    return found


def _warning(today: Measured, last: LastTime) -> Text:
    """Return a sentence on a changed probe, or on the point furthest beyond its allowance; else nothing."""
    if today.has_another_probe(last.measured.probe):
        return phrase(
            "Its probe is %(now)s, but was %(earlier)s in %(record)s, so its history starts anew. "
            "Check the serial number, here and in the instrument's record.",
            now=today.probe,
            earlier=last.measured.probe,
            record=last.number,
        )
    compared = movements(last.measured.as_left, today.as_found)
    moved = [(movement, movement.allowed) for movement in compared if movement.is_significant and movement.allowed]
    if not moved:
        return ""
    worst, allowed = max(moved, key=lambda pair: abs(pair[0].change) / pair[1])
    # Two digits, as in the table, unless rounding would make the change look allowed.
    allowed = brief(allowed, 2) if brief(allowed, 2) < abs(worst.change) else brief(allowed, 5)
    return phrase(
        "The instrument has moved since %(record)s of %(day)s, at %(count)s of %(total)s points: "
        "by %(change)s K at %(t)s °C, where the two U's allow ±%(allowed)s K. "
        "Check the readings; if they are right, tell the customer.",
        record=last.number,
        day=last.day,
        count=len(moved),
        total=len(compared),
        change=beyond(worst.change, allowed),
        t=figure(worst.now.t, 1),
        allowed=allowed,
    )
