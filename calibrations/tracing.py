"""Traceability both ways: up from a result to outside certificates, down from a standard to all that rests on it."""

from datetime import date
from typing import NamedTuple

from django.db.models import Q

from calibrations import days
from calibrations.models import Session, StandardUse, Submission
from instruments.models import Standard, StandardCertificate


class Link(NamedTuple):
    """A certificate in the chain. One issued here has its session, and the certificates that that rests on."""

    certificate: StandardCertificate
    session: Session | None
    rests_on: list["Link"]


def chain_of(submission: Submission) -> list[Link]:
    """A session can only use certificates issued before its submission, so the chain has no loop."""
    chain = []
    for use in submission.uses.select_related("certificate__standard").order_by("certificate__standard__kind", "pk"):
        session = (
            Session.objects.listed().filter(certificate__number=use.certificate.number).first()
            if use.certificate.in_house
            else None
        )
        chain.append(
            Link(use.certificate, session, chain_of(session.submission) if session and session.submission else [])
        )
    return chain


class Dependant(NamedTuple):
    session: Session
    through: Standard | None
    """The in-house standard by which it depends, or None where it used the standard itself."""


def _ended_later(standard: Standard, since: date, until: date) -> list[int]:
    """Return the ids of the sessions that used the standard on a day in the period, and went on after it."""
    spanning = Session.objects.filter(
        submission__uses__certificate__standard=standard,
        performed_on__gt=until,
        submission__worksheet_json__contains='"other_days"',
    )
    return [session.pk for session in spanning if days.any_within(session, since, until)]


def dependants_of(standard: Standard, since: date, until: date) -> list[Dependant]:
    """Work done with the standard in the period, then all work done with what that work certified, to any depth."""
    current = StandardUse.objects.filter(submission__current_of__isnull=False)
    in_period = Q(submission__session__performed_on__range=(since, until))
    in_period |= Q(submission__session__in=_ended_later(standard, since, until))
    uses = current.filter(in_period, certificate__standard=standard)
    found: dict[int, Dependant] = {}
    direct = True
    while True:
        through = dict(uses.values_list("submission__session", "certificate__standard"))
        standards = Standard.objects.in_bulk(set(through.values()))
        sessions = Session.objects.listed().filter(pk__in=uses.values("submission__session"))
        level = [session for session in sessions.prefetch_related("certificate") if session.pk not in found]
        found |= {s.pk: Dependant(s, None if direct else standards[through[s.pk]]) for s in level}
        # By number, since an instrument that was linked anew has given its certificate to more than one standard.
        certified = [session.certificate.number for session in level if session.standard_certificate_id]
        if not certified:
            # In the order of submission, a session comes after every one that it rests on.
            return sorted(found.values(), key=lambda dependant: dependant.session.submission_id or 0)
        uses, direct = current.filter(certificate__in_house=True, certificate__number__in=certified), False
