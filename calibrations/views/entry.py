"""The entry page, its autosave and its paste."""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.models import Role
from calibrations.entry.acknowledgement import Stored, acknowledgement
from calibrations.entry.layout import Offer
from calibrations.entry.page import SUBMIT, Page
from calibrations.entry.sent import Change as Change
from calibrations.entry.sent import Changes as Changes
from calibrations.entry.sent import name_refusals, read_changes
from calibrations.models import Run, Session, Status
from calibrations.procedures import layout_of
from calibrations.services import entries, runs
from calibrations.services.entries import Edit
from calibrations.views.paste import paste as paste
from common.errors import ConflictError, error_body
from common.json_input import parse_object
from common.text import tidy
from common.transactions import writing
from common.wording import Text


def _session(pk: int) -> Session:
    return get_object_or_404(Session.objects.select_related("instrument", "customer", "receipt", "performed_by"), pk=pk)


def offer_buttons(offers: Sequence[Offer], stored: Mapping[str, str]) -> list[tuple[Text, str]]:
    """Each offer's label, and its changes as JSON: the key, the old text and the new."""
    return [
        (offer.label, json.dumps([(key, stored.get(key, ""), text) for key, text in offer.changes.items()]))
        for offer in offers
    ]


def _live(page: Page) -> dict[str, Any]:
    """The parts of the page that each save draws anew."""
    context = {
        "page": page,
        "session": page.session,
        "verdict": page.verdict(),
        "offers": offer_buttons(page.offers(), page.session.entries),
    }
    context["address"] = reverse("entry", args=[page.session.pk])
    parts = {
        name: render_to_string(f"calibrations/entry/{name}.html", context) for name in ("steps", "panel", "offers")
    }
    return page.state() | {"parts": parts}


@allow(Role.TECHNICIAN)
def entry(request: Request, pk: int, slug: str = "") -> HttpResponse:
    session = _session(pk)
    if session.status != Status.DRAFT:
        return redirect(session)
    entries.require_performer(request.user, session.procedure, session.performed_on)
    page = Page(session, slug)
    if page.step.slug != slug:
        to_do = (item["step"] for item in page.navigation() if item["kind"] in ("missing", "error"))
        return redirect("entry-step", pk, next(to_do, SUBMIT).slug)
    live = _live(page)
    context = {
        "page": page,
        "session": session,
        "parts": live.pop("parts"),
        "state": live,
        "is_last": page.step is SUBMIT,
        "needs_reason": session.changes_need_a_reason,
        "run": session.run_drafts(),
    }
    return render(request, "calibrations/entry/page.html", context)


def _refusal(error: ValidationError) -> JsonResponse:
    field = next(iter(getattr(error, "error_dict", [None])))
    status = 409 if isinstance(error, ConflictError) else 400
    return JsonResponse(error_body("refused", [(field, text) for text in error.messages]), status=status)


def _save_edits(request: Request, owner: str, edits: Sequence[Edit], reason: str) -> entries.Saved:
    if owner.startswith("r"):
        return runs.save_for_all(request.user, get_object_or_404(Run, pk=owner[1:]), edits)
    session = get_object_or_404(Session, pk=owner)
    entries.require_editable(request.user, session)
    return entries.save_to_draft(request.user, session, edits, reason)


@writing()
def _apply(request: Request, page_owner: str, sent: Changes) -> dict[str, Any]:
    """A run's grid sends the entries of several sessions at once, and those that are for all of them."""
    edits: dict[str, list[Edit]] = {}
    for change in sent.changes:
        owner, _colon, key = change.name.partition(":")
        edits.setdefault(owner, []).append(Edit(key, change.value, change.seen))
    outcome: dict[str, Any] = {"conflicts": {}, "refused": {}}
    # What is for all goes first: it may add the point that a sensor's reading belongs to.
    for owner, its_edits in sorted(edits.items(), key=lambda item: not item[0].startswith("r")):
        try:
            saved = _save_edits(request, owner, its_edits, sent.reason)
        except ConflictError as error:
            if owner == page_owner:
                raise
            # One thermometer of the run was submitted meanwhile; that must not hold up the rest.
            saved = entries.Saved({}, {edit.key: error.messages[0] for edit in its_edits})
        except Http404:
            if owner == page_owner:
                raise
            saved = entries.Saved({}, {edit.key: _("The session's plan has no such entry.") for edit in its_edits})
        outcome["conflicts"] |= {f"{owner}:{key}": stored for key, stored in saved.conflicts.items()}
        outcome["refused"] |= {f"{owner}:{key}": str(text) for key, text in saved.refused.items()}
    return outcome


def _stored(sent: Changes, outcome: Mapping[str, Any]) -> Stored:
    """Return the texts that were saved, by owner and then by key."""
    stored: dict[str, dict[str, str]] = {}
    for change in sent.changes:
        if change.name not in outcome["conflicts"] and change.name not in outcome["refused"]:
            owner, _colon, key = change.name.partition(":")
            stored.setdefault(owner, {})[key] = tidy(change.value)
    return stored


def saving(
    request: Request,
    page_owner: str,
    live: Callable[[], dict[str, Any]],
    brief: Callable[[Stored], dict[str, Any] | None] | None = None,
) -> HttpResponse:
    """The answer to an autosave: what could not be saved, and the page's live parts.

    A request that says `brief` gets only an acknowledgement, where `brief` gives one: on a page that shows a whole run.
    The browser then asks for the live parts by a save with no changes.
    """
    try:
        sent, unusable = read_changes(request.body)
        # Asking for results must not wait for the write lock, nor keep others waiting.
        outcome = _apply(request, page_owner, sent) if sent.changes else {"conflicts": {}, "refused": {}}
        outcome["refused"] = name_refusals(request.user, outcome["refused"] | unusable)
        may_be_brief = (sent.changes or unusable) and parse_object(request.body, storable=False).get("brief") is True
        short_answer = brief(_stored(sent, outcome)) if brief and may_be_brief else None
        return JsonResponse(outcome | (short_answer or live()))
    except ValidationError as error:
        return _refusal(error)


def _shows_a_run(session: Session, slug: str) -> bool:
    """Return whether this step of a session's page has a column for each sensor of its run."""
    step = layout_of(session).step(slug) if session.is_in_a_run else None
    return step is not None and any(block.joint for block in step.blocks)


@allow(Role.TECHNICIAN)
@require_POST
def save(request: Request, pk: int, slug: str) -> HttpResponse:
    as_saved = cache(lambda: _session(pk))

    def brief(stored: Stored) -> dict[str, Any] | None:
        return acknowledgement(stored, slug) if _shows_a_run(as_saved(), slug) else None

    return saving(request, str(pk), lambda: _live(Page(as_saved(), slug)), brief)


@allow(Role.TECHNICIAN)
@require_POST
def submit(request: Request, pk: int) -> HttpResponse:
    session, version = _session(pk), request.POST.get("version", "")
    if session.status == Status.DRAFT:
        try:
            note = request.POST.get("note_to_reviewer")
            runs.submit_with_note(request.user, session, int(version) if version.isdecimal() else 0, note)
        except ValidationError as error:
            for text in error.messages[:5]:
                messages.error(request, text)
            return redirect("entry-step", pk, SUBMIT.slug)
        messages.success(request, _("Submitted for review."))
    return redirect(session)
