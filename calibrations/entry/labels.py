"""Sessions' entry keys and stored values, in the words of their entry pages."""

from collections.abc import Callable
from functools import cache
from typing import Any

from accounts.history import Labeller
from accounts.models import User
from calibrations.entry.layout import Layout
from calibrations.models import Session
from calibrations.procedures import layout_of
from instruments.models import Standard


def _rows_by_id(kind: str) -> dict[str, Any]:
    return {str(row.pk): row for row in (Standard if kind == "standard" else User).objects.all()}


def labeller_of(layout: Layout, rows_by_id: Callable[[str], dict[str, Any]] = _rows_by_id) -> Labeller:
    def label(key: str, value: str) -> tuple[Any, Any]:
        field = layout.field_of(key)
        names = field and (rows_by_id(field.kind) if field.kind in ("standard", "person") else field.choices)
        return layout.label_of(key), (names or {}).get(value, value)

    return label


def entry_labellers() -> Callable[[int], Labeller]:
    """For one list of audit entries: a session's id → its labeller."""
    rows_by_id = cache(_rows_by_id)
    return lambda session_id: labeller_of(layout_of(Session.objects.get(pk=session_id)), rows_by_id)
