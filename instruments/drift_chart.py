"""A standard's drift as its page shows it."""

from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.charts import Plot, Trace
from common.wording import digits, joined, phrase
from instruments.drift import worst_track
from instruments.models import Standard
from metrology.drift import DAYS_A_YEAR


def year_of(day: date) -> float:
    return day.year + (day - date(day.year, 1, 1)).days / DAYS_A_YEAR


def drift_exhibit(standard: Standard) -> dict[str, Any]:
    """The chart, and a sentence on which figure the budgets take."""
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
        summary = phrase(
            "Fitted from %(count)s certificates: %(rate)s a year. Budgets take ±%(width)s up to the due date.",
            count=len(seen),
            rate=joined(" ", digits(track.fit.rate), unit),
            width=joined(" ", digits(track.fit.half_width(latest.calibrated_on, latest.valid_until)), unit),
        )
    elif standard.maker_drift is not None:
        width = joined(" ", standard.maker_drift, unit)
        summary = phrase("The history is too short for a fit, so budgets take the maker's ±%(width)s.", width=width)
    else:
        summary = ""
    for sign in (1, -1) if standard.check_limit and (seen or checks) else ():
        level = certified_on(latest.calibrated_on) + sign * (standard.check_limit or 0.0)
        period = [(year_of(latest.calibrated_on), level), (year_of(latest.valid_until), level)]
        traces.append(Trace(_("Limit") if sign > 0 else "", period, "limit"))
    place = "" if track.at is None else joined(" ", track.at, standard.range_unit)
    plot = Plot(
        joined(" · ", _("Certified value over the years"), place),
        _("Year"),
        unit or _("relative"),
        traces,
        620,
        260,
        least_x_step=1,
    )
    return {"plot": plot if seen or checks else None, "summary": summary}
