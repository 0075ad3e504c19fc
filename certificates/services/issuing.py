"""Issuing, amending and withdrawing."""

import json
import secrets
from typing import Any

from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import require
from accounts.method_register import edition_of
from accounts.models import Laboratory, Role, User
from calibrations.entry.frozen import approved_work
from calibrations.models import Approval, Session
from calibrations.procedures import PROCEDURES
from calibrations.procedures.own_method.entry import EDITION
from calibrations.services import sessions
from certificates.documents.facts import gather, with_dates
from certificates.models import Certificate, Snapshot, certificate_of
from certificates.services import consequences, letters, proofing
from common import clock, jobs
from common.errors import ConflictError
from common.numbering import next_number
from common.text import fold
from common.transactions import writing


def _numbered(session: Session, facts: dict[str, Any], approver: User) -> Certificate:
    laboratory = Laboratory.current()
    series = "verification" if PROCEDURES[session.procedure].is_verification else "calibration"
    pattern = getattr(laboratory, f"{series}_pattern")
    method = edition_of(session.procedure, session.entries.get(EDITION, ""))
    if method and method.number_pattern:
        series, pattern = method.code, method.number_pattern
    numbered = next_number(series, pattern)
    if Certificate.objects.filter(number=numbered.number).exists():
        raise ConflictError(_("The next number is taken already. A manager must change the pattern of numbers."))
    certificate = Certificate(
        session=session,
        series=series,
        **numbered._asdict(),
        **{name: getattr(session, name) for name in ("procedure", "customer", "instrument", "performed_on")},
        issued_on=facts["issued_on"],
        valid_until=facts["valid_until"],
        token=secrets.token_urlsafe(16),
        replaces=certificate_of(session.amends),
        search_text=fold(numbered.number, session.instrument.search_text),
    )
    facts |= {"number": certificate.number, "verify_url": laboratory.url(certificate.verify_path)}
    return audit.seal(approver, "issued", certificate, [("number", "", certificate.number)])


@writing()
def issue(approval: Approval, **_signal: Any) -> None:
    """Part of the approval's transaction. The documents are proofed in it, and rendered after it commits."""
    session, approver = approval.session, approval.by
    work = approved_work(session)
    facts = gather(session, work, approver, clock.today())
    certificate = _numbered(session, facts, approver) if work.result["verdict"] == "pass" else None
    snapshot = Snapshot(session=session, facts_json=json.dumps(facts, ensure_ascii=False, default=str))
    kinds = ("certificate" if certificate else "notice", "record")
    # The proof has the facts as the worker will read them. A refusal undoes the transaction, the number included.
    proofing.require_printable(kinds, with_dates(snapshot.facts), work)
    audit.seal(approver, "frozen", snapshot)
    if (original := certificate_of(session.amends)) and not original.ended:
        _end(approver, original, "replaced" if certificate else "withdrawn", session.amended_because)
    consequences.follow_latest_result(approver, session.instrument)
    consequences.serve_as_standard(approver, session)
    for kind in kinds:
        jobs.owe(kind, session.pk, audit.reference(session))


def _end(actor: User, certificate: Certificate, how: str, reason: str) -> None:
    certificate.ended, certificate.ended_because = how, reason
    certificate.ended_on, certificate.updated_at = clock.today(), clock.now()
    certificate.save(update_fields=Certificate.may_change)
    audit.record(actor, how, certificate, [("ended", "", how)], reason)
    consequences.stop_serving(actor, certificate.session, reason)
    if how == "withdrawn":
        letters.tell_customer("withdrawn", certificate.customer, certificate=certificate)


def _still_standing(certificate: Certificate) -> None:
    certificate.refresh_from_db()
    if certificate.ended:
        raise ConflictError(_("This certificate is replaced or withdrawn already."))


@writing()
def withdraw(actor: User, certificate: Certificate, reason: str) -> None:
    require(actor, Role.REVIEWER, Role.MANAGER)
    _still_standing(certificate)
    _end(actor, certificate, "withdrawn", sessions.required_reason(reason))
    consequences.follow_latest_result(actor, certificate.instrument)
    consequences.hold_again(actor, certificate.session)


@writing()
def amend(actor: User, certificate: Certificate, reason: str) -> Session:
    """The original stands until its amendment is approved."""
    require(actor, Role.TECHNICIAN)
    _still_standing(certificate)
    return sessions.copy_for_amendment(actor, certificate.session, reason)


@writing()
def amend_failure(actor: User, session: Session, reason: str) -> Session:
    """A fail can rest on a slip too. Its notice stands until the amendment is approved."""
    require(actor, Role.TECHNICIAN)
    if not Session.objects.that_count().filter(pk=session.pk, verdict="fail").exists():
        raise ConflictError(_("Only an approved fail is amended here. A pass is amended from its certificate."))
    return sessions.copy_for_amendment(actor, session, reason)
