"""An instrument's drift between calibrations, and the interval that it suggests (DKD-R 5-1 §9)."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.channel_results import titled
from calibrations.last_time import Measured, measured_in, new_probe_table
from calibrations.models import Session
from calibrations.procedures import PROCEDURES
from calibrations.procedures.exhibits import Exhibit
from common.charts import Plot, Trace
from common.tables import Heading, Table
from common.wording import digits, figure, joined, phrase
from instruments.drift_chart import year_of
from metrology.drift import Observation, suggest_interval
from metrology.movement import SAME_POINT as SAME_POINT
from metrology.movement import Response, same_point

CALIBRATIONS_SHOWN, POINTS_PLOTTED = 12, 4
History = list[tuple[date, Measured]]
Tracks = dict[Response, list[Observation]]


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


def _since_the_last_new_probe(history: History) -> tuple[History, str]:
    """Return the part of a channel's history that its present probe made, and the serial of the probe before."""
    start, probe, replaced = 0, "", ""
    for index, (_day, measured) in enumerate(history):
        if measured.has_another_probe(probe):
            start, replaced = index, probe
        probe = measured.probe or probe
    return history[start:], replaced


def _tracks(history: History) -> Tracks:
    """Return the drift at each of the latest points that has one."""
    latest = history[-1][1]
    in_its_unit = [(day, measured) for day, measured in history if measured.unit == latest.unit]
    tracks = {}
    for point in latest.as_left:
        track = _track(point, in_its_unit)
        if len(track) > 1:
            tracks[point] = track
    return tracks


def _exhibits(tracks: Tracks, channel: str) -> list[Exhibit]:
    if not tracks:
        return []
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
    return [
        Table(titled(_("Change since the calibration before"), channel), headings, rows),
        Plot(titled(_("Drift"), channel), _("Year"), "K", traces, 520, 240, least_x_step=1),
    ]


def _histories(sessions: Sequence[Session]) -> dict[str, History]:
    """Return the history of each channel of the latest calibration that has results."""
    histories: dict[str, History] = {}
    present: list[str] = []
    for session in sessions:
        assert session.submission, "approved work was submitted"
        channels = measured_in(session.submission.outcome.result)
        with_results = [name for name, measured in channels.items() if measured.as_left]
        for name in with_results:
            histories.setdefault(name, []).append((session.performed_on, channels[name]))
        present = with_results or present
    return {name: histories[name] for name in present}


def drift_of(sessions: Sequence[Session]) -> dict[str, Any]:
    """Return the tables and the suggested interval, from the approved sessions that still count, oldest first."""
    sessions = [session for session in sessions if session.procedure == sessions[-1].procedure][-CALIBRATIONS_SHOWN:]
    if len(sessions) < 2 or not sessions[-1].submission:
        return {}
    target = sessions[-1].submission.worksheet.get("target_uncertainty")
    exhibits: list[Exhibit] = []
    new_probes: list[Exhibit] = []
    intervals = []
    for channel, whole_history in _histories(sessions).items():
        history, replaced_probe = _since_the_last_new_probe(whole_history)
        if replaced_probe:
            since, measured = history[0]
            title = joined(" · ", titled(_("New probe"), channel), since)
            new_probes.append(new_probe_table(title, replaced_probe, measured.probe))
        tracks = _tracks(history)
        exhibits += _exhibits(tracks, channel)
        for point, seen in tracks.items():
            if months := suggest_interval(seen, target or point.U):
                intervals.append(months)
    exhibits += new_probes
    if not exhibits:
        return {}

    shown: dict[str, Any] = {"exhibits": exhibits}
    if PROCEDURES[sessions[-1].procedure].interval_months is None and intervals:
        shown["suggestion"] = phrase(
            "Suggested interval: %(months)s months. "
            "At its fastest recent drift, it stays that long within the target uncertainty.",
            months=min(intervals),
        )
    return shown
