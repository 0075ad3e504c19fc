"""What follows from a result: the instrument's due date, and the figures of an in-house standard."""

from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import Max
from django.utils import timezone

from accounts import audit
from accounts.models import Laboratory, User
from calibrations.as_standard import certified_figures
from calibrations.entry.frozen import approved_work
from calibrations.models import Session
from common.wording import phrase
from instruments.models import Hold, Instrument, Standard, StandardCertificate
from instruments.models.register import due_date

USUAL_LIFE = relativedelta(months=12)  # of an in-house certificate that prints no due date


def follow_latest_result(actor: User, instrument: Instrument, **_signal: Any) -> None:
    """A fail removes the old mark (ĐLVN §9.2), and the due date with it."""
    latest = instrument.sessions.that_count().defer("entries").last()
    instrument.refresh_from_db()
    instrument.mark_removed_on = None
    if latest is None:
        instrument.take_earlier_dates()
        # With its only certificate withdrawn, it would otherwise drop off the recall lists.
        withdrawals = instrument.certificates.filter(ended="withdrawn")
        instrument.due_on = instrument.due_on or withdrawals.aggregate(last=Max("ended_on"))["last"]
    elif latest.verdict == "pass":
        agreed = due_date(latest.performed_on, instrument.interval_months, Laboratory.current().due_at_month_end)
        instrument.calibrated_on, instrument.due_on = latest.performed_on, latest.certificate.valid_until or agreed
    else:
        instrument.calibrated_on, instrument.due_on = latest.performed_on, None
        instrument.mark_removed_on = timezone.localdate(latest.approval.at)
    audit.store(actor, instrument)


def serve_as_standard(actor: User, session: Session) -> None:
    """A certificate for one of the laboratory's own standards becomes that standard's. A fail puts it on hold."""
    standard = Standard.objects.filter(instrument=session.instrument).first()
    if standard is None or session.standard_certificate_id:
        return
    hold = session.amends.hold if session.amends else None
    if session.verdict != "pass":
        why = phrase("It failed calibration %(session)s.", session=session)
        hold = hold or audit.store(actor, Hold(standard=standard, since=session.performed_on, reason=str(why)))
        Session.objects.filter(pk=session.pk).update(hold=hold)
        return
    if hold and not hold.until:
        audit.update(actor, hold, session.amended_because, until=hold.since)  # the fail behind it is undone
    if figures := certified_figures(approved_work(session).result):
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
    for session in standard.instrument.sessions.that_count().filter(verdict="pass") if standard.instrument else ():
        serve_as_standard(actor, session)
