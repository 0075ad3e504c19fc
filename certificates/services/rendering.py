"""Each document is rendered once, by a worker, and stored with its hash."""

from accounts import audit
from accounts.models import Laboratory
from calibrations.entry.frozen import approved_work
from calibrations.models import Session
from certificates.documents import signing
from certificates.documents.dcc import dcc_of
from certificates.documents.facts import with_dates
from certificates.documents.printing import html_of, pdf_of
from certificates.models import Document
from certificates.services import letters
from common import jobs
from common.downloads import PDF
from common.models import StoredFile
from common.text import file_name
from common.transactions import writing

XML = "application/xml"


def _store(session: Session, kind: str, name: str, content: bytes, content_type: str = PDF, signer: str = "") -> bool:
    """False if another worker was quicker: the first document stands."""
    if session.documents.filter(kind=kind).exists():
        return False
    file = StoredFile.keep(name, content, content_type)
    document = Document(session=session, kind=kind, file=file, sha256=file.sha256, signer=signer)
    audit.seal(None, "rendered", document, [("kind", "", kind), ("sha256", "", file.sha256)])
    return True


@jobs.handles("certificate", awaited=True)
def render_certificate(session_id: int) -> None:
    session, laboratory = Session.objects.get(pk=session_id), Laboratory.current()
    facts, work, key = with_dates(session.snapshot.facts), approved_work(session), signing.stored_key(laboratory)
    signer, name = key.signer if key else "", file_name(facts["number"])
    xml = dcc_of(facts, work)
    pdf = pdf_of(html_of("certificate", facts, work, signer=signer), (f"{name}.xml", xml))
    if key:
        pdf = signing.sign(pdf, key, laboratory.timestamp_url)
    with writing():
        if _store(session, "certificate", f"{name}.pdf", pdf, signer=signer):
            _store(session, "dcc", f"{name}.xml", xml, XML)
            letters.announce(session)


def _plain_pdf(session: Session, kind: str) -> bytes:
    return pdf_of(html_of(kind, with_dates(session.snapshot.facts), approved_work(session)))


@jobs.handles("record")
def render_record(session_id: int) -> None:
    session = Session.objects.get(pk=session_id)
    pdf = _plain_pdf(session, "record")
    with writing():
        _store(session, "record", f"{session}.pdf", pdf)


@jobs.handles("notice", awaited=True)
def render_notice(session_id: int) -> None:
    session = Session.objects.get(pk=session_id)
    pdf = _plain_pdf(session, "notice")
    with writing():
        if _store(session, "notice", f"{session}-thong-bao.pdf", pdf):
            letters.announce(session)
