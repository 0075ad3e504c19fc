"""Each role's answer to "what needs me now?"."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import median
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.access import SIGNED_IN, Request, allow
from accounts.models import STAFF, User
from calibrations.columns import SESSIONS
from calibrations.models import Approval, Session, Status
from calibrations.views.intake import REQUESTS, open_requests
from certificates.models import Recheck, RecheckProgress
from certificates.rechecks import deciding, sweeping
from common.listing import Column, Link, link, tabulate
from common.models import Job
from common.wording import Text
from instruments.columns import INSTRUMENTS, STANDARDS, standards_at_risk
from instruments.filters import due_within
from instruments.models import Receipt
from instruments.models.register import DUE_SOON_DAYS
from orders import board
from overview import checklist
from overview.due import CARDS, cards_running_out

SHOWN, TURNAROUND_SAMPLE = 8, 100
_BRIEFLY = [SESSIONS[1], SESSIONS[2], SESSIONS[4]]


class Panel(NamedTuple):
    title: Text
    listed: dict[str, Any]
    more: str
    empty: Text = ""
    """What it says with no rows; without it, an empty panel is left out."""


def _panel(title: Text, rows: Iterable[Any], columns: Sequence[Column], more: str, empty: Text = "") -> Panel:
    return Panel(title, tabulate(rows, columns), more, empty)


def _technicians_panels(user: User) -> Iterator[Panel]:
    yield _panel(_("Assigned to me"), board.assigned_to(user)[:SHOWN], board.COLUMNS, reverse("runs"))
    drafts = Session.objects.listed().filter(status=Status.DRAFT)
    mine = drafts.filter(
        Q(performed_by=user) | Exists(Session.editors.through.objects.filter(session=OuterRef("pk"), user=user))
    )
    resume = Column(_("Record number"), lambda session: Link(session, reverse("entry", args=[session.pk])))
    why = Column(_("Returned because"), lambda session: session.returned_because)
    all_drafts = reverse("sessions") + "?status=draft"
    yield _panel(
        _("Returned to me"),
        mine.exclude(returned_because="").order_by("pk")[:SHOWN],
        [resume, SESSIONS[1], why],
        all_drafts,
    )
    nothing = _("No drafts. Receive an instrument to start one.")
    yield _panel(
        _("My drafts"),
        mine.filter(returned_because="").order_by("-pk")[:SHOWN],
        [resume, *_BRIEFLY],
        all_drafts,
        nothing,
    )
    unfinished = Session.objects.filter(receipt=OuterRef("pk"), status__in=[Status.DRAFT, Status.SUBMITTED])
    idle = (
        Receipt.objects.filter(~Exists(unfinished), returned_on=None)
        .select_related("instrument__customer")
        .order_by("pk")
    )
    columns = [*REQUESTS[:2], Column(_("Received on"), lambda receipt: receipt.received_on)]
    yield _panel(_("To hand back"), idle[:SHOWN], columns, reverse("instruments") + "?state=here")


def _panels(user: User) -> Iterator[Panel]:
    if user.is_technician:
        yield from _technicians_panels(user)
    waiting = Session.objects.listed().filter(status=Status.SUBMITTED).order_by("pk")[:SHOWN]
    columns = [Column(_("Record number"), link), *_BRIEFLY, SESSIONS[7]]
    nothing = _("Nothing awaits review.") if user.is_reviewer else ""
    queue = reverse("review-queue") if user.is_reviewer else reverse("sessions") + "?status=submitted"
    yield _panel(_("Awaiting review"), waiting, columns, queue, nothing)
    decided = [
        Column(_("Record number"), link),
        Column(_("Instrument"), lambda recheck: recheck.session.instrument),
        Column(_("Decision"), lambda recheck: recheck.decision.get_action_display()),
    ]
    still_to_do = deciding.still_to_carry_out().listed()[:SHOWN]
    yield _panel(_("Decided after the recheck, still to do"), still_to_do, decided, reverse("rechecks") + "?show=to-do")
    yield _panel(_("Requests for recalibration"), open_requests()[:SHOWN], REQUESTS[:3], reverse("requests"))
    yield _panel(
        _("Standards at risk"), standards_at_risk()[:SHOWN], [STANDARDS[0], *STANDARDS[3:]], reverse("due-standards")
    )
    due = due_within(DUE_SOON_DAYS).select_related("customer").order_by("due_on")[:SHOWN]
    columns = [INSTRUMENTS[0], INSTRUMENTS[4], *INSTRUMENTS[7:]]
    yield _panel(_("Instruments due"), due, columns, reverse("due"), _("Nothing is due in the next 60 days."))
    if user.is_manager:
        yield _panel(_("Verifiers' cards"), cards_running_out()[:SHOWN], CARDS, reverse("due-cards"))


def _turnaround() -> dict[str, float] | None:
    """Days from receipt to approval, over the latest approvals."""
    latest = Approval.objects.order_by("-pk").values_list("at", "session__receipt__received_on", "session__amends")
    days = [
        (timezone.localdate(at) - received).days for at, received, amends in latest[:TURNAROUND_SAMPLE] if not amends
    ]
    return {"median": float(median(days)), "longest": max(days), "count": len(days)} if days else None


@allow(*SIGNED_IN)
def home(request: Request) -> HttpResponse:
    user = request.user
    if not user.is_staff:
        return redirect("portal")
    context = {
        "panels": [panel for panel in _panels(user) if panel.listed["rows"] or panel.empty],
        "turnaround": _turnaround(),
        **(checklist.context() if user.is_manager else {}),
        "stuck": Job.objects.filter(error__isnull=False).first(),
    }
    if user.is_manager:
        context |= {"undecided": Recheck.objects.undecided().count(), "is_rechecking": sweeping.is_under_way()}
    return render(request, "overview/home.html", context)


@allow(*STAFF)
def manage(request: Request) -> HttpResponse:
    return render(request, "overview/manage.html", {"was_upgraded": RecheckProgress.objects.exists()})
