"""The receiving page, and what it asks the server while it is being filled in."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from calibrations.services import sessions
from common.errors import error_body
from common.forms import PlainForm, bound
from common.transactions import writing
from common.wording import Text, phrase
from instruments.duplicates import similar_customers
from instruments.forms import customer_named
from instruments.models import Customer, Instrument, Order, Receipt
from instruments.services.register import CLERKS
from orders.counter import advice
from orders.counter.forms import COLUMNS, PHOTOGRAPH_SIGNER, NewOrderForm, Table
from orders.counter.pasting import read_pasted
from orders.services import photographs, receiving


def _id_in(request: Request, name: str) -> int:
    given = request.GET.get(name, "")
    return int(given) if given.isdecimal() and len(given) < 18 else 0


@allow(*CLERKS)
def new_order(request: Request) -> HttpResponse:
    """`?instrument=` or `?customer=` start the order with that one."""
    instrument = Instrument.objects.filter(pk=_id_in(request, "instrument")).first()
    customer = instrument.customer if instrument else Customer.objects.filter(pk=_id_in(request, "customer")).first()
    form = bound(NewOrderForm, request, initial={"customer_name": customer.name if customer else ""})
    first_rows = [advice.cells_of_known(instrument, instrument.receipts.order_by("pk").last())] if instrument else []

    def save(items: list[Receipt]) -> Order:
        return receiving.receive_order(request.user, form.edited(), items)

    return _table_page(request, form, first_rows, save, _("Receive instruments"))


@allow(*CLERKS)
def add_to_order(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)

    def save(items: list[Receipt]) -> Order:
        receiving.add_items(request.user, order, items)
        return order

    title = phrase("Add instruments to %(order)s", order=order)
    return _table_page(request, bound(PlainForm, request), [], save, title, order)


def _table_page(
    request: Request,
    form: forms.BaseForm,
    first_rows: list[dict[str, Any]],
    save: Callable[[list[Receipt]], Order],
    title: Text,
    order: Order | None = None,
) -> HttpResponse:
    table = Table(request.POST if form.is_bound else None, first_rows)
    misfits = advice.sensor_warnings(table)
    warnings = misfits + advice.scope_warnings(table)
    if form.is_valid() and table.is_valid():
        unseen = set(warnings) - set(request.POST.get("warnings_shown", "").splitlines())
        if unseen & set(misfits):
            form.add_error(None, _("A method does not suit its sensor. Choose one that does, or save again."))
        elif unseen:
            form.add_error(None, _("Part of this is outside the accredited scope. Tell the customer, then save again."))
        elif saved := _save(request, form, table, save):
            return saved
    context = {"title": title, "form": form, "table": table, "order": order, "warnings": warnings}
    return render(request, "orders/receive.html", context)


def _save(
    request: Request, form: forms.BaseForm, table: Table, save: Callable[[list[Receipt]], Order]
) -> HttpResponse | None:
    """Where to go once all is saved. None: it was refused, and the forms say why."""
    items = [row.item() for row in table.filled]
    try:
        with writing():
            order = save(items)
            for row, item in zip(table.filled, items, strict=True):
                for file in row.cleaned_data["photographs"]:
                    photographs.attach(request.user, item, file)
    except ValidationError as error:
        table.take_refusal(error, form)
        return None
    messages.success(request, phrase("Order %(order)s is saved.", order=order))
    if "start" in request.POST and len(items) == 1:
        try:
            session = sessions.open_session(request.user, items[0].instrument, items[0].procedure)
        except (ValidationError, PermissionDenied) as error:
            messages.error(request, " ".join(error.messages) if isinstance(error, ValidationError) else str(error))
        else:
            return redirect(reverse("entry-step", args=[session.pk, "set-up"]))
    return redirect(order)


def _refusal(error: ValidationError) -> JsonResponse:
    return JsonResponse(error_body("invalid", [(None, text) for text in error.messages]), status=400)


@allow(*CLERKS)
def customer_advice(request: Request) -> JsonResponse:
    """For a typed name: the customer's address and instruments, or else the customers that it may mean."""
    name = request.GET.get("name", "").replace("\0", "")
    if not (customer := customer_named(name)):
        alike = [known.name for known in similar_customers(name)]
        return JsonResponse({"address": "", "alike": alike, "instruments": [], "particulars": {}})
    last_contact = customer.orders.order_by("pk").values("contact", "phone", "email").last()
    particulars = dict(last_contact) if last_contact else {}
    instruments = advice.known_instruments(customer)
    return JsonResponse(
        {"address": customer.address, "alike": [], "instruments": instruments, "particulars": particulars}
    )


@allow(*CLERKS)
@require_POST
def scope_advice(request: Request) -> JsonResponse:
    table = Table(request.POST)
    return JsonResponse({"warnings": advice.sensor_warnings(table) + advice.scope_warnings(table)})


@allow(*CLERKS)
@require_POST
def paste(request: Request) -> JsonResponse:
    """Reads pasted rows for the page. Nothing is stored."""
    first = request.POST.get("column", "")
    columns = COLUMNS[COLUMNS.index(first) :] if first in COLUMNS else COLUMNS
    try:
        rows, notes = read_pasted(request.POST.get("text", ""), columns)
        if len(rows) > receiving.MOST_ITEMS:
            raise ValidationError(_("An order holds at most 200 items. Put the rest in another order."))
    except ValidationError as error:
        return _refusal(error)
    return JsonResponse({"rows": rows, "notes": [str(note) for note in notes]})


@allow(*CLERKS)
@require_POST
def upload_photograph(request: Request) -> JsonResponse:
    """Each photograph travels alone, so that no form grows too large, and a refused form keeps them."""
    try:
        if not (sent := request.FILES.get("file")):
            raise ValidationError(_("Choose the photographs again."))
        file = photographs.keep(request.user, photographs.picture_of(sent.name or "", sent.read()))
    except ValidationError as error:
        return _refusal(error)
    return JsonResponse({"photograph": PHOTOGRAPH_SIGNER.sign(str(file.pk))})
