"""A session's life up to review: opened, joined to a run, submitted, cancelled, or copied for an amendment."""

import hashlib
import json
from collections.abc import Mapping
from datetime import date
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied, ValidationError
from django.db.models import F, QuerySet
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Laboratory, Role, User
from accounts.services import methods
from calibrations import days
from calibrations.entry.assessment import Assessment, unqualified
from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import split_cell
from calibrations.entry.set_up import fields_of, first_entries, has_readings
from calibrations.entry.work import dump_sources, dump_standards
from calibrations.models import Run, Session, StandardUse, Status, Submission
from calibrations.procedures import PROCEDURES, blocks
from calibrations.procedures.own_method.entry import EDITION
from calibrations.services import entries
from common import clock, jobs
from common.errors import ConflictError, StaleError
from common.numbering import next_number
from common.text import tidy
from common.transactions import writing
from common.version import VERSION
from common.wording import Text, joined, phrase, show
from instruments.models import Customer, Instrument, Receipt
from instruments.services import register

MOST_IN_A_RUN = 48


def _create(actor: User, session: Session, first: Mapping[str, str], reason: str = "") -> Session:
    session.number = next_number("record", Laboratory.current().record_pattern).number
    audit.store(actor, session, reason)
    entries.write(actor, session, first, "")
    return session


def receipt_for_work(instrument: Instrument) -> Receipt:
    """Return the instrument's present stay in the laboratory, if work may be done in it."""
    receipt = register.stay_of(instrument)
    if receipt is None:
        raise ConflictError(_("Receive the instrument first."))
    if receipt.closed_because:
        raise ConflictError(phrase("This item was closed as “can't be done”: %(why)s", why=receipt.closed_because))
    if receipt.done_elsewhere_id:
        raise ConflictError(_("A subcontractor has done its work."))
    return receipt


def open_sessions_of(instrument: Instrument) -> QuerySet[Session]:
    return instrument.sessions.filter(status__in=[Status.DRAFT, Status.SUBMITTED], amends=None)


@writing()
def open_session(actor: User, instrument: Instrument, procedure: str = "", performed_on: date | None = None) -> Session:
    """Without `performed_on`, the date is left to the first reading, as the performer always is."""
    procedure, day = procedure or instrument.procedure, performed_on or clock.today()
    entries.require_performer(actor, procedure, day)
    receipt = receipt_for_work(instrument)
    if open_sessions_of(instrument).exists():
        raise ConflictError(_("This instrument has an open session already."))
    methods.take_into_use(actor, procedure)
    first = first_entries(instrument, procedure, day)
    if performed_on:
        first[days.DAY] = days.as_typed(performed_on)
    session = Session(
        procedure=procedure,
        instrument=instrument,
        customer=instrument.customer,
        receipt=receipt,
        performed_on=day,
        performed_by=actor,
    )
    return _create(actor, session, first)


@writing()
def receive(
    actor: User, instrument: Instrument, receipt: Receipt, procedure: str, run_with: Session | None = None
) -> Session:
    """Intake in one step: a new customer and instrument are saved on the spot, or nothing is."""
    if not Customer.objects.filter(pk=instrument.customer.pk).exclude(address="").exists():
        instrument.customer = register.save_customer(actor, instrument.customer)
    if instrument.pk is None:
        register.save_instrument(actor, instrument)
    if not register.stay_of(instrument):
        receipt.instrument = instrument
        register.save_receipt(actor, receipt)
    session = open_session(actor, instrument, procedure)
    if run_with:
        join_run(actor, session, run_with)
    return session


def limit_of_a_run() -> Text:
    return phrase("A bath run takes up to %(most_in_a_run)s sensors.", most_in_a_run=MOST_IN_A_RUN)


@writing()
def join_run(actor: User, session: Session, lead: Session) -> None:
    """The session takes over the run's shared entries: date, conditions, standards, plan and reference readings."""
    for draft in (session, lead):
        entries.require_draft(actor, draft)
    if session == lead or session.procedure != lead.procedure or not PROCEDURES[lead.procedure].shares_runs:
        raise ConflictError(_("Only two drafts of one comparison procedure can share a bath run."))
    if session.entries.get(EDITION) != lead.entries.get(EDITION):
        raise ConflictError(
            _("These sessions follow different editions of the method, so they can't share a bath run.")
        )
    if session.changes_need_a_reason or lead.changes_need_a_reason or len(session.run_drafts()) > 1:
        raise ConflictError(_("A session that was submitted before, or is in a run already, can't join another."))
    if has_readings(session):
        raise ConflictError(_("This session has readings of its own, so it can't join a run."))
    if len(lead.run_drafts()) >= MOST_IN_A_RUN:
        raise ConflictError(joined(" ", _("The run is full."), limit_of_a_run()))
    if lead.run is None:
        audit.update(actor, lead, run=Run.objects.create())
    audit.update(actor, session, run=lead.run)
    changes = {key: "" for key, field in fields_of(session).items() if field.shared}
    changes |= {key: lead.entries[key] for key, field in fields_of(lead).items() if field.shared}
    # What this sensor noted beside a point of its own plan must not pass to another temperature.
    own_plan, run_plan = (blocks.planned(Inputs(draft.entries)) for draft in (session, lead))
    for key in session.entries.keys() - changes.keys():
        if key.startswith("plan.") and (cell := split_cell(key)) and own_plan.get(cell[1]) != run_plan.get(cell[1]):
            changes[key] = ""
    entries.write(actor, session, changes, "")
    session.editors.add(*lead.editors.all())


@writing()
def leave_run(actor: User, session: Session) -> None:
    entries.require_draft(actor, session)
    audit.update(actor, session, run=None)


def canonical(worksheet: Mapping[str, object]) -> str:
    return json.dumps(worksheet, sort_keys=True, separators=(",", ":"), ensure_ascii=False)


@writing()
def submit(actor: User, session: Session, version: int | None = None) -> Submission:
    """Freeze the worksheet. `version` is the one that the technician last saw."""
    entries.require_draft(actor, session)
    if version not in (None, session.version):
        raise StaleError(_("The entries changed after you last saw them. Look again, then submit."), session.version)
    if not session.amends_id and (problem := unqualified(actor, session.procedure, session.performed_on)):
        raise PermissionDenied(problem)
    assessment = Assessment(session)
    lacking: dict[str, list[str]] = {}
    for notice in assessment.blockers():
        lacking.setdefault(f"entries.{notice.key}" if notice.key else NON_FIELD_ERRORS, []).append(show(notice.text))
    if lacking:
        raise ConflictError(lacking)
    # Work that ended before its first reading, as at a failed inspection, is dated by its last entry.
    entries.write(actor, session, days.unstated(session), "")
    worksheet, standards = canonical(assessment.work.worksheet), assessment.inputs.standards
    submission = Submission(
        session=session,
        by=actor,
        worksheet_json=worksheet,
        sha256=hashlib.sha256(worksheet.encode()).hexdigest(),
        entries_json=json.dumps(session.entries, ensure_ascii=False),
        standards_json=dump_standards(standards),
        sources_json=dump_sources(assessment.built),
        software=VERSION,
    )
    audit.seal(actor, "submitted", submission, [("sha256", "", submission.sha256)])
    used = {figures.certificate for figures in standards.values() if figures.certificate}
    StandardUse.objects.bulk_create(StandardUse(submission=submission, certificate_id=pk) for pk in used)
    session.editors.add(actor)
    audit.update(actor, session, status=Status.SUBMITTED, submission=submission, returned_because="")
    jobs.owe("evaluate", submission.pk, audit.reference(session))
    return submission


@writing()
def note_to_reviewer(actor: User, session: Session, note: str) -> None:
    """Set the note, which no document and no customer's page shows. An empty text removes it."""
    session.refresh_from_db()
    entries.require_performer(actor, session.procedure, session.performed_on)
    if session.status not in (Status.DRAFT, Status.SUBMITTED):
        raise ConflictError(_("The note can't change once the session is approved or cancelled."))
    audit.update(actor, session, note_to_reviewer=tidy(note))


@writing()
def cancel(actor: User, session: Session, reason: str) -> None:
    require(actor, Role.TECHNICIAN, Role.MANAGER)
    session.refresh_from_db()
    if session.status != Status.DRAFT:
        raise ConflictError(_("Only a draft can be cancelled."))
    audit.update(actor, session, required_reason(reason), "cancelled", status=Status.CANCELLED)


def required_reason(reason: str) -> str:
    if not reason.strip():
        raise ValidationError({"reason": _("Give a reason.")})
    return reason.strip()


@writing()
def copy_for_amendment(actor: User, original: Session, reason: str) -> Session:
    """Whoever entered the original's data can't approve the amendment either."""
    entries.require_performer(actor, original.procedure, original.performed_on)
    if original.amendment:
        raise ConflictError(_("An amendment of this exists already."))
    if original.instrument.customer_id != original.customer_id:
        raise ConflictError(_("The instrument has another owner now, whose particulars the amendment would print."))
    same = {
        name: getattr(original, name)
        for name in ("procedure", "instrument", "customer", "receipt", "performed_on", "performed_by", "run")
    }
    session = _create(
        actor,
        Session(**same, amends=original, amended_because=required_reason(reason)),
        original.entries | {blocks.SCOPE_AS_OF: "original"},
        reason,
    )
    session.editors.add(*original.editors.all())
    return session


def refresh_search_words(instruments: QuerySet[Instrument], **_signal: Any) -> None:
    """Not of a former owner's sessions, whose search would then answer to the new owner's words."""
    owned = Session.objects.filter(instrument__in=instruments, customer=F("instrument__customer"))
    sessions = list(owned.select_related("instrument").defer("entries"))
    for session in sessions:
        session.derive()
    Session.objects.bulk_update(sessions, ["search_text"], batch_size=500)
