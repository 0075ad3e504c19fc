"""Who calls the API, and what each route lets them do."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions

from accounts.models import Token, User
from accounts.services import tokens


class BearerAuthentication(authentication.TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = tokens.find(key)
        if token is None:
            raise exceptions.AuthenticationFailed(_("The token is unknown, expired or revoked."))
        return token.user, token


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class StatedRule(permissions.BasePermission):
    """A route names its `readers` and `writers`. One that names nobody is closed to all."""

    def has_permission(self, request: Any, view: Any) -> bool:
        if request.auth is None:
            return False
        if request.method in permissions.SAFE_METHODS or getattr(view, "changes_nothing", False):
            return bool(request.user.has_role(*getattr(view, "readers", ())))
        if not request.auth.can_write:
            raise exceptions.PermissionDenied(_("This token may only read."))
        return bool(request.user.has_role(*getattr(view, "writers", ())))
