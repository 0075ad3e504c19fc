"""A session's documents as downloads, the same for the pages and the API."""

from itertools import chain

from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext_lazy as _

from accounts.audit import reference
from accounts.models import User
from calibrations.entry.frozen import approved_work, work_of
from calibrations.models import Session, Status
from calibrations.procedures import PROCEDURES
from certificates.documents import archives
from certificates.documents.facts import gather
from certificates.documents.printing import html_of, pdf_of
from certificates.models import Certificate, Document, stored_document
from common import exports
from common.downloads import PDF, download, download_spooled, download_stored
from common.errors import ConflictError
from common.models import Job
from common.wording import joined
from instruments.models import SubcontractorCertificate


def stored(reader: User, session: Session, kind: str) -> HttpResponse:
    """Staff are told what a document is waiting for."""
    if kind == "notice" and session.verdict == "pass":
        raise Http404
    if file := stored_document(session.pk, kind):
        return download_stored(file)
    stuck = Job.objects.filter(page=reference(session), error__isnull=False).first() if reader.is_staff else None
    usual = _("There is no such document yet. It is made shortly after approval.")
    raise ConflictError(joined(": ", _("Waiting"), stuck.error) if stuck else usual)


def preview(session: Session, kind: str) -> HttpResponse:
    """A document of a session under review, marked as a draft and never stored."""
    work = work_of(session) if session.status == Status.SUBMITTED else None
    if work is None or kind not in ("record", "certificate" if work.result["verdict"] == "pass" else "notice"):
        raise Http404
    html = html_of(kind, gather(session, work, None, None), work, draft=True)
    return download(f"{session}-{kind}-draft.pdf", pdf_of(html), PDF)


def tables(certificate: Certificate, form: str) -> HttpResponseBase:
    if form not in exports.FORMATS:
        raise Http404
    results = PROCEDURES[certificate.procedure].results(approved_work(certificate.session))
    return exports.export_tables(certificate.number, form, results)


def whole_file(session: Session) -> HttpResponseBase:
    return download_spooled(f"{session}.zip", archives.zipped(archives.whole_file(session)), "application/zip")


def archive(documents: QuerySet[Document], contact: User | None = None) -> HttpResponseBase:
    """Return a ZIP of our documents, and of the subcontractors' certificates that this contact may see."""
    files = archives.documents_of(documents)
    if contact:
        theirs = SubcontractorCertificate.objects.seen_by(contact).select_related("file").order_by("pk")
        files = chain(files, map(archives.subcontractors_file, theirs.iterator(20)))
    return download_spooled("labsite.zip", archives.zipped(files), "application/zip")
