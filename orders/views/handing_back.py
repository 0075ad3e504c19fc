"""Handing back, closing and reopening. Each is a page that shows what was ticked on the order's page, and asks."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from accounts.access import SIGNED_IN, Request, allow, visible_to
from accounts.models import User
from common.errors import ConflictError, error_page
from common.forms import PlainForm, form_page
from common.wording import Text, joined, phrase
from instruments.models import HandOver, Order
from instruments.services.register import CLERKS
from orders import deliveries
from orders.results import ItemResult, results_of
from orders.services import handing_back
from orders.services.handing_back import Done, Obstacle
from orders.stages import stage_of


class Ticks(forms.TypedMultipleChoiceField):
    def __init__(self, label: Text) -> None:
        super().__init__(label=label, coerce=int, required=False, widget=forms.CheckboxSelectMultiple)


class ItemsForm(PlainForm):
    items = Ticks(_("Instruments"))

    def offer(self, name: str, results: Sequence[ItemResult]) -> None:
        """Fill a field of tick boxes with these items, or drop it if there are none."""
        choices = []
        for result in results:
            state = result.outcome or stage_of(result.item).label
            parts = [part for part in (result.name, state, result.item.accessories) if part]
            choices.append((result.item.pk, " — ".join(map(str, parts))))
        field: Any = self.fields[name]
        field.choices = choices
        if not choices:
            del self.fields[name]


class HandBackForm(ItemsForm):
    unfinished = Ticks(_("Work not finished: tick only what leaves all the same"))
    to = forms.CharField(label=_("Handed to"), max_length=150, widget=forms.TextInput({"autofocus": True}))
    note = forms.CharField(label=_("Note on the slip"), max_length=500, required=False)


class ItemsWithReasonForm(ItemsForm):
    reason = forms.CharField(label=_("Reason"), max_length=500, widget=forms.TextInput({"autofocus": True}))


def _ticked(request: Request) -> set[int]:
    given = (request.POST or request.GET).getlist("items")
    return {int(text) for text in given if text.isdecimal() and len(text) < 20}


def _answers(request: Request) -> Any:
    """Return the posted form, or None for the order's page, which posts only its ticks."""
    return request.POST if "confirmed" in request.POST else None


def _say_what_was_left(request: Request, done: Done) -> None:
    for text in done.left.values():
        messages.warning(request, text)


def _ask(
    request: Request, order: Order, form: ItemsForm, act: Callable[[], str], verb: Text, **more: Any
) -> HttpResponse:
    title = joined(" · ", verb, order.number)
    return form_page(request, form, act, title, "orders/confirm_items.html", order=order, submit=verb, **more)


@allow(*CLERKS)
def hand_back(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    here = [result for result in results_of(order) if result.item.returned_on is None]
    if not here:
        messages.info(request, _("Everything in this order has been handed back."))
        return redirect(order)
    finished = [result for result in here if result.is_finished]
    ticked = _ticked(request) or {result.item.pk for result in finished}
    form = HandBackForm(data=_answers(request), initial={"to": order.contact, "items": list(ticked)})
    form.offer("items", finished)
    form.offer("unfinished", [result for result in here if not result.is_finished])

    def act() -> str:
        given = form.cleaned_data
        hand_over, done = handing_back.hand_back(
            request.user, order, given["to"], given.get("items", []), given.get("unfinished", []), given["note"]
        )
        messages.success(
            request,
            phrase(
                "Instruments handed to %(name)s: %(count)s. Print the slip.", name=hand_over.to, count=len(done.items)
            ),
        )
        _say_what_was_left(request, done)
        return order.get_absolute_url() + ("" if done.left else "#hand-overs")

    being_prepared = [result.name for result in here if result.is_being_prepared]
    return _ask(request, order, form, act, _("Hand back"), done="", being_prepared=being_prepared)


def _with_a_reason(
    request: Request,
    pk: int,
    service: Callable[[User, Order, Collection[int], str], Done],
    obstacle: Obstacle,
    verb: Text,
    intro: Text,
) -> HttpResponse:
    order, ticked = get_object_or_404(Order, pk=pk), _ticked(request)
    offered, refused = [], []
    for result in results_of(order):
        why = obstacle(result)
        if not why:
            offered.append(result)
        elif result.item.pk in ticked:
            refused.append(joined(": ", result.name, why))
    if len(offered) == 1 and not ticked:
        ticked = {offered[0].item.pk}
    form = ItemsWithReasonForm(data=_answers(request), initial={"items": list(ticked)})
    form.offer("items", offered)

    def act() -> str:
        done = service(request.user, order, form.cleaned_data.get("items", []), form.cleaned_data["reason"])
        _say_what_was_left(request, done)
        return order.get_absolute_url()

    return _ask(request, order, form, act, verb, intro=intro, refused=refused)


@allow(*CLERKS)
def undo_hand_back(request: Request, pk: int) -> HttpResponse:
    intro = _("The ticked instruments count as in the laboratory again, and leave their slip. The history keeps both.")
    return _with_a_reason(
        request, pk, handing_back.undo_hand_back, handing_back.why_not_undone, _("Undo the hand-back"), intro
    )


@allow(*CLERKS)
def close(request: Request, pk: int) -> HttpResponse:
    intro = _("The customer sees the reason. A draft is cancelled, and its readings are kept.")
    return _with_a_reason(
        request, pk, handing_back.close, handing_back.why_not_closed, _("Close as can't be done"), intro
    )


@allow(*CLERKS)
def reopen(request: Request, pk: int) -> HttpResponse:
    intro = _("The work starts again in a new session. Earlier readings stay in the cancelled one.")
    return _with_a_reason(request, pk, handing_back.reopen, handing_back.why_not_reopened, _("Reopen"), intro)


@allow(*SIGNED_IN)
def documents(request: Request, pk: int) -> HttpResponseBase:
    order = get_object_or_404(Order, pk=pk, **visible_to(request.user))
    try:
        return deliveries.documents(request.user, order)
    except ConflictError as error:
        return error_page(request, 409, "conflict", str(_("The document is still being prepared")), error.messages[0])


@allow(*SIGNED_IN)
def slip(request: Request, pk: int) -> HttpResponse:
    orders = Order.objects.filter(**visible_to(request.user))
    return deliveries.slip(get_object_or_404(HandOver, pk=pk, order__in=orders))
