"""The menu and the standing notices of every page."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _

from accounts.models import STAFF, Laboratory, Role, User

_MENU = {
    _("Today"): (
        (STAFF, "home", "house", _("Home")),
        (STAFF, "orders", "clipboard-list", _("Orders")),
        ((Role.TECHNICIAN,), "runs", "thermometer", _("At the bench")),
        ((Role.REVIEWER,), "review-queue", "stamp", _("To review")),
        (STAFF, "board", "kanban", _("Board")),
    ),
    _("Records"): (
        (STAFF, "sessions", "notebook-pen", _("Sessions")),
        (STAFF, "certificates", "file-badge", _("Certificates")),
        (STAFF, "instruments", "gauge", _("Instruments")),
        (STAFF, "customers", "building-2", _("Customers")),
        (STAFF, "standards", "ruler", _("Standards")),
        (STAFF, "due", "calendar-clock", _("Recall")),
        (STAFF, "manage", "settings", _("Laboratory")),
    ),
    _("Customer portal"): (
        ((Role.CUSTOMER,), "portal", "house", _("Overview")),
        ((Role.CUSTOMER,), "portal-orders", "clipboard-list", _("My orders")),
        ((Role.CUSTOMER,), "portal-instruments", "gauge", _("Instruments")),
        ((Role.CUSTOMER,), "portal-certificates", "file-badge", _("Certificates")),
    ),
}
_UNDER_MANAGE = (
    "/audit/",
    "/import/",
    "/laboratory/",
    "/methods/",
    "/rechecks/",
    "/report/",
    "/scope/",
    "/status/",
    "/templates/",
    "/users/",
    "/validation/",
)


def context(request: HttpRequest) -> dict[str, Any]:
    user: Any = getattr(request, "user", None)
    groups = []
    for title, entries in _MENU.items() if isinstance(user, User) else ():
        offered = [(reverse(route), icon, text) for roles, route, icon, text in entries if user.has_role(*roles)]
        if offered:
            groups.append((title, offered))
    menu = [(url, text) for _title, offered in groups for url, _icon, text in offered]
    beneath = [url for url, _text in menu if request.path == url or (url != "/" and request.path.startswith(url))]
    if request.path.startswith(_UNDER_MANAGE):
        beneath = [reverse("manage")]
    return {
        "menu": menu,
        "menu_groups": groups,
        "menu_here": max(beneath, key=len, default=""),
        "this_laboratory": SimpleLazyObject(Laboratory.current),
        "mail_is_set": settings.MAIL_IS_SET,
    }
