"""Users, their authorisations and their passwords."""

from collections.abc import Iterable
from typing import Any

from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils.encoding import force_bytes
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Authorisation, Laboratory, Role, User, VerifierCard
from common import mail
from common.transactions import writing


@writing()
def save_user(actor: User, user: User, procedures: Iterable[str] = ()) -> User:
    """`procedures` are authorised from today."""
    require(actor, Role.MANAGER)
    if not user.roles:
        raise ValidationError(_("Give the person at least one role."))
    if not user.password:
        user.set_unusable_password()
    audit.store(actor, user)
    if not User.objects.filter(is_manager=True, is_active=True).exists():
        raise ValidationError(_("The laboratory must keep one manager who can sign in."))
    for procedure in procedures:
        audit.store(actor, Authorisation(user=user, procedure=procedure))
    return user


def save_qualification(actor: User, qualification: Authorisation | VerifierCard) -> None:
    require(actor, Role.MANAGER)
    audit.store(actor, qualification)


def update_own(user: User, **preferences: Any) -> None:
    audit.update(user, user, **preferences)


def set_own_password(user: User, password: str) -> None:
    user.set_password(password)
    audit.update(user, user, password=user.password)


def _password_link(user: User, laboratory: Laboratory) -> str:
    uid, token = urlsafe_base64_encode(force_bytes(user.pk)), default_token_generator.make_token(user)
    return laboratory.url(reverse("set-password", args=[uid, token]))


def _mail_link(template: str, user: User) -> str | None:
    laboratory = Laboratory.current()
    link = _password_link(user, laboratory)
    context = {"user": user, "laboratory": laboratory, "link": link}
    return None if mail.queue(template, context, [user.email], user.language, laboratory.email) else link


@writing()
def invite(actor: User, user: User) -> str | None:
    """Mail a link that sets a password. Where it can't be mailed it is returned, for the manager to pass on."""
    require(actor, Role.MANAGER)
    audit.record(actor, "invited", user)
    return _mail_link("invitation", user)


@writing()
def request_reset(email: str) -> None:
    for user in User.objects.filter(email__iexact=email, is_active=True):
        _mail_link("password-reset", user)
