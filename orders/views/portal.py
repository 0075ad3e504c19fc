"""A customer's orders. The pages show items only as `ItemResult`s, which hold nothing unapproved."""

from collections import Counter

from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.access import Request, allow
from accounts.models import Role, User
from calibrations.models import Session
from common.briefs import Brief
from common.listing import Badge, Column, Filters, Link, list_page
from common.wording import phrase
from instruments.models import Order
from orders.results import ItemResult, results_of
from orders.stages import Stage, badge_of, stage_of


def orders_of(contact: User) -> QuerySet[Order]:
    """Return the orders of this person's customers, the newest first."""
    own = Order.objects.filter(customer__in=contact.customers.values("pk")).select_related("customer")
    return own.prefetch_related(Prefetch("items__sessions", Session.objects.defer("entries"))).order_by("-pk")


def progress_of(order: Order) -> Badge:
    stages = Counter(stage_of(item) for item in order.items.all())
    total = stages.total()
    finished = stages[Stage.READY] + stages[Stage.CLOSED] + stages[Stage.HANDED_BACK]
    if stages[Stage.RECEIVED] == total:
        return badge_of(Stage.RECEIVED)
    if stages[Stage.HANDED_BACK] == total:
        return badge_of(Stage.HANDED_BACK)
    if finished == total:
        return badge_of(Stage.READY)
    return Badge(phrase("%(finished)s of %(total)s finished", finished=finished, total=total), "info")


COLUMNS = [
    Column(_("Order number"), lambda order: Link(order.number, reverse("portal-order", args=[order.pk])), "number"),
    Column(_("Your reference"), lambda order: order.reference),
    Column(_("Received on"), lambda order: order.received_on, "received_on"),
    Column(_("Promised for"), lambda order: order.promised_on, "promised_on"),
    Column(_("Instruments"), lambda order: len(order.items.all())),
    Column(_("Status"), progress_of),
]


@allow(Role.CUSTOMER)
def order_list(request: Request) -> HttpResponseBase:
    columns = list(COLUMNS)
    if request.user.customers.count() > 1:
        columns.append(Column(_("Customer"), lambda order: order.customer.name))
    empty = _("Your orders appear here once the laboratory has received them.")
    return list_page(
        request, _("My orders"), orders_of(request.user), columns, Filters, "common/compact_list.html", empty=empty
    )


def _in_brief(result: ItemResult) -> Brief:
    """Return an item's row, which leads to its certificate or its notice of failure once there is one."""
    address, downloads = "", []
    paper: object = None
    if result.is_being_prepared:
        paper = _("Being prepared")
    elif result.elsewhere:
        paper, address = result.elsewhere.title, reverse("subcontracted-pdf", args=[result.elsewhere.pk])
        downloads.append(Link("PDF", address))
    elif result.certificate:
        paper, address = result.certificate, reverse("portal-certificate", args=[result.certificate.pk])
        if result.document:
            downloads.append(Link("PDF", reverse("certificate-pdf", args=[result.certificate.pk])))
    elif result.session:
        paper, address = _("Notice of failure"), reverse("session-notice", args=[result.session.pk])
    details = [paper, result.item.closed_because, result.progress.text, result.item.returned_on]
    return Brief(result.name, address, details, [result.outcome], downloads)


@allow(Role.CUSTOMER)
def order_page(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(orders_of(request.user), pk=pk)
    results = results_of(order)
    context = {
        "title": phrase("Order %(number)s", number=order.number),
        "order": order,
        "progress": progress_of(order),
        "rows": [_in_brief(result) for result in sorted(results, key=lambda result: not result.needs_attention)],
        "ready": sum(1 for result in results if result.progress == badge_of(Stage.READY)),
        "needing_attention": sum(1 for result in results if result.needs_attention),
        "has_documents": any(result.has_document for result in results),
    }
    return render(request, "orders/portal/order.html", context)
