"""The result of record, and a reviewer's decision on it."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta

from django.contrib.auth import authenticate
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from calibrations import amendments, days
from calibrations.entry.assessment import scope_of, stamp_problem, unqualified_performer
from calibrations.entry.frozen import frozen_work
from calibrations.entry.work import Work
from calibrations.models import Approval, Outcome, Session, Stamp, Status, Submission
from calibrations.services import other_release
from calibrations.services.probes import record_probes
from calibrations.services.sessions import required_reason
from calibrations.signals import session_approved
from common import clock, jobs
from common.errors import ConflictError
from common.text import identity
from common.transactions import writing
from common.version import VERSION
from common.wording import Text, phrase
from instruments.figures import Figures, figures_on, same_records
from instruments.models import Standard, all_standards
from metrology import evaluate, monte_carlo


@jobs.handles("evaluate", awaited=True)
def compute_outcome(submission_id: int) -> None:
    submission = Submission.objects.get(pk=submission_id)
    result = evaluate(submission.worksheet)
    checks = [monte_carlo.check(budget) for budget in result["budgets"]]
    texts = {"result_json": json.dumps(result, ensure_ascii=False), "monte_carlo_json": json.dumps(checks)}
    with writing():
        if Outcome.objects.filter(submission=submission).exists():
            return
        session = Session.objects.get(pk=submission.session_id)
        audit.seal(None, "evaluated", Outcome(session=session, submission=submission, software=VERSION, **texts))
        if session.submission_id == submission.pk:
            audit.update(None, session, verdict=result["verdict"])


def why_not_approver(actor: User, session: Session) -> Text:
    """Four eyes, with no exception for any role."""
    if not actor.has_role(Role.REVIEWER):
        return _("Only a reviewer can approve.")
    if actor == session.performed_by or session.editors.filter(pk=actor.pk).exists():
        return _("You entered or changed this session's data, so another reviewer must approve it.")
    if not actor.is_authorised(session.procedure, clock.today()):
        return _("You are not authorised to review this procedure. A manager can authorise you.")
    return ""


def _outdated(used: Figures, standard: Standard, day: date) -> Text:
    """Why the frozen figures are no longer the standard's for the day of work; empty if they are."""
    if used.certificate not in {certificate.pk for certificate in standard.history()}:
        return phrase("The certificate of %(standard)s that was used has been withdrawn.", standard=standard)
    # A new calibration on the day of work itself may have followed the work.
    present = figures_on(standard, day if used.calibrated_on == day else day - timedelta(days=1))
    if present.certificate not in (None, used.certificate):
        return phrase(
            "Certificate %(number)s of %(standard)s was added after submission, and applies to the day of work.",
            number=present.number,
            standard=standard,
        )
    if not same_records(used, present):
        return phrase("The figures of %(standard)s were corrected after submission.", standard=standard)
    return ""


def obstacles(session: Session, work: Work | None) -> list[Text]:
    """Return what has come to light since submission. `work` is None until the result of record is there."""
    found = other_release.obstacles(session.submission, work) if session.submission else []
    if work is None:
        return found
    used, day = {figures.standard: figures for figures in work.standards()}, session.performed_on
    for standard in all_standards().filter(pk__in=used):
        found += [_outdated(used[standard.pk], standard, day), days.lapse_of(standard, days.days_of(session))]
    if scope_of(session) != work.worksheet.get("scope"):
        found.append(_("The accredited scope was changed after submission."))
    found.append(unqualified_performer(session, may_have_left=True))
    if work.result["verdict"] == "pass" and (stamp := work.inputs.text("stamp_number")):
        found.append(stamp_problem(session, stamp))
    found += amendments.problems(session, work)
    return [text for text in found if text]


def _under_review(session: Session) -> Submission:
    session.refresh_from_db()
    if session.status != Status.SUBMITTED or session.submission is None:
        raise ConflictError(_("This session is not awaiting review."))
    return session.submission


def _require_seen(submission: Submission, seen_id: int) -> None:
    if submission.pk != seen_id:
        raise ConflictError(_("The session was submitted anew since you opened it. Review it again."))


@writing()
def return_to_draft(actor: User, session: Session, reason: str, submission_id: int | None = None) -> None:
    """With `submission_id`, only if that is still the submission under review."""
    require(actor, Role.REVIEWER)
    submission = _under_review(session)
    if submission_id is not None:
        _require_seen(submission, submission_id)
    reason = required_reason(reason)
    audit.update(
        actor,
        session,
        reason,
        "returned",
        status=Status.DRAFT,
        verdict="",
        submission=None,
        returned_because=reason,
    )


@dataclass(frozen=True)
class Approver:
    """A reviewer who has just given their password. Only `confirm` makes one."""

    user: User

    def approve(self, session: Session, submission_id: int, accepted: Collection[str] = ()) -> Approval:
        """Return the approval of the submission that the reviewer looked at, made in a transaction of its own."""
        try:
            with writing():
                return _approve(self.user, session, submission_id, accepted)
        except ConflictError:
            # Issuing may refuse at the very end, and the caller's object must not go on saying "approved".
            session.refresh_from_db()
            raise


def confirm(actor: User, password: str, request: HttpRequest | None = None) -> Approver:
    """Return the reviewer, ready to approve. With the request, a wrong password counts towards lockout."""
    require(actor, Role.REVIEWER)
    right = (
        authenticate(request, username=actor.username, password=password) if request else actor.check_password(password)
    )
    if not right:
        raise ValidationError({"password": _("The password is wrong.")})
    return Approver(actor)


def approve(
    actor: User,
    session: Session,
    submission_id: int,
    password: str,
    accepted: Collection[str] = (),
    request: HttpRequest | None = None,
) -> Approval:
    """Approve the submission that the reviewer looked at. With the request, a wrong password counts towards lockout."""
    return confirm(actor, password, request).approve(session, submission_id, accepted)


def _approve(actor: User, session: Session, submission_id: int, accepted: Collection[str]) -> Approval:
    # The second half of a double click finds its own approval.
    if done := Approval.objects.filter(session=session, submission=submission_id, by=actor).first():
        return done
    submission = _under_review(session)
    if problem := why_not_approver(actor, session):
        raise PermissionDenied(problem)
    _require_seen(submission, submission_id)
    work = frozen_work(submission)
    if problems := obstacles(session, work):
        raise ConflictError(problems)
    if work is None or work.result["verdict"] == "incomplete":
        raise ConflictError(_("The result of record is not ready yet."))
    codes = [deviation.code for deviation in work.deviations()]
    if not set(codes) <= set(accepted):
        raise ValidationError({"accepted": _("Accept each deviation, or return the session.")})
    changes = [("SHA-256", "", submission.sha256), *(("deviation", "", code) for code in codes)]
    # The withdrawal may have come while the reviewer was reading, so it takes a tick of its own.
    for withdrawal in amendments.warnings(session):
        if amendments.WITHDRAWAL not in accepted:
            advice = phrase("Accept this (“%(code)s”), or return the session.", code=amendments.WITHDRAWAL)
            raise ValidationError({"accepted": [withdrawal, advice]})
        changes.append(("accepted", "", amendments.WITHDRAWAL))
    if work.result["verdict"] == "pass" and (stamp := work.inputs.text("stamp_number")):
        Stamp.objects.get_or_create(key=identity(stamp), defaults={"session": session})
    approval = audit.seal(actor, "approved", Approval(session=session, submission=submission, by=actor), changes)
    audit.update(actor, session, status=Status.APPROVED)
    record_probes(actor, session, work.result)
    session_approved.send(Session, approval=approval)
    return approval
