"""Writes to standards, their certificates, checks and holds, and the accredited scope."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts import audit
from accounts.access import require
from accounts.models import STAFF, Role, User
from common import clock
from common.errors import ConflictError
from common.models import StoredFile
from common.transactions import writing
from common.wording import joined, phrase
from instruments.curves import in_stored_form
from instruments.models import Hold, IntermediateCheck, ScopeLine, Standard, StandardCertificate
from instruments.signals import standard_linked
from metrology.limits import above


@writing()
def save_standard(actor: User, standard: Standard, reason: str = "") -> Standard:
    require(actor, Role.MANAGER)
    standard.derive()
    if Standard.objects.filter(key=standard.key).exclude(pk=standard.pk).exists():
        raise ValidationError({"serial": _("A standard of this kind, type and serial number exists already.")})
    stored = Standard.objects.filter(pk=standard.pk).first()
    if stored and stored.kind != standard.kind:
        raise ValidationError({"kind": _("A standard's kind can't change: its figures would change their unit.")})
    if standard.instrument and not standard.instrument.customer.is_own:
        raise ValidationError({"instrument": _("Choose one of the laboratory's own instruments.")})
    audit.store(actor, standard, reason)
    if standard.instrument and standard.instrument != (stored and stored.instrument):
        standard_linked.send(Standard, standard=standard, actor=actor)
    return standard


@writing()
def save_certificate(
    actor: User, certificate: StandardCertificate, scan: tuple[str, bytes] | None = None, reason: str = ""
) -> StandardCertificate:
    """Submitted sessions hold their own copy of the figures, so a correction here alters none of them."""
    require(actor, Role.MANAGER)
    if certificate.in_house:
        raise ConflictError(_("This laboratory issued this certificate. Amend or withdraw it there."))
    if StandardCertificate.objects.filter(pk=certificate.pk).exclude(standard=certificate.standard_id).exists():
        raise ValidationError({"standard": _("A certificate can't move to another standard.")})
    try:
        certificate.curves = [in_stored_form(curve) for curve in certificate.curves]
    except ValidationError as error:
        raise ValidationError({"curves": error.messages}) from None
    if scan:
        certificate.scan = StoredFile.keep(*scan)
    return audit.store(actor, certificate, reason)


@writing()
def record_check(actor: User, check: IntermediateCheck) -> Hold | None:
    """A check outside its limit puts the standard on hold from that day."""
    require(actor, *STAFF)
    if check.standard.check_limit is not None:
        check.limit = check.standard.check_limit
    if check.checked_on > clock.today():
        raise ValidationError({"checked_on": _("This date lies in the future.")})
    audit.store(actor, check)
    if not above(abs(check.deviation), check.limit):
        return None
    why = phrase(
        "Intermediate check: %(change)s, against a limit of %(limit)s.",
        change=joined(" ", check.deviation, check.standard.unit),
        limit=joined(" ", check.limit, check.standard.unit),
    )
    return audit.store(actor, Hold(standard=check.standard, since=check.checked_on, reason=str(why)))


def save_hold(actor: User, hold: Hold) -> Hold:
    """Anyone on the staff may stop a standard; only a manager lets it back."""
    require(actor, *((Role.MANAGER,) if hold.pk or hold.until else STAFF))
    return audit.store(actor, hold)


def save_scope_line(actor: User, line: ScopeLine) -> ScopeLine:
    require(actor, Role.MANAGER)
    return audit.store(actor, line)


def remove_scope_line(actor: User, line: ScopeLine) -> None:
    require(actor, Role.MANAGER)
    audit.remove(actor, line)
