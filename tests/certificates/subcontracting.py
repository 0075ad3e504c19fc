"""Subcontractors' certificates for tests."""

from datetime import timedelta
from io import BytesIO

from pypdf import PdfWriter

from certificates.subcontracted import recording
from common import clock
from instruments.models import SubcontractorCertificate


def blank_pdf(width=595):
    writer, saved = PdfWriter(), BytesIO()
    writer.add_blank_page(width, 842)
    writer.write(saved)
    return saved.getvalue()


def day(days_ago):
    return clock.today() - timedelta(days=days_ago)


def theirs(lab, instrument, days_ago, item=None, **more):
    facts = {"issuer": "Example Lab", "number": f"EX/{days_ago}", "outcome": "conforms"} | more
    certificate = SubcontractorCertificate(instrument=instrument, performed_on=day(days_ago), **facts)
    return recording.record(lab.technician, certificate, ("scan.pdf", blank_pdf()), item)
