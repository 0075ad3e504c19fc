"""The findings of a recheck as staff see them, and the manager's form."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.access import Request, allow
from accounts.models import STAFF
from calibrations.recheck import Change
from certificates.models import Recheck, RecheckDecision, RecheckProgress, RecheckQuerySet, certificate_of
from certificates.rechecks import deciding, sweeping
from common import exports
from common.forms import PlainForm, acted, bound, form_page
from common.listing import PAGE_SIZE
from common.wording import joined, phrase

TITLE = _("Recheck of earlier results")
TABS = {"undecided": _("Awaiting a decision"), "to-do": _("Decided, still to do"), "all": _("All")}


class DecisionForm(PlainForm):
    action = forms.ChoiceField(label=_("Decision"), choices=[("", "—"), *RecheckDecision.Action.choices])
    note = forms.CharField(label=_("Note"), max_length=2000, help_text=_("Customers do not see it."))


class SeveralDecisionsForm(DecisionForm):
    chosen = forms.ModelMultipleChoiceField(
        Recheck.objects.listed(), error_messages={"required": _("Tick the sessions that this decision is for.")}
    )


def _rows_of(tab: str) -> RecheckQuerySet:
    if tab == "to-do":
        return deciding.still_to_carry_out()
    return Recheck.objects.undecided() if tab == "undecided" else Recheck.objects.current()


def _exported(rechecks: RecheckQuerySet) -> Iterator[list[Any]]:
    """A line for each figure that differs."""
    yield [
        *(_("Record number"), _("Certificate"), _("Customer"), _("Instrument"), _("Date of work"), _("Effect")),
        *(_("Quantity"), _("As issued"), _("By today's rules"), _("Reason")),
        *(_("Decision"), _("Note"), _("Who"), _("When")),
    ]
    for recheck in rechecks.iterator(200):
        session, decision = recheck.session, recheck.decision
        work = [session, certificate_of(session), session.customer, session.instrument, session.performed_on]
        decided = [decision.get_action_display(), decision.note, decision.by, decision.at] if decision else []
        for change in recheck.changes or [Change("", "", "")]:
            yield [*work, recheck.effect, *change, " ".join(recheck.reasons), *decided]


def _after_deciding(request: Request, recheck: Recheck) -> str:
    """On to the action itself; else to the session's finding, if that says who does it; else to those that remain."""
    recheck = Recheck.objects.get(pk=recheck.pk)
    if step := deciding.next_step(request.user, recheck):
        return step.url
    is_open = deciding.still_to_carry_out().filter(pk=recheck.pk).exists()
    return recheck.get_absolute_url() if is_open else reverse("rechecks")


@allow(*STAFF)
def recheck_list(request: Request) -> HttpResponseBase:
    counts = {tab: _rows_of(tab).count() for tab in TABS}
    tab = request.GET.get("show", "")
    if tab not in TABS:
        tab = next((name for name, count in counts.items() if count), "all")
    rows = _rows_of(tab).listed()
    if (kind := request.GET.get("export")) in exports.FORMATS:
        return exports.export(str(TITLE), kind, [(str(TITLE), _exported(rows))])
    form = bound(SeveralDecisionsForm, request)

    def act() -> str:
        given = form.cleaned_data
        decided, refused = deciding.decide_each(request.user, given["chosen"], given["action"], given["note"])
        for problem in refused:
            messages.error(request, problem)
        if decided:
            messages.success(request, phrase("Decisions recorded: %(count)s.", count=len(decided)))
        if len(decided) == 1 and not refused:
            return _after_deciding(request, decided[0])
        leaves_work = deciding.still_to_carry_out().filter(pk__in=[recheck.pk for recheck in decided]).exists()
        return reverse("rechecks") + ("?show=to-do" if leaves_work else "")

    if response := acted(request, form, act, done=""):
        return response
    page = Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "title": TITLE,
        "tabs": [(name, text, counts[name]) for name, text in TABS.items()],
        "tab": tab,
        "page": page,
        "rows": [(recheck, deciding.next_step(request.user, recheck)) for recheck in page],
        "form": form,
        "ticked": request.POST.getlist("chosen"),
        "progress": RecheckProgress.objects.order_by("pk").last(),
        "is_rechecking": sweeping.is_under_way(),
    }
    return render(request, "certificates/rechecks.html", context)


@allow(*STAFF)
def recheck_page(request: Request, pk: int) -> HttpResponse:
    recheck, form = get_object_or_404(Recheck.objects.listed(), pk=pk), bound(DecisionForm, request)

    def act() -> str:
        deciding.decide(request.user, recheck, form.cleaned_data["action"], form.cleaned_data["note"])
        return _after_deciding(request, recheck)

    session = recheck.session
    context: dict[str, Any] = {
        "recheck": recheck,
        "session": session,
        "certificate": certificate_of(session),
        "later": session.rechecks.filter(pk__gt=pk).order_by("pk").last(),
        "earlier": session.rechecks.filter(pk__lt=pk).order_by("pk"),
        "decisions": recheck.decisions.select_related("by").order_by("-pk"),
        "is_still_to_do": deciding.still_to_carry_out().filter(pk=pk).exists(),
        "next_step": deciding.next_step(request.user, recheck),
    }
    title = joined(" · ", _("Recheck"), session)
    return form_page(request, form, act, title, "certificates/recheck.html", _("Decision recorded"), **context)
