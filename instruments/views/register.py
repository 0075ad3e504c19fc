"""Pages of customers and instruments. An instrument's own page is in `certificates`, which knows its history."""

from typing import Any

from django.http import HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.history import history_of
from accounts.models import STAFF, Role
from accounts.views.management import invitation
from common.forms import act_and_return, bound, form_page
from common.listing import Filters, Link, list_page, matching, on_page, tabulate
from common.wording import joined
from instruments import columns, forms
from instruments.duplicates import similar_customers
from instruments.filters import InstrumentFilters, due_within
from instruments.models import Customer, Instrument, RecalibrationRequest, Receipt
from instruments.models.register import DUE_SOON_DAYS
from instruments.services import register
from instruments.services.register import CLERKS

SUGGESTED, SHOWN = 10, 20
HINTING = "instruments/hinting_form.html"


def _actions(request: Request, add: Link, register_name: str) -> list[Link]:
    importing = Link(_("Import from a file"), reverse("register-import", args=[register_name]))
    return [add, importing] if request.user.has_role(*CLERKS) else []


@allow(*STAFF)
def customers(request: Request) -> HttpResponseBase:
    actions = _actions(request, Link(_("Add a customer"), reverse("customer-new")), "customers")
    return list_page(
        request, _("Customers"), Customer.objects.order_by("name"), columns.CUSTOMERS, Filters, actions=actions
    )


@allow(*STAFF)
def customer_suggestions(request: Request) -> HttpResponse:
    found = matching(Customer.objects.order_by("name"), request.GET.get("q", ""))
    return JsonResponse({"names": list(found.values_list("name", flat=True)[:SUGGESTED])})


@allow(*STAFF)
def customer_page(request: Request, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    shown = [column for column in on_page(columns.INSTRUMENTS) if column.sort != "customer__name"]
    instruments = tabulate(customer.instruments.order_by("-pk")[:SHOWN], shown)
    lookalikes = [other for other in similar_customers(customer.name, customer.tax_code) if other != customer]
    context = {
        "customer": customer,
        "instruments": instruments,
        "instrument_count": customer.instruments.count(),
        "due_count": due_within(DUE_SOON_DAYS).filter(customer=customer).count(),
        "here_count": Receipt.objects.filter(instrument__customer=customer, returned_on=None).count(),
        "certificate_count": customer.certificates.count(),
        "history": history_of(customer),
        "lookalikes": lookalikes,
        "former_selves": customer.former_selves(),
    }
    return render(request, "instruments/customer.html", context)


@allow(*CLERKS)
def edit_customer(request: Request, pk: int | None = None) -> HttpResponse:
    form = bound(forms.CustomerForm, request, instance=get_object_or_404(Customer, pk=pk) if pk else None)
    title = _("Edit a customer") if pk else _("Add a customer")
    return form_page(request, form, lambda: register.save_customer(request.user, form.edited()), title, HINTING)


@allow(Role.MANAGER)
def add_contact(request: Request, pk: int) -> HttpResponse:
    customer, form = get_object_or_404(Customer, pk=pk), bound(forms.ContactForm, request)

    def act() -> Any:
        person = register.add_contact(
            request.user, customer, form.cleaned_data["email"], form.cleaned_data["full_name"]
        )
        return customer if person.has_usable_password() else invitation(request, person, customer)

    return form_page(request, form, act, joined(": ", _("Invite a contact"), customer))


@allow(Role.MANAGER)
@require_POST
def remove_contact(request: Request, pk: int, item: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    person = get_object_or_404(customer.contacts, pk=item)
    return act_and_return(
        request, lambda: register.remove_contact(request.user, customer, person), customer, _("Saved.")
    )


@allow(*STAFF)
def instruments(request: Request) -> HttpResponseBase:
    actions = _actions(request, Link(_("Add an instrument"), reverse("instrument-new")), "instruments")
    rows = Instrument.objects.select_related("customer").order_by("-pk")
    return list_page(request, _("Instruments"), rows, columns.INSTRUMENTS, InstrumentFilters, actions=actions)


@allow(*CLERKS)
def edit_instrument(request: Request, pk: int | None = None) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk) if pk else None
    form = bound(
        forms.InstrumentForm, request, instance=instrument, initial={"customer_name": request.GET.get("customer")}
    )
    title = _("Edit an instrument") if pk else _("Add an instrument")
    return form_page(request, form, lambda: register.save_instrument(request.user, form.edited()), title, HINTING)


@allow(*CLERKS)
def edit_receipt(request: Request, pk: int) -> HttpResponse:
    form = bound(forms.ReceiptForm, request, instance=get_object_or_404(Receipt, pk=pk))
    title = joined(": ", _("Receipt"), form.instance)
    return form_page(request, form, lambda: register.save_receipt(request.user, form.edited()).instrument, title)


@allow(*CLERKS)
@require_POST
def hand_back(request: Request, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    stay = register.stay_of(instrument)
    if stay and stay.order_id:  # an order's item goes to a named person, with a slip
        return redirect(f"{reverse('order-hand-back', args=[stay.order_id])}?items={stay.pk}")
    return act_and_return(request, lambda: register.hand_back(request.user, instrument), instrument, _("Handed back."))


@allow(*CLERKS)
@require_POST
def close_request(request: Request, pk: int) -> HttpResponse:
    asked = get_object_or_404(RecalibrationRequest, pk=pk)
    return act_and_return(request, lambda: register.close_request(request.user, asked), asked.instrument, _("Saved."))
