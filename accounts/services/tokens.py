"""API tokens."""

import hashlib
import secrets
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Role, Token, User
from common import clock

USUAL_LIFE, LONGEST_LIFE = timedelta(days=365), timedelta(days=731)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def create(actor: User | None, token: Token) -> str:
    """Returns the secret, which is not kept."""
    if not clock.today() <= token.valid_until <= clock.today() + LONGEST_LIFE:
        raise ValidationError({"valid_until": _("Choose a date within the next two years.")})
    secret = f"lab_{secrets.token_urlsafe(32)}"
    token.digest = _digest(secret)
    audit.store(actor, token)
    return secret


def revoke(actor: User, token: Token) -> None:
    if token.user != actor:
        require(actor, Role.MANAGER)
    audit.update(actor, token, revoked=True)


def find(secret: str) -> Token | None:
    token = Token.objects.select_related("user").filter(digest=_digest(secret), user__is_active=True).first()
    return token if token and token.is_valid else None
