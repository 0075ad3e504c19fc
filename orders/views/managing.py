"""The board, assigning work, and the report for a period."""

from datetime import date, timedelta
from typing import Any

from dateutil.relativedelta import relativedelta
from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.models import STAFF, Role, check_period
from common import clock
from common.forms import DayField, PlainForm
from common.listing import Link
from common.wording import joined, phrase
from instruments.models import Order, Receipt
from orders import board, report_exhibits
from orders.report import Report
from orders.services import assigning

MOST_LINES = 300
NOBODY = "nobody"


def _is_wanted(line: board.Line, request: Request) -> bool:
    """Return whether a line passes the filters that the board's own links set."""
    stage, person = request.GET.get("stage"), request.GET.get("person")
    if stage and line.stage != stage:
        return False
    if person:
        holder = str(line.person.pk) if line.person else NOBODY
        if holder != person or line.stage not in board.AT_THE_BENCH:
            return False
    return bool(line.days_late) or "late" not in request.GET


@allow(*STAFF)
def board_page(request: Request) -> HttpResponse:
    lines = board.lines()
    wanted = [line for line in lines if _is_wanted(line, request)]
    shown = wanted[:MOST_LINES]
    may_assign = request.user.is_manager and any(line.can_be_assigned for line in shown)
    context = {
        "title": _("Work board"),
        "figures": board.figures(lines),
        "lines": shown,
        "left_out": len(wanted) - len(shown),
        "technicians": list(assigning.technicians()) if may_assign else [],
    }
    return render(request, "orders/board.html", context)


class AssignForm(PlainForm):
    items = forms.ModelMultipleChoiceField(Receipt.objects.select_related("instrument"), required=False)
    assignee = forms.ModelChoiceField(assigning.technicians(), required=False)

    def clean(self) -> dict[str, Any]:
        if not self.data.get("assignee") and "unassign" not in self.data:
            raise forms.ValidationError(_("Choose a technician."))
        return super().clean()


def _assign(request: Request, order: Order | None) -> None:
    """Assign the ticked items, and say how it went. On an order's page, no tick means all that are at the bench."""
    form = AssignForm(request.POST)
    if not form.is_valid():
        messages.error(request, joined(" ", *(text for texts in form.errors.values() for text in texts)))
        return
    items = list(form.cleaned_data["items"])
    if order and not items:
        items = [line.item for line in board.lines(order.items.all()) if line.can_be_assigned]
    if not items:
        messages.error(request, _("Tick the items to assign."))
        return
    person = None if "unassign" in request.POST else form.cleaned_data["assignee"]
    assigned = assigning.assign_all(request.user, items, person)
    if assigned.done and person:
        messages.success(request, phrase("Assigned to %(person)s: %(count)s.", person=person, count=len(assigned.done)))
    elif assigned.done:
        messages.success(request, phrase("No longer assigned: %(count)s.", count=len(assigned.done)))
    for item, reason in assigned.refused:
        messages.error(request, joined(": ", item, reason))


@allow(Role.MANAGER)
@require_POST
def assign_on_board(request: Request) -> HttpResponse:
    _assign(request, None)
    filters = request.GET.urlencode()
    return redirect(f"{reverse('board')}?{filters}" if filters else "board")


@allow(Role.MANAGER)
@require_POST
def assign_in_order(request: Request, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    _assign(request, order)
    return redirect(order)


class PeriodForm(PlainForm):
    since = DayField(label=_("From"))
    until = DayField(label=_("To"))

    def clean(self) -> dict[str, Any]:
        check_period(self.cleaned_data.get("since"), self.cleaned_data.get("until"), "until")
        return super().clean()


def _usual_periods(today: date) -> list[Link]:
    month, year = today.replace(day=1), today.replace(month=1, day=1)
    quarter = month - relativedelta(months=(today.month - 1) % 3)
    one_day = timedelta(days=1)
    periods = [
        (_("This month"), month, today),
        (_("Last month"), month - relativedelta(months=1), month - one_day),
        (_("This quarter"), quarter, today),
        (_("Last quarter"), quarter - relativedelta(months=3), quarter - one_day),
        (_("This year"), year, today),
        (_("Last year"), year - relativedelta(years=1), year - one_day),
    ]
    return [Link(name, f"?since={since:%d/%m/%Y}&until={until:%d/%m/%Y}") for name, since, until in periods]


@allow(Role.MANAGER)
def report_page(request: Request) -> HttpResponseBase:
    today = clock.today()
    this_month = {"since": today.replace(day=1), "until": today}
    form = PeriodForm(this_month | request.GET.dict())
    context: dict[str, Any] = {"title": _("Report"), "form": form, "periods": _usual_periods(today)}
    if form.is_valid():
        report = Report(**form.cleaned_data)
        if request.GET.get("export") == "xlsx":
            return report_exhibits.workbook(report)
        context["report"] = report
        context["address"] = f"?since={report.since:%d/%m/%Y}&until={report.until:%d/%m/%Y}"
        context["summary"] = report_exhibits.summary(report)
        context["breakdowns"] = report_exhibits.breakdowns(report)
    return render(request, "orders/report.html", context)
