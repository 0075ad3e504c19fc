"""The list of orders, an order's page, its corrections and its papers."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts.access import ANYONE, SIGNED_IN, Request, allow, visible_to
from accounts.history import history_of
from accounts.models import STAFF, Laboratory, User
from common.downloads import PDF, download
from common.errors import StaleError
from common.forms import act_and_return, bound, form_page, refuse
from common.listing import Column, Link, link, list_page
from common.throttle import rate_limited
from common.transactions import writing
from common.wording import joined
from instruments.models import Order, Photograph, Receipt
from instruments.services import register
from instruments.services.register import CLERKS
from orders import receipts
from orders.answer import answer_of, urgency_of
from orders.counter.forms import ItemCorrectionForm, OrderForm, cells_of
from orders.filters import OrderFilters
from orders.lines import Line, lines_of, progress_of, sessions_without_entries
from orders.services import photographs, receiving
from orders.stages import Stage, stage_of

ORDERS = [
    Column(_("Order number"), link, "number"),
    Column(_("Customer"), lambda order: link(order.customer), "customer__name"),
    Column(_("Customer's reference"), lambda order: order.reference, only_exported=True),
    Column(_("Received on"), lambda order: order.received_on, "received_on"),
    Column(_("Promised for"), lambda order: order.promised_on, "promised_on"),
    Column(_("Instruments"), lambda order: len(order.items.all()), only_exported=True),
    Column(_("Progress"), lambda order: str(joined(" · ", *progress_of(order.items.all())))),
    Column(_("Past the promised date"), lambda order: urgency_of(order, [*map(stage_of, order.items.all())])),
]


@allow(*STAFF)
def order_list(request: Request) -> HttpResponseBase:
    orders = Order.objects.select_related("customer").prefetch_related(sessions_without_entries("items__sessions"))
    actions = [Link(_("Receive instruments"), reverse("order-new"))] if request.user.has_role(*CLERKS) else []
    return list_page(request, _("Orders"), orders.order_by("-pk"), ORDERS, OrderFilters, actions=actions)


def _next_action(user: User, line: Line) -> Link | None:
    """The page on which this item's work goes on. Starting and handing back are buttons of the order's form."""
    session = line.session
    if session is None:
        return None
    if line.stage == Stage.IN_WORK and user.is_technician:
        return Link(_("Continue"), reverse("entry", args=[session.pk]))
    if line.stage == Stage.IN_REVIEW and user.is_reviewer:
        return Link(_("Review"), session.get_absolute_url())
    return None


@allow(*STAFF)
def order_page(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order.objects.select_related("customer", "received_by"), pk=pk)
    lines = lines_of(order)
    items = [line.item for line in lines]
    context = {
        "title": order.number,
        "order": order,
        "items": items,
        "lines": [(line, _next_action(request.user, line)) for line in lines],
        "answer": answer_of(order, items),
        "progress": progress_of(items),
        "is_clerk": request.user.has_role(*CLERKS),
        "history": history_of(order),
    }
    return render(request, "orders/order.html", context)


@allow(*CLERKS)
def edit_order(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    form = bound(OrderForm, request, instance=order)
    title = joined(" · ", order, order.customer)
    return form_page(request, form, lambda: receiving.correct_order(request.user, form.edited()), title)


@allow(*CLERKS)
def edit_item(request: Request, pk: int, item: int) -> HttpResponse:
    stay = get_object_or_404(Receipt, pk=item, order=pk)
    title = joined(" · ", stay.order, str(stay.instrument))
    form = bound(ItemCorrectionForm, request, initial=cells_of(stay) | {"version": stay.version})
    if form.is_valid():
        try:
            _correct(request.user, stay, form)
        except StaleError as error:
            refuse(form, error)
        except ValidationError as error:
            for field, problems in error.update_error_dict({}).items():
                form.refuse_cell(field, problems)
        else:
            messages.success(request, _("Saved."))
            return redirect("order", pk)
    can_be_removed = not stay.returned_on and not stay.sessions.exists()
    remove = reverse("order-item-remove", args=[pk, item]) if can_be_removed else ""
    return render(request, "orders/item.html", {"title": title, "form": form, "item": stay, "remove": remove})


@writing()
def _correct(actor: User, item: Receipt, form: ItemCorrectionForm) -> None:
    instrument = item.instrument
    particulars = form.particulars()
    if any(getattr(instrument, name) != value for name, value in particulars.items()):
        for name, value in particulars.items():
            setattr(instrument, name, value)
        register.save_instrument(actor, instrument)
    item.version = form.cleaned_data["version"]
    receiving.correct_item(actor, form.fill(item))
    for file in form.cleaned_data["photographs"]:
        photographs.attach(actor, item, file)


@allow(*CLERKS)
@require_POST
def remove_item(request: Request, pk: int, item: int) -> HttpResponse:
    stay = get_object_or_404(Receipt, pk=item, order=pk)
    return act_and_return(request, lambda: receiving.remove_item(request.user, stay), stay.order, _("Saved."))


@allow(*STAFF)
def photograph(request: Request, pk: int) -> HttpResponse:
    """Safe to show in the page: it is a JPEG that was drawn here, never the file as it was sent."""
    shown = get_object_or_404(Photograph, pk=pk)
    return HttpResponse(shown.file.data, content_type=photographs.JPEG)


@allow(*CLERKS)
@require_POST
def remove_photograph(request: Request, pk: int) -> HttpResponse:
    shown = get_object_or_404(Photograph, pk=pk)
    target = shown.receipt.order or shown.receipt.instrument
    return act_and_return(request, lambda: photographs.remove(request.user, shown), target, _("Saved."))


@allow(*SIGNED_IN)
def receipt(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order.objects.filter(**visible_to(request.user)), pk=pk)
    return download(f"{order.number}.pdf", receipts.receipt_pdf(order), PDF)


@allow(*STAFF)
def tags(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    return download(f"{order.number}-tags.pdf", receipts.tags_pdf(order, "singly" not in request.GET), PDF)


@allow(ANYONE)
@rate_limited
def progress(request: HttpRequest, token: str) -> HttpResponse:
    """For whoever holds the receipt: counts and dates, with no customer, no instrument and no result."""
    order = get_object_or_404(Order, token=token)
    items = order.items.prefetch_related(sessions_without_entries())
    context = {"title": order.number, "order": order, "progress": progress_of(items), "issuer": Laboratory.current()}
    response = render(request, "orders/progress.html", context)
    response["X-Robots-Tag"] = "noindex"
    return response
