"""The review queue, and the page on which an order or a run is reviewed."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _

from accounts.access import Request, allow
from accounts.models import STAFF, Role
from calibrations.models import Run, Status
from common.forms import PlainForm, acted, bound
from common.transactions import reads_one_state
from common.wording import joined, phrase
from instruments.models import Order
from instruments.outcomes import NOT_MET, meant_by
from orders import review_queue
from orders.review_items import Item, item_of, tables_of
from orders.review_progress import progress_of
from orders.services import reviewing
from orders.services.reviewing import Tick

LONGEST_ID = 18


def _ids(texts: list[str]) -> list[int]:
    """Return the ids among the texts, each once."""
    return list(dict.fromkeys(int(text) for text in texts if text.isdecimal() and len(text) <= LONGEST_ID))


def _ticks(posted: QueryDict) -> list[Tick]:
    ticks = []
    for session_id in _ids(posted.getlist("ticked")):
        seen = _ids(posted.getlist(f"seen-{session_id}"))
        ticks.append(Tick(session_id, seen[0] if seen else 0, posted.getlist(f"accepted-{session_id}")))
    return ticks


class DecisionForm(PlainForm):
    """Approving needs the password, and returning the reason."""

    decision = forms.ChoiceField(choices=[("approve", ""), ("return", "")])
    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        required=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )
    reason = forms.CharField(label=_("Reason"), widget=forms.Textarea, max_length=2000, required=False)

    def clean(self) -> dict[str, Any]:
        given = super().clean()
        needed = "reason" if given.get("decision") == "return" else "password"
        if not given.get(needed) and needed not in self.errors:
            self.add_error(needed, self.fields[needed].error_messages["required"])
        return given


def _decide(request: Request, batch: Order | Run, given: dict[str, Any]) -> str:
    """Return the address at which the outcome is shown."""
    ticks = _ticks(request.POST)
    if not ticks:
        raise ValidationError(_("Tick at least one instrument."))
    if given["decision"] == "approve":
        decided = reviewing.approve(request.user, batch, ticks, given["password"], request)
        done = phrase("Approved: %(count)s of %(total)s.", count=len(decided.done), total=len(ticks))
    else:
        decided = reviewing.return_to_draft(request.user, batch, ticks, given["reason"])
        done = phrase("Returned: %(count)s of %(total)s.", count=len(decided.done), total=len(ticks))
    messages.add_message(request, messages.WARNING if decided.refused else messages.SUCCESS, done)
    for refusal in decided.refused:
        messages.error(request, refusal)
    return review_queue.address_of(batch)


def _restore_ticks(request: Request, items: list[Item]) -> None:
    """Keep what was ticked on the order's page, or before a wrong password. No tick passes to a new submission."""
    receipts = _ids(request.GET.getlist("items")) if request.method == "GET" else []
    posted = request.POST
    for item in items:
        session = item.session
        if posted.get(f"seen-{session.pk}") == str(session.submission_id):
            item.is_ticked = str(session.pk) in posted.getlist("ticked")
            item.accepted = posted.getlist(f"accepted-{session.pk}")
        else:
            item.is_ticked = session.receipt_id in receipts


def _progress(request: Request, batch: Order | Run) -> dict[str, Any]:
    progress = progress_of(batch)
    context: dict[str, Any] = {"progress": progress, "address": review_queue.address_of(batch)}
    if progress.is_complete:
        if progress.approved or not progress.submitted:
            context["following"] = review_queue.next_for(request.user, after=batch)
        context["orders"] = Order.objects.filter(items__sessions__in=reviewing.sessions_of(batch)).distinct()
    return context


def _review(request: Request, batch: Order | Run) -> HttpResponse:
    if "progress" in request.GET:
        return render(request, "orders/review/progress.html", _progress(request, batch))
    form = bound(DecisionForm, request)
    if decided := acted(request, form, lambda: _decide(request, batch, form.cleaned_data), done=""):
        return decided
    submitted = reviewing.sessions_of(batch).filter(status=Status.SUBMITTED)
    items = []
    for session in submitted.select_related("performed_by", "receipt", "submission__outcome"):
        items.append(item_of(session, request.user))
    _restore_ticks(request, items)
    context = {
        "title": joined(" · ", _("Review"), review_queue.title_of(batch)),
        "order": batch if isinstance(batch, Order) else None,
        "form": form,
        "items": items,
        "tables": tables_of(items),
        "approvable": sum(item.may_approve for item in items),
        "with_remarks": [item for item in items if item.has_remarks],
        "not_good": [item for item in items if item.session.outcome in meant_by(NOT_MET)],
        **_progress(request, batch),
    }
    return render(request, "orders/review/page.html", context)


@allow(Role.REVIEWER)
@reads_one_state
def review_order(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    if request.method == "POST" and "from_order" in request.POST:
        ticked = urlencode({"items": _ids(request.POST.getlist("items"))}, doseq=True)
        return redirect(f"{request.path}?{ticked}" if ticked else request.path)
    return _review(request, order)


@allow(Role.REVIEWER)
@reads_one_state
def review_run(request: Request, pk: int) -> HttpResponse:
    return _review(request, get_object_or_404(Run, pk=pk))


@allow(*STAFF)
def queue(request: Request) -> HttpResponse:
    groups = review_queue.waiting()
    context = {
        "title": _("Awaiting review"),
        "groups": groups,
        "instruments": sum(len(group.sessions) for group in groups),
        "first": next((group for group in groups if group.is_for(request.user)), None),
    }
    return render(request, "orders/review/queue.html", context)
