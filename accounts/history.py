"""The audit trail as people read it."""

import json
import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from typing import Any

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.template.loader import render_to_string
from django.urls import NoReverseMatch, reverse
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from accounts.audit import ACTIONS, SEAL, reference, shown_changes
from accounts.models import AuditEntry
from common.listing import Column, Link, tabulate
from common.wording import joined, show

SHOWN_ON_A_PAGE = 20
Labeller = Callable[[str, str], tuple[Any, Any]]
"""A field's name and a stored value → both as the reader should see them."""
ENTRY_LABELLERS: dict[str, Callable[[], Callable[[int], Labeller]]] = {}
"""For each model that holds typed entries, the way from a row's id to their labeller. The apps above fill it."""


def _model_labeller(subject: str) -> Labeller:
    options = apps.get_model(subject.partition(":")[0])._meta

    def label(name: str, value: str) -> tuple[Any, Any]:
        try:
            field = options.get_field(name)
        except FieldDoesNotExist:
            return _("Deviation") if name == "deviation" else name, value
        title = getattr(field, "verbose_name", name)
        title = title if isinstance(title, Promise) else name
        if isinstance(field, models.BooleanField) and value:
            return title, value == "true"
        if isinstance(field, models.DateField) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
            return title, date.fromisoformat(value)
        if isinstance(field, models.FloatField) and value:
            return title, float(value)
        if isinstance(field, models.JSONField) and value.startswith("[["):
            return title, joined(" | ", *(joined("; ", *row) for row in json.loads(value)))
        return title, dict(getattr(field, "flatchoices", ())).get(value, value)

    return label


class Changes:
    """An entry's changes: a list on a page, one line in an export."""

    def __init__(self, entry: AuditEntry, label: Labeller) -> None:
        self.lines = []
        for name, before, after in shown_changes(entry):
            if name != SEAL:
                title, new = label(name, after)
                self.lines.append((show(title), show(label(name, before)[1]), show(new)))

    def __html__(self) -> str:
        return render_to_string("accounts/changes.html", {"lines": self.lines})

    def __str__(self) -> str:
        return "; ".join(f"{name}: {before} → {after}" for name, before, after in self.lines)


def _page_link(entry: AuditEntry) -> Link | str:
    """Each kind of page has a route named after its model."""
    model, _colon, pk = entry.page.partition(":")
    try:
        return Link(entry.label, reverse(model.partition(".")[2], args=[pk]))
    except NoReverseMatch:
        return entry.label


def columns() -> list[Column]:
    of_entries = {model: labellers() for model, labellers in ENTRY_LABELLERS.items()}

    @lru_cache(maxsize=100)
    def labeller(subject: str, is_entry: bool) -> Labeller:
        model, _colon, pk = subject.partition(":")
        return of_entries[model](int(pk)) if is_entry else _model_labeller(subject)

    return [
        Column(_("When"), lambda entry: entry.at, "at"),
        Column(_("Who"), lambda entry: entry.actor_name or _("System")),
        Column(_("Action"), lambda entry: ACTIONS.get(entry.action, entry.action)),
        Column(_("Object"), _page_link),
        Column(_("Changes"), lambda entry: Changes(entry, labeller(entry.subject, entry.action == "entered"))),
        Column(_("Reason"), lambda entry: entry.reason),
    ]


def entries_of(obj: models.Model) -> models.QuerySet[AuditEntry]:
    former = obj.former_selves() if hasattr(obj, "former_selves") else []  # duplicates merged into it
    return AuditEntry.objects.filter(page__in=[reference(row) for row in (obj, *former)]).order_by("-pk")


def history_of(obj: models.Model) -> dict[str, Any]:
    """The context of `accounts/history.html`."""
    listed = tabulate(entries_of(obj)[:SHOWN_ON_A_PAGE], columns())
    return {"listed": listed, "url": f"{reverse('audit')}?about={reference(obj)}"}
