"""A standard's drift as its page shows it."""

from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.charts import Plot, Trace
from common.tables import Heading, Table
from common.wording import Text, digits, figure, joined, phrase
from instruments.drift import tracks_of, worst_track
from instruments.figures import figures_on
from instruments.models import Standard, StandardCertificate
from metrology.drift import DAYS_A_YEAR


def year_of(day: date) -> float:
    return day.year + (day - date(day.year, 1, 1)).days / DAYS_A_YEAR


def _by_place(standard: Standard, latest: StandardCertificate) -> Table | None:
    """Each place that has a line: its rate, and the half-width that budgets take there."""
    figures, tracks = figures_on(standard, latest.calibrated_on), tracks_of(standard, latest)
    places = [(track, True) for track in tracks.along_curves] + [(track, False) for track in tracks.along_table]
    rows = []
    for track, by_curve in places or [(tracks.of_value, False)]:
        if track.fit:
            taken, origin = figures.drift_at(track.at or 0.0, by_curve)
            fitted = track.fit.half_width(latest.calibrated_on, latest.valid_until)
            at = None if track.at is None else round(track.at, 2)
            rows.append([figure(at), digits(track.fit.rate), digits(fitted), digits(taken), _(origin)])
    unit = standard.unit or str(_("relative"))
    headings = [
        Heading(_("At"), standard.range_unit if places else ""),
        Heading(_("Rate a year"), unit),
        Heading(_("From the history ±"), unit),
        Heading(_("Budgets take ±"), unit),
        Heading(_("Taken from")),
    ]
    return Table(_("Drift by place"), headings, rows) if rows else None


def _summary(standard: Standard, has_a_line: bool) -> Text:
    width = joined(" ", standard.maker_drift, standard.unit)
    if not has_a_line:
        if standard.maker_drift is None:
            return ""
        return phrase("The history is too short for a fit, so budgets take the maker's ±%(width)s.", width=width)
    if standard.maker_drift is not None and not standard.maker_drift_set_aside:
        return phrase("Budgets take the larger of the history's figure and the maker's ±%(width)s.", width=width)
    reason = standard.maker_drift_set_aside
    return joined(
        " ",
        _("Budgets take the history's figure, and no less than the certificate's U/k."),
        reason and phrase("The maker's figure is set aside: %(reason)s", reason=reason),
    )


def drift_exhibit(standard: Standard) -> dict[str, Any]:
    """The chart of the place that drifts most, a table of all, and a sentence on which figure the budgets take."""
    history = standard.history()
    if not history:
        return {}
    latest, track = history[-1], worst_track(standard, history[-1])
    seen, unit = track.observations, standard.unit

    def certified_on(day: date) -> float:
        return next((o.value for o in reversed(seen) if o.day <= day), 0.0)

    checks = [
        (year_of(c.checked_on), certified_on(c.checked_on) + c.deviation, c.U or 0.0) for c in standard.checks.all()
    ]
    traces = [Trace(_("Certificates"), [(year_of(o.day), o.value, 2 * o.u) for o in seen]), Trace(_("Checks"), checks)]
    if track.fit:
        ends = (seen[0].day, latest.valid_until)
        traces.append(Trace(_("Fit, to the due date"), [(year_of(day), track.fit.at(day)) for day in ends], "line"))
    for sign in (1, -1) if standard.check_limit and (seen or checks) else ():
        level = certified_on(latest.calibrated_on) + sign * (standard.check_limit or 0.0)
        period = [(year_of(latest.calibrated_on), level), (year_of(latest.valid_until), level)]
        traces.append(Trace(_("Limit") if sign > 0 else "", period, "limit"))
    place = "" if track.at is None else joined(" ", round(track.at, 2), standard.range_unit)
    title = _("Certified value over the years")
    if any(certificate.adjusted for certificate in history):
        title = _("Certified value over the years, adjustments taken out")
    plot = Plot(
        joined(" · ", title, place),
        _("Year"),
        unit or _("relative"),
        traces,
        620,
        260,
        least_x_step=1,
    )
    return {
        "plot": plot if seen or checks else None,
        "table": _by_place(standard, latest),
        "summary": _summary(standard, bool(track.fit)),
    }
