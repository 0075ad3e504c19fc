"""Undoing mistakes in a session: the wrong procedure or instrument, or a submission made too soon."""

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from accounts.services import methods
from calibrations.agreement import agreed_entries
from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import EXCLUDED, JUSTIFIED, WAIVED, Field
from calibrations.entry.set_up import fields_of, first_entries
from calibrations.models import Session, Status
from calibrations.procedures import PROCEDURES
from calibrations.procedures.own_method.entry import EDITION
from calibrations.services import entries
from calibrations.services.sessions import open_sessions_of, receipt_for_work, required_reason
from common.errors import ConflictError
from common.transactions import writing
from common.wording import phrase
from instruments.models import Instrument, Receipt

ANSWERS = ("inspection.", "confirmations.", WAIVED, JUSTIFIED)
"""Entries that answer one procedure's questions, and say nothing of another's."""
UNIT_CHOICES = ("output", "reference_in", "meter_in")
"""Entries that say in which unit the readings are. They stay with them under a procedure that does not ask."""


def _require_changeable(actor: User, session: Session) -> None:
    entries.require_draft(actor, session)
    if session.amends_id:
        raise ConflictError(_("An amendment keeps the instrument and the procedure of its original."))


def _is_measured(field: Field) -> bool:
    return field.kind == "number" and not field.carried


def _entries_for(session: Session, procedure: str) -> dict[str, str]:
    """Return the changes of entries for another procedure. Whatever was measured stays, used or not."""
    old_fields = fields_of(session)
    start = first_entries(session.instrument, procedure, session.performed_on)
    if any(key.startswith("plan.") for key in session.entries):
        # Readings stay with their row, so another plan must not be mixed into this one.
        start = {key: text for key, text in start.items() if not key.startswith("plan.")}
    layout = PROCEDURES[procedure].layout(Inputs(start | session.entries | {EDITION: start.get(EDITION, "")}))

    cleared = {}
    for key, field in old_fields.items():
        if _is_measured(field) or key.startswith((EXCLUDED, "plan.nominal.")):
            continue
        new_field = layout.field_of(key)
        if new_field is None and key in UNIT_CHOICES:
            continue
        is_offered = new_field is not None and (
            new_field.choices.keys() == field.choices.keys() or session.entries[key] in new_field.choices
        )
        if key.startswith(ANSWERS) or not is_offered:
            cleared[key] = ""
    return cleared | {key: text for key, text in start.items() if key in cleared or key not in session.entries}


def _settings_in_another_unit(session: Session, procedure: str, changes: dict[str, str]) -> list[str]:
    """Return the settings whose unit the changes would alter. Refuse if they would alter that of a reading."""
    changed = {key: text for key, text in (session.entries | changes).items() if text}
    layout = PROCEDURES[procedure].layout(Inputs(changed))
    has_another_output = changed.get("output") != session.entries.get("output")
    settings = []
    for key, field in fields_of(session).items():
        new_field = layout.field_of(key)
        if new_field is None or key in changes:
            continue
        if new_field.unit != field.unit and _is_measured(field):
            text = phrase(
                "There are readings in %(old)s, which this procedure would take in %(new)s. "
                "Correct their unit in the set-up or clear them first, or choose another procedure.",
                old=field.unit or _("ratios"),
                new=new_field.unit or _("ratios"),
            )
            raise ConflictError({"procedure": text})
        # A typed term shows no unit, but may be in the output's.
        if new_field.unit != field.unit or (has_another_output and key.startswith("terms.width.")):
            settings.append(key)
    return settings


@writing()
def change_procedure(actor: User, session: Session, procedure: str, reason: str) -> None:
    """The draft keeps its number, readings and files. It leaves its run, which has one procedure.

    What was agreed with the customer stays as it is, and the session warns if it now differs.
    """
    _require_changeable(actor, session)
    reason = required_reason(reason)
    if procedure == session.procedure:
        return
    entries.require_performer(actor, procedure, session.performed_on)
    method = methods.take_into_use(actor, procedure)
    changes = _entries_for(session, procedure) | {EDITION: str(method.edition) if method else ""}
    changes |= dict.fromkeys(_settings_in_another_unit(session, procedure, changes), "")
    audit.update(actor, session, reason, procedure=procedure, run=None)
    entries.write(actor, session, changes, reason)


def _move(actor: User, session: Session, receipt: Receipt, reason: str) -> None:
    """Give a draft to another item, without what it took over from the first instrument and its customer."""
    instrument = receipt.instrument
    not_passed_on = list(PROCEDURES[session.procedure].remembered({}))
    for item in (session.receipt, receipt):
        agreed = agreed_entries(item, session.procedure, session.entries)
        # The plan belongs to the readings, which stay.
        not_passed_on += [key for key in agreed if not key.startswith(("plan.", "recheck.", "location"))]
    if instrument.customer_id != session.customer_id and not session.is_in_a_run:
        not_passed_on.append("location")  # it may be the other customer's site
    start = first_entries(instrument, session.procedure, session.performed_on)
    audit.update(actor, session, reason, instrument=instrument, customer=instrument.customer, receipt=receipt)
    entries.write(actor, session, {key: start.get(key, "") for key in not_passed_on}, reason)


@writing()
def change_instrument(actor: User, session: Session, instrument: Instrument, reason: str, swap: bool = False) -> None:
    """The readings and files are another instrument's. With `swap`, that one's draft goes to this instrument."""
    _require_changeable(actor, session)
    reason = required_reason(reason)
    if instrument.pk == session.instrument_id:
        return
    receipt = receipt_for_work(instrument)
    if other := open_sessions_of(instrument).first():
        if not swap or other.status != Status.DRAFT:
            text = phrase(
                "This instrument has the open session %(session)s. Only two drafts can swap their instruments.",
                session=other,
            )
            raise ConflictError({"instrument": text})
        _require_changeable(actor, other)
        _move(actor, other, receipt_for_work(session.instrument), reason)
    _move(actor, session, receipt, reason)


def may_take_back(actor: User, session: Session) -> bool:
    submission = session.submission
    if session.status != Status.SUBMITTED or submission is None:
        return False
    return actor.has_role(Role.TECHNICIAN) and actor.pk in (submission.by_id, session.performed_by_id)


@writing()
def take_back(actor: User, session: Session, reason: str = "") -> None:
    """Make a submitted session a draft again. An approval takes the same lock, so only one of the two succeeds."""
    require(actor, Role.TECHNICIAN)
    session.refresh_from_db()
    if session.status == Status.APPROVED:
        raise ConflictError(_("This session has been approved, so only an amendment can change it."))
    if session.status != Status.SUBMITTED:
        raise ConflictError(_("This session is not awaiting review."))
    if not may_take_back(actor, session):
        raise PermissionDenied(_("Only the person who performed or submitted the work can take it back."))
    as_a_draft = {"status": Status.DRAFT, "verdict": "", "submission": None}
    audit.update(actor, session, reason.strip(), "withdrawn", **as_a_draft)
