"""What follows from a result: the instrument's due date, and the figures of an in-house standard."""

from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from accounts import audit
from accounts.models import Laboratory, User
from calibrations.as_standard import certified_figures
from calibrations.entry.frozen import approved_work
from calibrations.models import Approval, Session, Status
from certificates.models import Certificate
from common.transactions import writing
from common.wording import phrase
from instruments.models import Hold, Instrument, Standard, StandardCertificate, SubcontractorCertificate
from instruments.models.register import due_date

USUAL_LIFE = relativedelta(months=12)  # of an in-house certificate that prints no due date


def latest_if_theirs(instrument: Instrument, ours: Session | None) -> SubcontractorCertificate | None:
    """Return the subcontractor's certificate that is the instrument's latest result. On one day, theirs is."""
    theirs = instrument.subcontracted.in_force().last()
    known_day = ours.performed_on if ours else instrument.earlier_calibrated_on
    return theirs if theirs and theirs.performed_on >= (known_day or date.min) else None


def _follow_subcontractor(instrument: Instrument, theirs: SubcontractorCertificate) -> None:
    """Where they state no due date, it follows from the procedure's interval, or else the agreed one."""
    instrument.calibrated_on, instrument.outcome = theirs.performed_on, theirs.outcome
    if theirs.outcome == "fail":
        instrument.due_on, instrument.mark_removed_on = None, theirs.performed_on
        return
    months = instrument.usual_interval_months
    instrument.due_on = theirs.due_on or due_date(theirs.performed_on, months, Laboratory.current().due_at_month_end)


def follow_latest_result(actor: User, instrument: Instrument, **_signal: Any) -> None:
    """A fail removes the old mark (ĐLVN §9.2), and the due date with it."""
    latest = instrument.sessions.that_count().defer("entries").last()
    instrument.refresh_from_db()
    instrument.mark_removed_on = None
    instrument.outcome = latest.outcome if latest else ""
    if theirs := latest_if_theirs(instrument, latest):
        _follow_subcontractor(instrument, theirs)
    elif latest is None:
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
    _mark_work_before_a_fail_as_updated(instrument)


def _mark_work_before_a_fail_as_updated(instrument: Instrument) -> None:
    """A fail, or its amendment, changes what the API says of earlier work, which `updated_since` must then find."""
    approvals = Approval.objects.filter(session__instrument=instrument)
    of_fails = approvals.filter(Q(session__verdict="fail") | Q(session__amends__verdict="fail"))
    for at, day, amended_day in of_fails.values_list("at", "session__performed_on", "session__amends__performed_on"):
        earlier = Q(performed_on__lte=max(day, amended_day or day), updated_at__lt=at)
        instrument.certificates.filter(earlier).update(updated_at=at)
        instrument.sessions.filter(earlier, status=Status.APPROVED).update(updated_at=at)


def _own_standard(session: Session) -> Standard | None:
    return Standard.objects.filter(instrument=session.instrument_id).first()


def _new_hold(actor: User | None, standard: Standard, failed: Session, since: date) -> Hold:
    why = phrase("It failed calibration %(session)s.", session=failed)
    return audit.store(actor, Hold(standard=standard, since=since, reason=str(why)))


def _hold_so_far(standard: Standard, session: Session) -> Hold | None:
    """Return the hold that this work, or the fail that it amends, has put on this standard."""
    holds = [session.hold_id, session.amends.hold_id if session.amends else None]
    return standard.holds.filter(pk__in=[pk for pk in holds if pk]).last()


def _hold_for(actor: User | None, standard: Standard, failed: Session) -> Hold:
    """Return the one hold of a fail and its amendments, which starts on the day of that work."""
    hold = _hold_so_far(standard, failed)
    if hold is None:
        hold = _new_hold(actor, standard, failed, failed.performed_on)
    elif failed.performed_on < hold.since and not failed.hold_id:
        audit.update(actor, hold, failed.amended_because, since=failed.performed_on)
    Session.objects.filter(pk=failed.pk).update(hold=hold)
    return hold


def _copies_of(session: Session) -> QuerySet[StandardCertificate]:
    """Return a session's certificate as standards hold it: several, if the instrument was linked anew."""
    return StandardCertificate.objects.filter(in_house=True, number=session.certificate.number)


def _certify(actor: User, standard: Standard, passed: Session) -> bool:
    """Make a pass the standard's certificate. Return False where its result has no figures that a standard can use."""
    certificate = _copies_of(passed).filter(standard=standard).first()
    if certificate is None:
        figures = certified_figures(approved_work(passed).result)
        if not figures:
            return False
        certificate = StandardCertificate(
            standard=standard,
            issuer=Laboratory.current().name,
            number=passed.certificate.number,
            calibrated_on=passed.performed_on,
            valid_until=passed.certificate.valid_until or passed.performed_on + USUAL_LIFE,
            in_house=True,
            **figures,
        )
    certificate.withdrawn = False
    audit.update(actor, passed, standard_certificate=audit.store(actor, certificate))
    return True


def _follow_pass(actor: User, standard: Standard, passed: Session) -> bool:
    """Return whether the pass gave the standard a certificate."""
    hold = _hold_so_far(standard, passed)
    if hold and not hold.until:
        audit.update(actor, hold, passed.amended_because, until=hold.since)  # the fail behind it is undone
    return _certify(actor, standard, passed)


def serve_as_standard(actor: User, session: Session) -> None:
    """A certificate for one of the laboratory's own standards becomes that standard's. A fail puts it on hold."""
    standard = _own_standard(session)
    if standard is None:
        return
    if session.verdict == "pass":
        _follow_pass(actor, standard, session)
    else:
        _hold_for(actor, standard, session)


def stop_serving(actor: User, session: Session, reason: str) -> None:
    """A certificate that has ended serves no standard any more."""
    for copy in _copies_of(session).filter(withdrawn=False):
        audit.update(actor, copy, reason, withdrawn=True)


def hold_again(actor: User, withdrawn: Session) -> None:
    """A standard that came back from a fail by a pass goes on hold again when that pass is withdrawn."""
    standard, latest = _own_standard(withdrawn), withdrawn.instrument.sessions.that_count().defer("entries").last()
    if standard is None or latest is None or latest.verdict != "fail":
        return
    came_after_the_fail = (withdrawn.performed_on, withdrawn.origin_id or withdrawn.pk) > (
        latest.performed_on,
        latest.origin_id or latest.pk,
    )
    hold = _hold_so_far(standard, latest)
    if came_after_the_fail and (hold is None or hold.until):
        again = _new_hold(actor, standard, latest, withdrawn.performed_on)
        Session.objects.filter(pk=latest.pk).update(hold=again)


def _give_up_other_instruments_certificates(actor: User, standard: Standard) -> None:
    """What was measured on the instrument that it was linked to before says nothing of this one."""
    of_others = Certificate.objects.exclude(instrument=standard.instrument).values("number")
    why = phrase("The standard is now linked to %(instrument)s.", instrument=standard.instrument)
    for certificate in standard.certificates.filter(in_house=True, withdrawn=False, number__in=of_others):
        audit.update(actor, certificate, str(why), withdrawn=True)


def adopt_earlier_certificates(standard: Standard, actor: User, **_signal: Any) -> None:
    """Give a newly linked standard its instrument's history: a certificate for each pass, a hold for each fail."""
    if standard.instrument is None:
        return
    _give_up_other_instruments_certificates(actor, standard)
    known_holds = set(standard.holds.all())
    new_holds: list[Hold] = []
    for session in standard.instrument.sessions.that_count():
        if session.verdict != "pass":
            hold = _hold_for(actor, standard, session)
            if hold not in known_holds:
                new_holds.append(hold)
        elif _follow_pass(actor, standard, session):
            # Only a manager links a standard, and so lets it back from the day on which it passed again.
            for hold in new_holds:
                audit.update(actor, hold, until=session.performed_on)
            new_holds = []


@writing()
def hold_standards_linked_after_a_fail() -> list[Hold]:
    """Return the holds put on standards whose instrument's latest result is a fail that never led to one.

    Release 0.1 overlooked a fail from before the link. A standard certified elsewhere since then is left in service.
    """
    holds = []
    for standard in Standard.objects.exclude(instrument=None):
        latest = Session.objects.filter(instrument=standard.instrument_id).that_count().last()
        if latest is None or latest.verdict != "fail" or _hold_so_far(standard, latest):
            continue
        if not any(certificate.calibrated_on > latest.performed_on for certificate in standard.history()):
            holds.append(_hold_for(None, standard, latest))
    return holds
