"""An instrument's drift between calibrations, and the interval that it suggests (DKD-R 5-1 §9)."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.last_time import Measured, measured_in
from calibrations.models import Session
from calibrations.procedures import PROCEDURES
from common.charts import Plot, Trace
from common.tables import Heading, Table
from common.wording import digits, figure, joined, phrase
from instruments.drift_chart import year_of
from metrology.drift import Observation, suggest_interval
from metrology.movement import SAME_POINT as SAME_POINT
from metrology.movement import Response, same_point

CALIBRATIONS_SHOWN, POINTS_PLOTTED = 12, 4


def _track(point: Response, history: Sequence[tuple[date, Measured]]) -> list[Observation]:
    """Return the drift at one point, summed from its first calibration. An adjustment is not drift."""
    track: list[Observation] = []
    as_left = None
    for day, measured in history:
        as_found = same_point(measured.as_found, point)
        if as_left and as_found:
            track.append(Observation(day, track[-1].value + as_found.kelvins_from(as_left), as_found.U / 2))
            as_left = same_point(measured.as_left, point)
        elif measured.was_adjusted or not as_left:
            # With nothing to link it to the calibration before, the history starts anew.
            as_left = same_point(measured.as_left, point)
            track = [Observation(day, 0.0, as_left.U / 2)] if as_left else []
    return track


def drift_of(sessions: Sequence[Session]) -> dict[str, Any]:
    """Return the tables and the suggested interval, from the approved sessions that still count, oldest first."""
    sessions = [session for session in sessions if session.procedure == sessions[-1].procedure][-CALIBRATIONS_SHOWN:]
    if len(sessions) < 2:
        return {}
    procedure = PROCEDURES[sessions[-1].procedure]
    submissions = [session.submission for session in sessions if session.submission]
    history = []
    for session, submission in zip(sessions, submissions, strict=True):
        measured = measured_in(submission.outcome.result)
        if measured.as_left:
            history.append((session.performed_on, measured))
    if not history:
        return {}
    latest = history[-1][1]
    history = [(day, measured) for day, measured in history if measured.unit == latest.unit]
    tracks = {}
    for point in latest.as_left:
        track = _track(point, history)
        if len(track) > 1:
            tracks[point] = track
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
            Plot(_("Drift"), _("Year"), "K", traces, 520, 240, least_x_step=1),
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
