"""What follows from a result: the instrument's due date, and the figures of an in-house standard."""

from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import QuerySet
from django.utils import timezone

from accounts import audit
from accounts.models import Laboratory, User
from calibrations.as_standard import certified_figures
from calibrations.entry.frozen import approved_work
from calibrations.models import Session, Status
from common.wording import phrase
from instruments.models import Hold, Instrument, Standard, StandardCertificate

USUAL_LIFE = relativedelta(months=12)  # of an in-house certificate that prints no due date


def results_that_count(instrument: Instrument) -> QuerySet[Session]:
    """Oldest first, without those that were amended or withdrawn."""
    approved = instrument.sessions.filter(status=Status.APPROVED).exclude(amendments__status=Status.APPROVED)
    return approved.exclude(certificate__ended="withdrawn").defer("entries").order_by("performed_on", "pk")


def follow_latest_result(actor: User, instrument: Instrument, **_signal: Any) -> None:
    """A fail removes the old mark (ĐLVN §9.2), and the due date with it."""
    latest = results_that_count(instrument).last()
    instrument.refresh_from_db()
    instrument.mark_removed_on = None
    if latest is None:
        instrument.set_dates(instrument.earlier_calibrated_on, instrument.earlier_due_on)
    elif latest.verdict == "pass":
        instrument.set_dates(latest.performed_on, latest.certificate.valid_until)
    else:
        instrument.calibrated_on, instrument.due_on = latest.performed_on, None
        instrument.mark_removed_on = timezone.localdate(latest.approval.at)
    audit.store(actor, instrument)


def serve_as_standard(actor: User, session: Session) -> None:
    """A certificate for one of the laboratory's own standards becomes that standard's. A fail puts it on hold."""
    standard = Standard.objects.filter(instrument=session.instrument).first()
    if standard is None or session.standard_certificate_id:
        return
    if session.verdict != "pass":
        why = phrase("It failed calibration %(session)s.", session=session)
        audit.store(actor, Hold(standard=standard, since=session.performed_on, reason=str(why)))
    elif figures := certified_figures(approved_work(session).result):
        certificate = StandardCertificate(
            standard=standard,
            issuer=Laboratory.current().name,
            number=session.certificate.number,
            calibrated_on=session.performed_on,
            valid_until=session.certificate.valid_until or session.performed_on + USUAL_LIFE,
            in_house=True,
            **figures,
        )
        audit.update(actor, session, standard_certificate=audit.store(actor, certificate))


def adopt_earlier_certificates(standard: Standard, actor: User, **_signal: Any) -> None:
    for session in results_that_count(standard.instrument).filter(verdict="pass") if standard.instrument else ():
        serve_as_standard(actor, session)
