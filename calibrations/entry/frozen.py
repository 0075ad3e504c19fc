"""The work of a session that is no longer a draft."""

import json
from typing import Any

from calibrations.entry.assessment import Assessment
from calibrations.entry.inputs import Inputs
from calibrations.entry.work import Work, load_standards
from calibrations.models import Outcome, Session, Submission
from calibrations.procedures import PROCEDURES


def inputs_of(submission: Submission) -> Inputs:
    return Inputs(json.loads(submission.entries_json), load_standards(submission.standards_json))


def build_anew(submission: Submission, inputs: Inputs) -> dict[str, Any]:
    """The worksheet from a submission's inputs, whose standards the caller may have changed."""
    procedure = PROCEDURES[submission.worksheet["procedure"]]
    inputs.validate(procedure.layout(inputs))
    return procedure.worksheet(inputs, submission.worksheet.get("scope"))


def frozen_work(submission: Submission) -> Work | None:
    """None until the result of record is there."""
    try:
        result = submission.outcome.result
    except Outcome.DoesNotExist:
        return None
    inputs = inputs_of(submission)
    return Work(inputs, PROCEDURES[result["procedure"]].layout(inputs), submission.worksheet, result)


def approved_work(session: Session) -> Work:
    work = session.submission and frozen_work(session.submission)
    assert work, "a session is approved only on its result of record"
    return work


def work_of(session: Session) -> Work | None:
    return frozen_work(session.submission) if session.submission else Assessment(session).work
