"""The list of sessions, and a session's own page, which is also where it is reviewed."""

import json
from typing import Any

from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts import history
from accounts.access import Request, allow
from accounts.audit import reference
from accounts.models import STAFF, Role
from calibrations import amendments, days, forms, last_time, review_plots
from calibrations.columns import SESSIONS, SessionFilters
from calibrations.corrections import corrections_table
from calibrations.entry.frozen import work_of
from calibrations.entry.work import Work
from calibrations.findings import findings_of
from calibrations.models import Session, Status
from calibrations.procedures import PROCEDURES, exhibits
from calibrations.services import mending, review, sessions
from calibrations.tracing import chain_of
from common import exports, jobs
from common.forms import ReasonForm, act_and_return, acted, bound, form_page
from common.listing import Link, list_page
from common.models import Job
from common.tables import Table
from common.transactions import reads_one_state
from common.wording import joined


@allow(*STAFF)
def session_list(request: Request) -> HttpResponseBase:
    actions = [Link(_("Receive an instrument"), reverse("receive-new"))] if request.user.is_technician else []
    return list_page(
        request, _("Sessions"), Session.objects.listed().order_by("-pk"), SESSIONS, SessionFilters, actions=actions
    )


def _exhibits(session: Session, work: Work) -> dict[str, Any]:
    procedure, submission = PROCEDURES[session.procedure], session.submission
    checks = json.loads(submission.outcome.monte_carlo_json) if submission else []
    found = findings_of(session, work)
    plots, tables = review_plots.result_plots(session, work), procedure.results(work)
    limits = exhibits.result_of(work)["limits"]
    return {
        "work": work,
        "found": found,
        "is_unusual": bool(found["warnings"] or found["disagrees"] or work.deviations() or session.note_to_reviewer),
        "main_plot": plots[0] if plots else None,
        "main_table": tables[0] if tables else None,
        "other_results": [*plots[1:], *tables[1:]],
        "limits": exhibits.limits_table(work),
        "limits_met": sum(limit["met"] for limit in limits),
        "closest_limits": review_plots.closest_limits(work),
        "courses": review_plots.shown_and_folded(review_plots.courses(session, work)),
        "last_time": last_time.exhibits(session, work),
        "budgets": procedure.budgets(work),
        "monte_carlo": checks and exhibits.monte_carlo_table(work, checks),
        "readings": exhibits.readings_tables(work),
        "unused": exhibits.unused_table(work),
        "entries": exhibits.entries_table(work),
        "corrections": corrections_table(session, work.layout),
        "sources": exhibits.sources_table(work),
        "chain": chain_of(submission) if submission else [],
    }


def _decision(request: Request, session: Session, work: Work | None) -> dict[str, Any]:
    """Return what the page says of whether this reader may approve."""
    obstacles = [str(text) for text in review.obstacles(session, work)]
    not_approver = review.why_not_approver(request.user, session)
    has_result = work is not None and work.result["verdict"] != "incomplete"
    return {
        "obstacles": obstacles,
        "not_approver": not_approver,
        "has_preview": has_result,
        "may_approve": has_result and not obstacles and not not_approver,
    }


def _tone(session: Session, context: dict[str, Any]) -> str:
    """Return the colour of the answer with which the page opens. Only a good instrument, once approved, is green."""
    outcome = session.outcome_badge.tone if session.outcome_badge else ""
    if context.get("obstacles") or outcome == "bad":
        return "bad"
    if session.status == Status.APPROVED:
        return outcome or "info"
    is_unusual = context.get("is_unusual") or context["withdrawals"] or session.amends_id or session.returned_because
    return "warn" if is_unusual or outcome == "warn" else "info"


@allow(*STAFF)
@reads_one_state
def session_page(request: Request, pk: int) -> HttpResponse:
    """Posting to it approves; a wrong password then comes back on the page that was being read."""
    session = get_object_or_404(
        Session.objects.select_related("instrument", "customer", "receipt", "submission"), pk=pk
    )
    work = work_of(session)
    deviations = work.deviations() if work else []
    is_open = session.status in (Status.DRAFT, Status.SUBMITTED)
    withdrawals = amendments.warnings(session) if is_open else []
    is_reviewing = session.status == Status.SUBMITTED and not mending.may_take_back(request.user, session)
    initial = {"submission": session.submission_id}
    form = bound(forms.ApproveForm, request, deviations=deviations, withdrawals=withdrawals, initial=initial)

    def act() -> Session:
        given = form.cleaned_data
        review.approve(
            request.user, session, given["submission"], given["password"], given.get("accepted", ()), request
        )
        return session

    if approved := acted(request, form, act, _("Approved.")):
        return approved
    context = {
        "session": session,
        "title": session.number,
        "form": form,
        "withdrawals": withdrawals,
        "days_of_work": days.span(days.days_of(session)),
        "unstated": days.unstated(session),
        "attachments": session.attachments.all(),
        "may_take_back": mending.may_take_back(request.user, session),
        "may_add_note": is_open and request.user.is_technician and not is_reviewing,
        "may_attach": session.status == Status.DRAFT and request.user.is_technician,
        "amendment": session.amendment if session.status == Status.APPROVED else None,
        "owed": Job.objects.filter(page=reference(session)),
        **(_exhibits(session, work) if work else {}),
    }
    if session.status == Status.DRAFT and work:
        context["obstacles"] = amendments.problems(session, work)
    elif session.status == Status.SUBMITTED:
        context |= _decision(request, session, work)
    context["tone"] = _tone(session, context)
    return render(request, "calibrations/session.html", context)


@allow(Role.REVIEWER)
def return_session(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    obstacles = review.obstacles(session, work_of(session)) if session.status == Status.SUBMITTED else []
    form = bound(forms.ReturnForm, request, obstacles=obstacles)

    def act() -> Session:
        review.return_to_draft(request.user, session, form.cleaned_data["reason"])
        return session

    title = joined(" · ", _("Return to the technician"), session)
    return form_page(request, form, act, title, done=_("Returned."), submit=_("Return"))


@allow(Role.TECHNICIAN, Role.MANAGER)
def cancel(request: Request, pk: int) -> HttpResponse:
    session, form = get_object_or_404(Session, pk=pk), bound(ReasonForm, request)

    def act() -> Session:
        sessions.cancel(request.user, session, form.cleaned_data["reason"])
        return session

    intro = _("The session and its readings are kept, but can't be changed or submitted any more.")
    return form_page(
        request, form, act, joined(" · ", _("Cancel the session"), session), intro=intro, submit=_("Cancel the session")
    )


@allow(*STAFF)
@require_POST
def retry(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    return act_and_return(request, lambda: jobs.retry_failed(reference(session)), session)


@allow(*STAFF)
def session_history(request: Request, pk: int) -> HttpResponseBase:
    session = get_object_or_404(Session, pk=pk)
    return list_page(request, joined(" · ", _("History"), session), history.entries_of(session), history.columns())


@allow(*STAFF)
def export(request: Request, pk: int, form: str) -> HttpResponseBase:
    session = get_object_or_404(Session, pk=pk)
    work, procedure = work_of(session), PROCEDURES[session.procedure]
    if work is None or form not in exports.FORMATS:
        raise Http404
    shown = (
        *procedure.results(work),
        exhibits.limits_table(work),
        *procedure.budgets(work),
        *exhibits.readings_tables(work),
    )
    return exports.export_tables(session.number, form, [table for table in shown if isinstance(table, Table)])
