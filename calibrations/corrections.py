"""Readings that were changed or excluded after they were first entered, as a reviewer needs to see them."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import groupby
from typing import Any

from django.utils.translation import gettext_lazy as _

from accounts import history
from accounts.models import AuditEntry
from calibrations.entry.layout import EXCLUDED, Layout, split_cell
from calibrations.models import Session
from common.tables import Heading, Table
from common.wording import joined, phrase

STILL_TYPING = timedelta(seconds=30)
MOST_LISTED_SINGLY = 5


def _corrections(entry: AuditEntry, layout: Layout, written: dict[str, AuditEntry]) -> Iterator[list[str]]:
    for key, before, after in entry.changes:
        place, last = layout.place_of(key), written.get(key)
        # Autosave also stores a number that is half typed. The session's history keeps those steps.
        is_recent = last is not None and last.actor_id == entry.actor_id and entry.at - last.at < STILL_TYPING
        if is_recent and after.startswith(before) and not key.startswith(EXCLUDED):
            continue
        if key.startswith(EXCLUDED) or (before and (place is None or place.block.holds_readings or entry.reason)):
            yield [key, before, after]


def _lines(changes: list[list[str]], layout: Layout) -> Iterator[list[Any]]:
    """A series that was replaced or cleared at once takes one line."""

    def column(change: list[str]) -> str:
        return (split_cell(change[0]) or (change[0],))[0]

    for key, group in groupby(sorted(changes, key=column), column):
        cells = list(group)
        if len(cells) <= MOST_LISTED_SINGLY or key not in layout.places:
            yield from ([layout.label_of(cell), before, after] for cell, before, after in cells)
        else:
            place = layout.places[key]
            name = joined(" · ", place.step.title, place.field.label, phrase("%(count)s readings", count=len(cells)))
            yield [name, *(joined(" … ", cells[0][side], cells[-1][side]) for side in (1, 2))]


def corrections_table(session: Session, layout: Layout) -> Table:
    rows: list[list[Any]] = []
    written: dict[str, AuditEntry] = {}
    for entry in history.entries_of(session).filter(action="entered").reverse().defer("search_text"):
        lines = _lines(list(_corrections(entry, layout, written)), layout)
        rows += [[entry.at, entry.actor_name, *line, entry.reason] for line in lines]
        written |= {change[0]: entry for change in entry.changes}
    names = (_("When"), _("Who"), _("Entry"), _("Before"), _("After"), _("Reason"))
    return Table(_("Changes and exclusions"), [Heading(name) for name in names], rows)
