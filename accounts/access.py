"""Deny by default: a page opens only to those whom its `@allow` names."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from accounts.models import Role, User
from common.text import identity
from common.wording import joined, phrase

ANYONE = "anyone"
SIGNED_IN = tuple(Role)
View = TypeVar("View", bound=Callable[..., Any])


class Request(HttpRequest):
    """What a guarded view receives."""

    user: User


def allow(*roles: str) -> Callable[[View], View]:
    def state_rule(view: View) -> View:
        view.allowed = roles  # type: ignore[attr-defined]
        return view

    return state_rule


def require(actor: User, *roles: str) -> None:
    """Services check for themselves, whichever door the call came through."""
    if not actor.has_role(*roles):
        names = joined(", ", *(Role(role).label for role in roles))
        raise PermissionDenied(phrase("This needs one of these roles: %(roles)s.", roles=names) if roles else "")


def visible_to(user: Any, **for_customers: Any) -> dict[str, Any]:
    """The filter that keeps a customer to their own rows; staff see all."""
    return {} if user.is_staff else {"customer__contacts": user.pk or 0, **for_customers}


def lockout_name(request: HttpRequest, credentials: Mapping[str, Any] | None) -> str:
    """Wrong passwords count against one name, however it is capitalised."""
    return identity((credentials or request.POST).get("username") or "")[:150]
