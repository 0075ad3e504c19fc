"""Merging duplicates: pick the other, see what will happen, give a reason."""

from collections.abc import Callable, Sequence
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.access import Request, allow
from accounts.models import Role
from common.forms import ReasonForm, bound, form_page
from common.listing import Column, Link, matching, tabulate
from common.wording import joined
from instruments.duplicates import similar_customers, similar_instruments
from instruments.models import Customer, Instrument
from orders.services import merging

CANDIDATES_SHOWN = 20
LONGEST_ID = 18
MOVED_NAMES = {
    "instruments": _("Instruments"),
    "orders": _("Orders"),
    "sessions": _("Sessions"),
    "certificates": _("Certificates"),
}


def _comparison(plan: merging.Plan) -> dict[str, Any]:
    """Return the particulars of both, and what they will be, for `common/rows.html`."""
    rows = []
    for name, afterwards in plan.values.items():
        field = plan.kept._meta.get_field(name)
        values = [getattr(plan.duplicate, name), getattr(plan.kept, name), afterwards]
        if any(values):
            labels = dict(field.flatchoices)
            rows.append([field.verbose_name, *(labels.get(value, value) for value in values)])
    columns = [
        Column(_("Particulars"), lambda row: row[0]),
        Column(_("The duplicate"), lambda row: row[1]),
        Column(_("The one kept"), lambda row: row[2]),
        Column(_("After the merge"), lambda row: row[3]),
    ]
    return tabulate(rows, columns)


def _picked(request: Request, among: QuerySet[Any]) -> Any:
    given = request.GET.get("duplicate", "")
    return get_object_or_404(among, pk=given) if given.isdecimal() and len(given) <= LONGEST_ID else None


def _picking_page(request: Request, kept: Any, among: QuerySet[Any], similar: Sequence[Any]) -> HttpResponse:
    query = request.GET.get("q", "")
    found = matching(among.exclude(pk=kept.pk), query).order_by("pk")[:CANDIDATES_SHOWN] if query else similar
    context = {
        "title": joined(": ", _("Merge a duplicate"), kept),
        "query": query,
        "candidates": [row for row in found if row != kept],
    }
    return render(request, "orders/merge_pick.html", context)


def _preview_page(request: Request, plan: merging.Plan, merge: Callable[..., Any], route: str) -> HttpResponse:
    form = bound(ReasonForm, request)
    other_way = f"{reverse(route, args=[plan.duplicate.pk])}?duplicate={plan.kept.pk}"
    return form_page(
        request,
        form,
        lambda: merge(request.user, plan.kept, plan.duplicate, form.cleaned_data["reason"]),
        joined(": ", _("Merge a duplicate"), plan.kept),
        "orders/merge.html",
        _("Merged."),
        plan=plan,
        comparison=_comparison(plan),
        moved=[(MOVED_NAMES[name], count) for name, count in plan.moved.items()],
        other_way=Link(_("Keep the other one instead"), other_way),
        submit=_("Merge"),
    )


@allow(Role.MANAGER)
def merge_customers(request: Request, pk: int) -> HttpResponse:
    kept = get_object_or_404(Customer, pk=pk)
    if duplicate := _picked(request, Customer.objects.all()):
        plan = merging.plan_for_customers(kept, duplicate)
        return _preview_page(request, plan, merging.merge_customers, "customer-merge")
    return _picking_page(request, kept, Customer.objects.all(), similar_customers(kept.name, kept.tax_code))


@allow(Role.MANAGER)
def merge_instruments(request: Request, pk: int) -> HttpResponse:
    kept = get_object_or_404(Instrument, pk=pk)
    if duplicate := _picked(request, Instrument.objects.all()):
        plan = merging.plan_for_instruments(kept, duplicate)
        return _preview_page(request, plan, merging.merge_instruments, "instrument-merge")
    owner = kept.customer
    return _picking_page(request, kept, owner.instruments.all(), similar_instruments(owner, kept.serial))
