"""Each role's answer to "what needs me now?"."""

from collections.abc import Sequence
from statistics import median

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.access import SIGNED_IN, Request, allow
from accounts.models import STAFF, Laboratory, User
from calibrations.models import Approval
from calibrations.views.intake import open_requests
from certificates.documents import signing
from certificates.models import Recheck, RecheckProgress
from certificates.rechecks import deciding, sweeping
from common import clock
from common.briefs import SHOWN, Brief, Panel, Tally
from common.jobs import CannotYetError
from common.models import Job
from common.wording import Text
from instruments.columns import standard_due_on, standard_standing, standards_at_risk
from instruments.filters import due_within
from instruments.models import Standard
from instruments.models.register import DUE_SOON_DAYS
from instruments.services.register import CLERKS
from orders import board, review_queue
from overview import checklist, work
from overview.due import NOTHING, card_standing, cards_running_out

TURNAROUND_SAMPLE = 100


def _queue_of(user: User) -> str:
    return reverse("review-queue") if user.is_reviewer else reverse("sessions") + "?status=submitted"


def _tallies(
    user: User, lines: Sequence[board.Line], waiting: Sequence[review_queue.Waiting], at_risk: Sequence[Standard]
) -> list[Tally]:
    """Return the figures with which the page opens, each a link to what it counts."""
    figures, address = board.figures(lines), reverse("board")
    at_the_bench = sum(load.items for load in figures.loads)
    submitted = sum(len(group.sessions) for group in waiting)
    return [
        Tally(_("Late"), "alarm-clock", figures.late, f"{address}?late", "bad"),
        Tally(_("At the bench"), "thermometer", at_the_bench, address),
        Tally(_("Awaiting review"), "stamp", submitted, _queue_of(user)),
        Tally(_("To hand back"), "package-check", work.finished_items().count(), f"{address}?stage=ready"),
        Tally(_("Standards at risk"), "ruler", len(at_risk), reverse("due-standards"), "warn"),
    ]


def _decided_rechecks() -> Panel:
    rows = []
    for recheck in deciding.still_to_carry_out().listed()[:SHOWN]:
        details = [recheck.session.instrument, recheck.decision and recheck.decision.get_action_display()]
        rows.append(Brief(recheck, recheck.get_absolute_url(), details))
    return Panel(_("Decided after the recheck, still to do"), "history", rows, reverse("rechecks") + "?show=to-do")


def _to_do(user: User, lines: Sequence[board.Line], waiting: Sequence[review_queue.Waiting]) -> list[Panel]:
    """Return this person's next actions, the most pressing first."""
    panels = []
    if user.is_technician:
        drafts, all_drafts = work.drafts_of(user), reverse("sessions") + "?status=draft"
        no_drafts = _("No drafts. Start the work on a received instrument to open one.")
        panels += [
            Panel(_("Returned to me"), "undo-2", work.returned(drafts), all_drafts),
            Panel(_("My drafts"), "thermometer", work.at_the_bench(drafts, lines), all_drafts, no_drafts),
            Panel(_("Not started yet"), "inbox", work.to_start(lines, user), reverse("runs")),
        ]
    if user.is_reviewer or user.is_manager:
        all_reviewed = _("Nothing awaits review.")
        panels += [
            Panel(_("Awaiting review"), "stamp", work.to_review(waiting), _queue_of(user), all_reviewed),
            Panel(_("Late, or promised for today"), "alarm-clock", work.late(lines), reverse("board")),
        ]
    panels.append(_decided_rechecks())
    if user.has_role(*CLERKS):
        ready = reverse("board") + "?stage=ready"
        panels.append(Panel(_("To hand back"), "package-check", work.to_hand_back(lines), ready))
    return panels


def _to_watch(user: User, at_risk: Sequence[Standard]) -> list[Panel]:
    """Return what will become work: standards and cards that run out, requests, and instruments that fall due."""
    standards, cards, requests, due = [], [], [], []
    for standard in at_risk[:SHOWN]:
        details = [standard.serial, standard_due_on(standard)]
        standards.append(Brief(standard.name, standard.get_absolute_url(), details, [standard_standing(standard)]))
    if user.is_manager:
        for card in cards_running_out()[:SHOWN]:
            person = reverse("user", args=[card.user_id])
            cards.append(Brief(card.user, person, [card.number, card.valid_until], [card_standing(card)]))
    for asked in open_requests()[:SHOWN]:
        instrument = asked.instrument
        requests.append(Brief(instrument, instrument.get_absolute_url(), [instrument.customer, asked.asked_on]))
    for instrument in due_within(DUE_SOON_DAYS).select_related("customer").order_by("due_on")[:SHOWN]:
        address = instrument.get_absolute_url()
        due.append(Brief(instrument, address, [instrument.customer, instrument.due_on], [instrument.standing]))
    return [
        Panel(_("Standards at risk"), "ruler", standards, reverse("due-standards")),
        Panel(_("Verifiers' cards"), "id-card", cards, reverse("due-cards")),
        Panel(_("Requests for recalibration"), "mail", requests, reverse("requests")),
        Panel(_("Instruments due"), "calendar-clock", due, reverse("due"), NOTHING),
    ]


def _turnaround() -> dict[str, float] | None:
    """Days from receipt to approval, over the latest approvals."""
    latest = Approval.objects.order_by("-pk").values_list("at", "session__receipt__received_on", "session__amends")
    days = [
        (timezone.localdate(at) - received).days for at, received, amends in latest[:TURNAROUND_SAMPLE] if not amends
    ]
    return {"median": float(median(days)), "longest": max(days), "count": len(days)} if days else None


def _key_warning() -> Text:
    """Return a warning if the signing key expires soon."""
    try:
        key = signing.stored_key(Laboratory.current())
    except CannotYetError:
        return ""  # the certificates that wait for the key say why
    return key.expiry_warning if key else ""


@allow(*SIGNED_IN)
def home(request: Request) -> HttpResponse:
    user = request.user
    if not user.is_staff:
        return redirect("portal")
    lines, waiting, at_risk = work.unfinished_lines(), review_queue.waiting(), standards_at_risk()
    context = {
        "today": clock.today(),
        "tallies": _tallies(user, lines, waiting, at_risk),
        "to_do": _to_do(user, lines, waiting),
        "to_watch": _to_watch(user, at_risk),
        "turnaround": _turnaround() if user.is_manager else None,
        **(checklist.context() if user.is_manager else {}),
        "stuck": Job.objects.filter(error__isnull=False).first(),
    }
    if user.is_manager:
        context |= {"undecided": Recheck.objects.undecided().count(), "is_rechecking": sweeping.is_under_way()}
        context["key_warning"] = _key_warning()
    return render(request, "overview/home.html", context)


@allow(*STAFF)
def manage(request: Request) -> HttpResponse:
    return render(request, "overview/manage.html", {"was_upgraded": RecheckProgress.objects.exists()})
