"""A run's pages: ticking the items that wait, entering for all sensors, and submitting them."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.models import STAFF, Role
from calibrations import forms
from calibrations.entry import run_table
from calibrations.entry.acknowledgement import acknowledgement
from calibrations.entry.assessment import Assessment, unqualified
from calibrations.entry.run_page import RESULTS, RunPage, run_slug
from calibrations.models import NEVER_SUBMITTED, Run, Session, Status
from calibrations.services import runs, sessions
from calibrations.views.entry import offer_buttons, saving
from common import clock
from common.forms import act_and_return
from common.listing import matching
from instruments.models import Instrument, Receipt

MOST_WAITING_SHOWN = 300
MOST_REASONS_SHOWN = 2


def _ids(texts: Sequence[str]) -> list[int]:
    return [int(text) for text in texts if text.isdecimal() and len(text) < 15]


def _name_refused(request: Request, refused: Sequence[runs.Refusal]) -> None:
    for item, reasons in refused:
        messages.error(request, f"{item.instrument}: {' '.join(reasons[:MOST_REASONS_SHOWN])}")


@allow(*STAFF)
def waiting(request: Request) -> HttpResponse:
    """The open runs, and the items to tick for a new run or for the run `?run=`."""
    query, run_ids = request.GET.get("q", "").strip(), _ids(request.GET.getlist("run"))
    items = runs.waiting_items().select_related("instrument__customer", "order", "assigned_to")
    if query:
        of_instruments = items.filter(instrument__in=matching(Instrument.objects.all(), query))
        items = of_instruments | matching(items, query, "order__search_text")
    items = items.order_by(F("order__promised_on").asc(nulls_last=True), "pk")
    shown = list(items[: MOST_WAITING_SHOWN + 1])
    drafts = Session.objects.filter(NEVER_SUBMITTED).listed().order_by("pk")
    open_runs: dict[int, list[Session]] = {}
    lone_drafts = {}
    for draft in drafts:
        if draft.run_id:
            open_runs.setdefault(draft.run_id, []).append(draft)
        else:
            lone_drafts[draft.receipt_id] = draft
    context = {
        "items": [(item, lone_drafts.get(item.pk)) for item in shown[:MOST_WAITING_SHOWN]],
        "has_more": len(shown) > MOST_WAITING_SHOWN,
        "open_runs": list(open_runs.items()),
        "run": get_object_or_404(Run, pk=run_ids[0]) if run_ids else None,
        "ticked": _ids(request.GET.getlist("items")),
        "query": query,
        "most_in_a_run": sessions.MOST_IN_A_RUN,
    }
    return render(request, "calibrations/runs/waiting.html", context)


@allow(Role.TECHNICIAN)
@require_POST
def start(request: Request) -> HttpResponse:
    """Start the ticked items; with none ticked on an order's page, all of that order's that wait."""
    ticked, orders = _ids(request.POST.getlist("items")), _ids(request.POST.getlist("of_order"))
    items = Receipt.objects.filter(pk__in=ticked) if ticked else runs.waiting_items().filter(order__in=orders)
    if not items:
        messages.error(request, _("Tick the items to work on."))
        return redirect("runs")
    if run_ids := _ids(request.POST.getlist("run")):
        run = get_object_or_404(Run, pk=run_ids[0])
        _name_refused(request, runs.add_all(request.user, run, items.order_by("pk")))
        return redirect("run-step", run.pk, "set-up")
    started = runs.start(request.user, items.order_by("pk"))
    _name_refused(request, started.refused)
    targets = [reverse("run-step", args=[run.pk, "set-up"]) for run in started.runs]
    targets += [reverse("entry-step", args=[session.pk, "set-up"]) for session in started.singles]
    if len(targets) > 1:
        others = [f"{_('Bath run')} {run}" for run in started.runs] + [str(s.instrument) for s in started.singles]
        text = _("These can't share this bath, and were opened apart: %(names)s.")
        messages.info(request, text % {"names": "; ".join(others[1:])})
        if any(len(runs.drafts_of(run)) == sessions.MOST_IN_A_RUN for run in started.runs):
            messages.info(request, str(sessions.limit_of_a_run()))
    return redirect(targets[0] if targets else "runs")


def _table(run: Run, assessed: Sequence[Assessment] = ()) -> dict[str, Any]:
    sensors = runs.sensors_of(run)
    return {"run": run, "plan": run_table.plan_of(sensors), "rows": run_table.rows_of(sensors, assessed)}


def _live(page: RunPage) -> dict[str, Any]:
    """The parts of the page that each save draws anew."""
    context = {
        "page": page,
        "offers": offer_buttons(page.offers(), page.all.inputs.entries),
        "address": reverse("run-page", args=[page.run.pk]) + "work/",
    }
    templates = {"steps": "entry/steps", "offers": "entry/offers", "panel": "runs/panel"}
    if page.step is RESULTS:
        context |= _table(page.run, page.members)
        templates["table"] = "runs/table"
    parts = {name: render_to_string(f"calibrations/{template}.html", context) for name, template in templates.items()}
    return page.state() | {"parts": parts}


@allow(*STAFF)
def run_page(request: Request, pk: int) -> HttpResponse:
    """The run's table. Whoever can go on with its work is taken to the first step that is still to do."""
    run = get_object_or_404(Run, pk=pk)
    drafts = runs.drafts_of(run)
    if drafts and not unqualified(request.user, drafts[0].procedure, clock.today()):
        steps = RunPage(run, drafts, "").navigation()
        to_do = (item["step"] for item in steps if item["kind"] in ("missing", "error"))
        return redirect("run-step", pk, next(to_do, RESULTS).slug)
    context = _table(run)
    sensors = [row.session for row in context["rows"]]
    context["orders"] = list(dict.fromkeys(sensor.receipt.order for sensor in sensors if sensor.receipt.order))
    context["awaits_review"] = any(sensor.status == Status.SUBMITTED for sensor in sensors)
    return render(request, "calibrations/runs/run.html", context)


@allow(Role.TECHNICIAN)
def step(request: Request, pk: int, slug: str) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    drafts = runs.drafts_of(run)
    if not drafts or unqualified(request.user, drafts[0].procedure, clock.today()):
        return redirect("run-page", pk)
    page = RunPage(run, drafts, run_slug(slug))
    if page.step.slug != slug:
        return redirect("run-step", pk, page.step.slug)
    live = _live(page)
    context = {"page": page, "run": run, "parts": live.pop("parts"), "state": live, "is_last": page.step is RESULTS}
    context["most_in_a_run"] = sessions.MOST_IN_A_RUN
    return render(request, "calibrations/runs/step.html", context)


@allow(Role.TECHNICIAN)
@require_POST
def save(request: Request, pk: int, slug: str) -> HttpResponse:
    get_object_or_404(Run, pk=pk)

    def live() -> dict[str, Any]:
        run = Run.objects.get(pk=pk)
        if not (drafts := runs.drafts_of(run)):
            raise runs.all_submitted()
        return _live(RunPage(run, drafts, slug))

    return saving(request, f"r{pk}", live, lambda stored: acknowledgement(stored, slug))


@allow(Role.TECHNICIAN)
@require_POST
def end_exception(request: Request, pk: int, slug: str) -> HttpResponse:
    run, topic = get_object_or_404(Run, pk=pk), request.POST.get("topic", "")
    sensors, target = _ids(request.POST.getlist("sensors")), reverse("run-step", args=[pk, slug])
    return act_and_return(request, lambda: runs.end_exception(request.user, run, topic, sensors), target)


@allow(Role.TECHNICIAN)
@require_POST
def submit(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    pairs = [_ids(pair.split(":")) for pair in request.POST.get("version", "").split()]
    versions = {pair[0]: pair[1] for pair in pairs if len(pair) == 2}
    try:
        submitted, refused = runs.submit_all(request.user, run, versions, request.POST.get("note_to_reviewer", ""))
    except ValidationError as error:
        messages.error(request, error.messages[0])
        return redirect("run-step", pk, RESULTS.slug)
    if submitted:
        messages.success(request, _("Submitted for review: %(count)s.") % {"count": len(submitted)})
    _name_refused(request, refused)
    return redirect("run-step", pk, RESULTS.slug) if refused else redirect("run-page", pk)


@allow(Role.TECHNICIAN)
def of_session(request: Request, pk: int) -> HttpResponse:
    """Go to a draft's run, or to the items that it could share one with. A POST adds the draft `session` to it."""
    lead = get_object_or_404(Session, pk=pk, status=Status.DRAFT)
    if request.method != "POST":
        if lead.is_in_a_run:
            return redirect("run-page", lead.run_id)
        return redirect(f"{reverse('runs')}?items={lead.receipt_id}")
    form = forms.JoinForm(request.POST, lead=lead)

    def join() -> None:
        if not form.is_valid():
            raise ValidationError(_("Choose one of the options."))
        sessions.join_run(request.user, form.cleaned_data["session"], lead)

    return act_and_return(request, join, request.path)


@allow(Role.TECHNICIAN)
@require_POST
def leave(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    return act_and_return(request, lambda: sessions.leave_run(request.user, session), session, _("Saved."))
