"""What a bad standard did: each dependant's frozen entries, evaluated anew with the corrected figures."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import STAFF, User
from calibrations import days
from calibrations.as_standard import passed_on, served_as
from calibrations.channel_results import channels_of
from calibrations.entry.frozen import build_anew, todays_inputs
from calibrations.models import Session, Study
from calibrations.procedures import PROCEDURES
from calibrations.tracing import dependants_of
from common import jobs
from common.transactions import writing
from instruments.figures import Figures
from instruments.models import Standard
from metrology import WorksheetError, evaluate
from metrology.chain.figures import OF_A_BATH, OF_A_DRY_BLOCK
from metrology.limits import above
from metrology.movement import in_pairs
from metrology.report import Result

CORRECTABLE = ("offset", "U", "drift", "stability", "uniformity", "axial", "radial", "loading")
_FIGURES_OF_A_ROW = {len(names): names for names in (("U",), OF_A_BATH, OF_A_DRY_BLOCK)}


@writing()
def start_study(
    actor: User, standard: Standard, since: date, until: date, corrected: Mapping[str, float | None]
) -> Study:
    require(actor, *STAFF)
    given = {name: corrected[name] for name in CORRECTABLE if corrected.get(name) is not None}
    if not given:
        raise ValidationError(_("Give at least one corrected figure."))
    study = Study.objects.create(standard=standard, since=since, until=until, corrected=given, by=actor)
    audit.record(actor, "studied", study, [(name, "", str(value)) for name, value in given.items()])
    jobs.owe("study", study.pk, audit.reference(study))
    return study


def _corrected(figures: Figures, corrected: Mapping[str, float]) -> Figures:
    """A corrected figure holds over the whole range."""
    changes: dict[str, Any] = {**corrected, "ranges": []}
    for low, high, *old in figures.ranges:
        changes["ranges"].append([low, high, *map(corrected.get, _FIGURES_OF_A_ROW[len(old)], old)])
    if "U" in corrected:
        changes["U_relative"] = None
    if "drift" in corrected:
        changes |= {"table_drifts": [], "curve_drifts": []}
    return figures.model_copy(update=changes)


def _corrected_worksheet(session: Session, study: Study, upstream: dict[int, dict[str, Any]]) -> dict[str, Any]:
    assert session.submission
    inputs = todays_inputs(session.submission)
    for key, figures in inputs.standards.items():
        if figures.standard == study.standard_id and days.any_within(session, study.since, study.until):
            figures = _corrected(figures, study.corrected)
        inputs.standards[key] = figures.model_copy(update=upstream.get(figures.certificate or 0, {}))
    return build_anew(session.submission, inputs)


def _summary(result: Result) -> dict[str, Any]:
    summary: dict[str, Any] = {
        "verdict": result["verdict"],
        "U": result.get("U"),
        "conformity": result.get("conformity", {}).get("outcome"),
        "deviations": sorted({finding["code"] for finding in result["findings"] if finding["kind"] == "deviation"}),
    }
    # The whole is as its worst channel, which would hide a change in any other.
    if channels := channels_of(result):
        summary["channels"] = {channel["name"]: channel.get("conformity", {}).get("outcome") for channel in channels}
    return summary


def _worst_move(before: Result, after: Result) -> dict[str, Any]:
    """The largest shift among the points that move by more than their own U, or else among all."""
    responses = PROCEDURES[before["procedure"]].responses
    moves: list[dict[str, Any]] = []
    for old, new in in_pairs(responses(before), responses(after)):
        shift = new.kelvins_from(old)
        moves.append({"shift": shift, "t": old.t, "exceeds_U": above(abs(shift), old.U)})
        if old.channel:
            moves[-1]["channel"] = old.channel
    return max(moves, key=lambda move: (move["exceeds_U"], abs(move["shift"])), default={"shift": None, "t": None})


@jobs.handles("study")
def carry_out(study_id: int) -> None:
    study, findings = Study.objects.get(pk=study_id), []
    upstream: dict[int, dict[str, Any]] = {}
    for listed, through in dependants_of(study.standard, study.since, study.until):
        session = Session.objects.select_related("submission").defer("entries").get(pk=listed.pk)
        if session.submission is None:
            continue  # returned to draft a moment ago
        outcome = getattr(session.submission, "outcome", None)
        before = outcome.result if outcome else evaluate(session.submission.worksheet)
        worksheet = _corrected_worksheet(session, study, upstream)
        is_reached = worksheet != build_anew(session.submission, todays_inputs(session.submission))
        try:
            after = evaluate(worksheet)
        except WorksheetError:
            after = {"procedure": session.procedure, "verdict": "incomplete", "findings": []}
        if is_reached:
            upstream |= dict.fromkeys(served_as(session), passed_on(after))
        moves = {
            **_worst_move(before, after),
            "is_reached": is_reached,
            "before": _summary(before),
            "after": _summary(after),
        }
        findings.append({"session": session.pk, "through": str(through or ""), **moves})
    with writing():
        Study.objects.filter(pk=study_id).update(findings=findings)
