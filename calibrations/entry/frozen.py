"""The work of a session that is no longer a draft."""

import json
from collections.abc import Mapping
from typing import Any

from calibrations.entry.assessment import Assessment
from calibrations.entry.inputs import Inputs
from calibrations.entry.work import Work, as_texts, load_sources, load_standards
from calibrations.models import Outcome, Session, Submission
from calibrations.procedures import PROCEDURES
from common.wording import joined
from instruments.figures import with_todays_rules
from instruments.models import Standard
from metrology import WorksheetError, evaluate
from metrology.report import Report


def inputs_of(submission: Submission) -> Inputs:
    return Inputs(json.loads(submission.entries_json), load_standards(submission.standards_json))


def build_anew(submission: Submission, inputs: Inputs) -> dict[str, Any]:
    """The worksheet from a submission's inputs, whose standards the caller may have changed."""
    procedure = PROCEDURES[submission.worksheet["procedure"]]
    inputs.validate(procedure.layout(inputs))
    return procedure.worksheet(inputs, submission.worksheet.get("scope"))


def todays_inputs(submission: Submission) -> Inputs:
    """The frozen inputs, completed with what today's chain needs and an earlier version did not freeze."""
    frozen = inputs_of(submission)
    ids = [figures.standard for figures in frozen.standards.values()]
    records = Standard.objects.prefetch_related("certificates").in_bulk(ids)
    standards = {key: with_todays_rules(used, records[used.standard]) for key, used in frozen.standards.items()}
    return Inputs(frozen.entries, standards)


def rebuilt(submission: Submission, upstream: Mapping[int, Mapping[str, Any]] | None = None) -> Work:
    """The frozen entries and certificates through today's chain and calculation. Nothing is stored.

    `upstream` has changes to the figures of in-house standards, by the id of their certificate.
    """
    procedure, inputs = PROCEDURES[submission.worksheet["procedure"]], todays_inputs(submission)
    for key, figures in inputs.standards.items():
        inputs.standards[key] = figures.model_copy(update=(upstream or {}).get(figures.certificate or 0))
    layout = procedure.layout(inputs)
    inputs.validate(layout)
    built = procedure.assemble(inputs, submission.worksheet.get("scope"))
    problems = inputs.errors | built.problems
    try:
        result = evaluate(built.worksheet)
    except WorksheetError as error:
        result = Report(procedure.code).result() | {"verdict": "incomplete"}
        problems |= {path: joined(": ", path, problem) for path, problem in error.problems}
    return Work(inputs, layout, built.worksheet, result, problems, as_texts(built.cautions), built.sources)


def frozen_work(submission: Submission) -> Work | None:
    """None until the result of record is there."""
    try:
        result = submission.outcome.result
    except Outcome.DoesNotExist:
        return None
    inputs = inputs_of(submission)
    sources, cautions = load_sources(submission.sources_json)
    layout = PROCEDURES[result["procedure"]].layout(inputs)
    return Work(inputs, layout, submission.worksheet, result, cautions=cautions, sources=sources)


def approved_work(session: Session) -> Work:
    work = session.submission and frozen_work(session.submission)
    assert work, "a session is approved only on its result of record"
    return work


def work_of(session: Session) -> Work | None:
    return frozen_work(session.submission) if session.submission else Assessment(session).work
