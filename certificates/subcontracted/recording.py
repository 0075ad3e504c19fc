"""Recording, correcting and withdrawing a subcontractor's certificate."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import User
from calibrations.models import Session, Status
from calibrations.services import sessions
from certificates.services.consequences import follow_latest_result
from common import clock
from common.downloads import PDF
from common.errors import ConflictError
from common.models import StoredFile
from common.text import identity
from common.transactions import writing
from common.wording import phrase
from instruments.models import Hold, Instrument, Receipt, Standard, SubcontractorCertificate
from instruments.services.register import CLERKS, refuse_if_merged
from instruments.signals import subcontracted_changed
from metrology.readings import MAX_BYTES

Upload = tuple[str, bytes]
"""A file's name and its content."""
MARGIN = 1024  # bytes at either end of a PDF within which readers look for its header and its end mark


def _keep_pdf(name: str, content: bytes) -> StoredFile:
    """Return the file as stored: byte for byte, so that their signature still holds."""
    if len(content) > MAX_BYTES:
        raise ValidationError({"pdf": _("The file is larger than 20 MB.")})
    if b"%PDF-" not in content[:MARGIN]:
        raise ValidationError({"pdf": _("This is not a PDF. Scan or save their certificate as one.")})
    if b"%%EOF" not in content.rstrip(b"\0 \r\n")[-MARGIN:]:
        raise ValidationError({"pdf": _("This PDF is cut short. Download or scan it again.")})
    return StoredFile.keep(name, content, PDF)


def items_to_finish(instrument: Instrument) -> QuerySet[Receipt]:
    """Return its present stay, and its items that left without a result, unless work of ours answers for them."""
    ours = Session.objects.filter(receipt=OuterRef("pk"), status__in=[Status.SUBMITTED, Status.APPROVED])
    standing = ours.filter(Q(certificate=None) | Q(certificate__ended=""))
    of_owner = Q(order=None, returned_on=None) | Q(order__customer=instrument.customer_id)
    without_result = instrument.receipts.filter(of_owner, ~Exists(standing), closed_because="", done_elsewhere=None)
    return without_result.select_related("order").order_by("-pk")


def _check(certificate: SubcontractorCertificate, item: Receipt | None) -> None:
    certificate.clean_fields(exclude=["file"])
    name = identity(certificate.issuer, certificate.number)
    others = certificate.instrument.subcontracted.in_force().exclude(pk=certificate.pk)
    if any(identity(other.issuer, other.number) == name for other in others):
        raise ValidationError({"number": _("This certificate is recorded for this instrument already.")})
    if item and certificate.performed_on < item.received_on:
        too_early = phrase(
            "Work from before the instrument was received, on %(day)s, can't finish that item.", day=item.received_on
        )
        raise ValidationError({"performed_on": str(too_early)})


def _follow(actor: User, certificate: SubcontractorCertificate, failed_on: list[date]) -> None:
    """`failed_on` are the days of a fail that has come or gone, which changes what the API says of our earlier work."""
    instrument = certificate.instrument
    follow_latest_result(actor, instrument)
    if failed_on:
        earlier = Q(performed_on__lte=max(failed_on))
        instrument.certificates.filter(earlier).update(updated_at=clock.now())
        instrument.sessions.filter(earlier, status=Status.APPROVED).update(updated_at=clock.now())
    subcontracted_changed.send(SubcontractorCertificate, certificate=certificate)


def _days_of_fails(*certificates: SubcontractorCertificate) -> list[date]:
    return [certificate.performed_on for certificate in certificates if certificate.outcome == "fail"]


def _hold_own_standard(actor: User, certificate: SubcontractorCertificate) -> None:
    """A standard whose latest result is a fail must not be used, whoever found it. A manager ends the hold."""
    standard = Standard.objects.filter(instrument=certificate.instrument).first()
    if standard and certificate.outcome == "fail" and certificate.is_latest:
        why = phrase("It failed calibration %(session)s.", session=str(certificate))
        audit.store(actor, Hold(standard=standard, since=certificate.performed_on, reason=str(why)))


@writing()
def record(
    actor: User, certificate: SubcontractorCertificate, pdf: Upload, item: Receipt | None = None
) -> SubcontractorCertificate:
    """Return the recorded certificate. It finishes `item`, whose draft is cancelled and keeps its readings."""
    require(actor, *CLERKS)
    refuse_if_merged(certificate.instrument)
    certificate.instrument.refresh_from_db()
    certificate.customer = certificate.instrument.customer
    if item and not items_to_finish(certificate.instrument).filter(pk=item.pk).exists():
        raise ConflictError(_("That item is finished, closed or under review, or is not this instrument's."))
    _check(certificate, item)
    certificate.file = _keep_pdf(*pdf)
    audit.store(actor, certificate)
    if item:
        audit.update(actor, item, done_elsewhere=certificate)
        for draft in item.sessions.filter(status=Status.DRAFT):
            sessions.cancel(actor, draft, str(certificate.title))
    _follow(actor, certificate, _days_of_fails(certificate))
    _hold_own_standard(actor, certificate)
    return certificate


def _as_stored(certificate: SubcontractorCertificate) -> SubcontractorCertificate:
    stored = SubcontractorCertificate.objects.get(pk=certificate.pk)
    if stored.withdrawn_on:
        raise ConflictError(_("This record was withdrawn. Record the certificate anew."))
    return stored


@writing()
def correct(
    actor: User, certificate: SubcontractorCertificate, reason: str, pdf: Upload | None = None
) -> SubcontractorCertificate:
    """Return the corrected certificate. The trail keeps the values before, and the database the file before."""
    require(actor, *CLERKS)
    reason, stored = sessions.required_reason(reason), _as_stored(certificate)
    _check(certificate, stored.items.first())
    if pdf:
        certificate.file = _keep_pdf(*pdf)
    audit.store(actor, certificate, reason)
    _follow(actor, certificate, _days_of_fails(stored, certificate))
    if stored.outcome != "fail":
        _hold_own_standard(actor, certificate)
    return certificate


@writing()
def withdraw(actor: User, certificate: SubcontractorCertificate, reason: str) -> SubcontractorCertificate:
    """Return the withdrawn record, which counts for nothing any more. Its item waits for a result again."""
    require(actor, *CLERKS)
    reason, stored = sessions.required_reason(reason), _as_stored(certificate)
    audit.update(actor, certificate, reason, "withdrawn", withdrawn_on=clock.today(), withdrawn_because=reason)
    for item in stored.items.all():
        audit.update(actor, item, reason, done_elsewhere=None)
    _follow(actor, certificate, _days_of_fails(stored))
    return certificate
