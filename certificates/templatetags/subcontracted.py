"""Subcontractors' certificates on the pages of instruments and on the portal's home."""

from django import template
from django.db.models import F
from django.urls import reverse

from accounts.models import User
from certificates.subcontracted.views import TITLE
from common.briefs import SHOWN, Brief, Panel
from common.listing import Link
from common.wording import phrase
from instruments.models import Instrument, SubcontractorCertificate
from instruments.models.subcontracted import SubcontractedQuerySet
from instruments.outcomes import NOT_MET, meant_by

register = template.Library()


def _seen_by(reader: User) -> SubcontractedQuerySet:
    rows = SubcontractorCertificate.objects.seen_by(reader)
    return rows.select_related("instrument").order_by("-performed_on", "-pk")


def _in_brief(certificate: SubcontractorCertificate, reader: User, names_instrument: bool) -> Brief:
    pdf = reverse("subcontracted-pdf", args=[certificate.pk])
    address = certificate.get_absolute_url() if reader.is_staff else pdf
    if names_instrument:
        title, details = str(certificate.instrument), [certificate.title, certificate.performed_on]
    else:
        due = phrase("Due on %(day)s", day=certificate.due_on) if certificate.due_on else ""
        title, details = str(certificate), [certificate.performed_on, due]
    return Brief(title, address, details, [certificate.outcome_badge], [Link("PDF", pdf)])


@register.simple_tag
def subcontracted_of(instrument: Instrument, reader: User) -> Panel:
    rows = [_in_brief(each, reader, False) for each in _seen_by(reader).filter(instrument=instrument)]
    return Panel(TITLE, "truck", rows, "")


@register.simple_tag
def latest_subcontracted(contact: User) -> Panel:
    rows = [_in_brief(each, contact, True) for each in _seen_by(contact)[:SHOWN]]
    return Panel(TITLE, "truck", rows, reverse("subcontracted-list"))


@register.simple_tag
def with_subcontractors_findings(not_met: Panel, contact: User) -> Panel:
    """Return the panel of what was found wanting, led by the instruments that a subcontractor last found so."""
    as_it_stands = _seen_by(contact).filter(
        outcome__in=meant_by(NOT_MET),
        outcome=F("instrument__outcome"),
        performed_on=F("instrument__calibrated_on"),
        customer=F("instrument__customer"),
    )
    theirs = [_in_brief(each, contact, True) for each in as_it_stands[:SHOWN]]
    return not_met._replace(rows=[*theirs, *not_met.rows])
