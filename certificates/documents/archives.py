"""ZIP files: a customer's documents, and a session's whole file for an assessor."""

import hashlib
import json
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from typing import IO

from django.db.models import QuerySet

from accounts.history import entries_of
from calibrations.entry.frozen import work_of
from calibrations.models import Session, Status
from calibrations.tracing import Link, chain_of
from certificates.models import Document, certificate_of, stored_document
from common.text import file_name
from instruments.models import SubcontractorCertificate

Files = Iterator[tuple[str, bytes]]
SUBCONTRACTORS_FOLDER = "nha-thau-phu-subcontractors"


def zipped(files: Iterable[tuple[str, bytes]]) -> IO[bytes]:
    """Built on disk, with a list of each file's SHA-256."""
    spool = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    sums = {}
    with zipfile.ZipFile(spool, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files:
            if name not in sums:
                archive.writestr(name, content)
                sums[name] = hashlib.sha256(content).hexdigest()
        archive.writestr("SHA256SUMS", "".join(f"{digest}  {name}\n" for name, digest in sums.items()))
    return spool


def documents_of(documents: QuerySet[Document]) -> Files:
    """Documents that no longer hold lie apart from those that do."""
    amended = set(documents.filter(session__amendments__status=Status.APPROVED).values_list("session", flat=True))
    rows = documents.select_related("file", "session__certificate").defer("session__entries").order_by("pk")
    for document in rows.iterator(20):
        session, certificate = document.session, certificate_of(document.session)
        ended = certificate.ended if certificate else "replaced" if session.pk in amended else ""
        yield "/".join(filter(None, [ended, file_name(session.number), document.file.name])), document.file.data


def subcontractors_file(certificate: SubcontractorCertificate) -> tuple[str, bytes]:
    """Return their PDF and its path, in a folder apart from our own documents. One number may cover many items."""
    return f"{SUBCONTRACTORS_FOLDER}/{certificate.pk}-{certificate.download_name}", certificate.file.data


def _json(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, indent=1, default=str).encode()


def _certificates_of_standards(chain: list[Link]) -> Files:
    for certificate, session, rests_on in chain:
        folder = "standards/" + file_name(f"{certificate.standard.serial}-{certificate.number}-{certificate.pk}")
        fields = (field.attname for field in certificate._meta.concrete_fields)
        yield f"{folder}/certificate.json", _json({name: getattr(certificate, name) for name in fields})
        if file := (stored_document(session.pk, "certificate") if session else certificate.scan):
            yield f"{folder}/{file.name}", file.data
        yield from _certificates_of_standards(rests_on)


def whole_file(session: Session) -> Files:
    """ISO/IEC 17025 §7.11. The worksheet is the very text whose hash was approved."""
    submission, work = session.submission, work_of(session)
    yield "entries.json", _json(session.entries)
    if submission:
        yield "worksheet.json", submission.worksheet_json.encode()
        yield "standards/as-used.json", submission.standards_json.encode()
        yield from _certificates_of_standards(chain_of(submission))
    if work:
        yield "worksheet.json", _json(work.worksheet)
        yield "result.json", _json(work.result)
    if submission and work:
        yield "monte-carlo.json", submission.outcome.monte_carlo_json.encode()
    for earlier in session.submissions.exclude(current_of=session):
        yield f"returned/worksheet-{earlier.pk}.json", earlier.worksheet_json.encode()
    for attachment in session.attachments.select_related("file"):
        yield f"sources/{attachment.pk}-{attachment.name}", attachment.file.data
    for document in session.documents.select_related("file"):
        yield f"documents/{document.file.name}", document.file.data
    fields = ("id", "at", "actor_name", "action", "subject", "changes", "reason", "hash")
    yield "audit-trail.json", _json(list(entries_of(session).reverse().values(*fields)))
