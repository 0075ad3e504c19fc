"""An instrument's drift between calibrations, and the interval that it suggests (DKD-R 5-1 §9)."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.models import Session
from calibrations.procedures import PROCEDURES
from calibrations.procedures.base import Response
from common.charts import Plot, Trace
from common.tables import Heading, Table
from common.wording import digits, figure, joined, phrase
from instruments.drift_chart import year_of
from metrology.drift import Observation, suggest_interval

SAME_POINT = 2.0  # K
CALIBRATIONS_SHOWN, POINTS_PLOTTED = 12, 4


def _nearest(responses: Sequence[Response], t: float) -> Response | None:
    nearest = min(responses, key=lambda response: abs(response.t - t), default=None)
    return nearest if nearest and abs(nearest.t - t) <= SAME_POINT else None


def drift_of(sessions: Sequence[Session]) -> dict[str, Any]:
    """From the approved sessions that still count, oldest first. Changes are taken against the latest, in kelvin."""
    sessions = [session for session in sessions if session.procedure == sessions[-1].procedure][-CALIBRATIONS_SHOWN:]
    if len(sessions) < 2:
        return {}
    procedure = PROCEDURES[sessions[-1].procedure]
    submissions = [session.submission for session in sessions if session.submission]
    results = [submission.outcome.result for submission in submissions]
    comparable = [
        (session.performed_on, procedure.responses(result))
        for session, result in zip(sessions, results, strict=True)
        if result.get("unit") == results[-1].get("unit")
    ]
    tracks = {}
    for latest in comparable[-1][1]:
        found = ((day, _nearest(responses, latest.t)) for day, responses in comparable)
        seen = [Observation(day, then.kelvins_from(latest), then.U / 2) for day, then in found if then]
        if len(seen) > 1:
            tracks[latest] = [observation._replace(value=observation.value - seen[0].value) for observation in seen]
    if not tracks:
        return {}
    rows = [
        [figure(point.t, 1), seen[-2].day, seen[-1].day, digits(seen[-1].value - seen[-2].value), digits(point.U)]
        for point, seen in tracks.items()
    ]
    headings = [Heading("t", "°C"), Heading(_("From")), Heading(_("To")), Heading(_("Change"), "K"), Heading("U", "K")]
    moved_most = sorted(tracks, key=lambda point: -abs(tracks[point][-1].value))[:POINTS_PLOTTED]
    traces = [
        Trace(joined(" ", figure(p.t, 0), "°C"), [(year_of(o.day), o.value, 2 * o.u) for o in tracks[p]])
        for p in moved_most
    ]
    shown: dict[str, Any] = {
        "exhibits": [
            Table(_("Change since the calibration before"), headings, rows),
            Plot(_("Drift"), _("Year"), "K", traces, 520, 240),
        ]
    }
    target = submissions[-1].worksheet.get("target_uncertainty")
    intervals = [months for point, seen in tracks.items() if (months := suggest_interval(seen, target or point.U))]
    if procedure.interval_months is None and intervals:
        shown["suggestion"] = phrase(
            "Suggested interval: %(months)s months. "
            "At its fastest recent drift, it stays that long within the target uncertainty.",
            months=min(intervals),
        )
    return shown
