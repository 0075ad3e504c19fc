"""The facts that a session's documents print. They are stored at approval, so keys may be added but never changed."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from accounts.models import Laboratory, User
from calibrations.entry.work import Work
from calibrations.models import Session
from calibrations.procedures import PROCEDURES
from certificates.documents.changes import what_changed
from certificates.models import certificate_of
from instruments.models.register import PRINTED, due_date

_OF_LABORATORY = (
    "name name_en parent address phone email registration_number "
    "accreditation_number legal_note legal_note_en logo_id is_sample"
)
_DAYS = ("received_on", "performed_on", "issued_on", "valid_until")


def _picked(obj: object, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(obj, name) for name in names}


def own_facts(session: Session, approver: User | None, issued_on: date | None) -> dict[str, Any]:
    """Return the facts that do not depend on what the session amends."""
    laboratory, procedure = Laboratory.current(), PROCEDURES[session.procedure]
    months = procedure.interval_of(session.entries) or session.instrument.interval_months
    card = session.performed_by.card_on(session.performed_on) if procedure.is_verification else None
    return {
        "laboratory": _picked(laboratory, _OF_LABORATORY.split()),
        "heading": laboratory.verification_heading if procedure.is_verification else laboratory.calibration_heading,
        "customer": _picked(session.customer, ("name", "address")),
        "item": _picked(session.instrument, PRINTED),
        "record_number": session.number,
        "sha256": session.submission.sha256 if session.submission else "",
        "received_on": session.receipt.received_on,
        "condition": session.receipt.condition,
        "performed_on": session.performed_on,
        "performed_by": str(session.performed_by),
        "card": card.number if card else "",
        "approved_by": str(approver or ""),
        "issued_on": issued_on,
        "valid_until": due_date(session.performed_on, months, laboratory.due_at_month_end),
    }


def gather(session: Session, work: Work, approver: User | None, issued_on: date | None) -> dict[str, Any]:
    """Return all that the documents print; without an approver, the facts of a preview."""
    facts = own_facts(session, approver, issued_on)
    if original := session.amends:
        facts["replaces"] = {
            "number": (certificate_of(original) or original).number,
            "record_number": original.number,
            "is_notice": original.verdict == "fail",
            "reason": session.amended_because,
            "changes": what_changed(original, with_dates(original.snapshot.facts), facts, work),
        }
    return facts


def with_dates(stored: dict[str, Any]) -> dict[str, Any]:
    return stored | {key: date.fromisoformat(stored[key]) for key in _DAYS if stored.get(key)}
