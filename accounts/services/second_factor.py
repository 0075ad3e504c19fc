"""Time-based one-time codes (TOTP), by django-otp."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from common.transactions import writing


def device_of(user: User) -> TOTPDevice | None:
    return TOTPDevice.objects.filter(user=user, confirmed=True).first()


@writing()
def device_to_enrol(user: User) -> TOTPDevice:
    return TOTPDevice.objects.get_or_create(user=user, confirmed=False, defaults={"name": "authenticator"})[0]


def verify(user: User, device: TOTPDevice, code: str) -> None:
    """The first right code also completes the enrolment."""
    # The refusal is raised after the commit: it must not roll back the count of wrong codes.
    with writing():
        device.refresh_from_db()
        right = device.verify_token("".join(code.split()))
        if right and not device.confirmed:
            device.confirmed = True
            device.save()
            audit.record(user, "changed", user, [("TOTP", "", audit.HIDDEN)])
    if not right:
        raise ValidationError({"code": _("That code is wrong or already used. Wait for the next one and try again.")})


@writing()
def reset(actor: User, user: User) -> None:
    if actor != user:
        require(actor, Role.MANAGER)
    TOTPDevice.objects.filter(user=user).delete()
    audit.record(actor, "changed", user, [("TOTP", audit.HIDDEN, "")])
