"""The menu and the standing notices of every page."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _

from accounts.models import STAFF, Laboratory, Role, User

_MENU = (
    (STAFF, "home", _("Home")),
    (STAFF, "orders", _("Orders")),
    ((Role.TECHNICIAN,), "runs", _("At the bench")),
    ((Role.REVIEWER,), "review-queue", _("To review")),
    (STAFF, "board", _("Board")),
    (STAFF, "sessions", _("Sessions")),
    (STAFF, "certificates", _("Certificates")),
    (STAFF, "instruments", _("Instruments")),
    (STAFF, "customers", _("Customers")),
    (STAFF, "standards", _("Standards")),
    (STAFF, "due", _("Recall")),
    (STAFF, "manage", _("Laboratory")),
    ((Role.CUSTOMER,), "portal", _("Overview")),
    ((Role.CUSTOMER,), "portal-orders", _("My orders")),
    ((Role.CUSTOMER,), "portal-instruments", _("Instruments")),
    ((Role.CUSTOMER,), "portal-certificates", _("Certificates")),
)
_UNDER_MANAGE = (
    "/audit/",
    "/import/",
    "/laboratory/",
    "/rechecks/",
    "/report/",
    "/scope/",
    "/status/",
    "/templates/",
    "/users/",
    "/validation/",
)


def context(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    menu = [(reverse(route), text) for roles, route, text in _MENU if isinstance(user, User) and user.has_role(*roles)]
    beneath = [url for url, _text in menu if request.path == url or (url != "/" and request.path.startswith(url))]
    if request.path.startswith(_UNDER_MANAGE):
        beneath = [reverse("manage")]
    return {
        "menu": menu,
        "menu_here": max(beneath, key=len, default=""),
        "this_laboratory": SimpleLazyObject(Laboratory.current),
        "mail_is_set": settings.MAIL_IS_SET,
    }
