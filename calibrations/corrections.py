"""Readings that were changed or excluded after they were first entered, as a reviewer needs to see them."""

from collections.abc import Iterator
from dataclasses import dataclass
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


@dataclass
class _Change:
    entry: AuditEntry
    key: str
    before: str
    after: str


def _settled_changes(session: Session) -> list[_Change]:
    """Autosave also stores a number that is half typed. Its steps count as one change; the history keeps them all."""
    changes: list[_Change] = []
    latest: dict[str, _Change] = {}
    for entry in history.entries_of(session).filter(action="entered").reverse().defer("search_text"):
        for key, before, after in entry.changes:
            last = latest.get(key)
            is_recent = last and last.entry.actor_id == entry.actor_id and entry.at - last.entry.at < STILL_TYPING
            if last and is_recent and last.entry.reason == entry.reason and before and after.startswith(before):
                last.entry, last.after = entry, after
            else:
                latest[key] = _Change(entry, key, before, after)
                changes.append(latest[key])
    return changes


def _is_correction(change: _Change, layout: Layout) -> bool:
    place = layout.place_of(change.key)
    matters = place is None or place.block.holds_readings or change.entry.reason
    return change.key.startswith(EXCLUDED) or bool(change.before and matters)


def _lines(changes: list[_Change], layout: Layout) -> Iterator[list[Any]]:
    """Of one save. A stretch of a series that was replaced or cleared at once takes one line."""
    placed = sorted(
        ((split_cell(change.key) or (change.key, 0), change) for change in changes), key=lambda pair: pair[0]
    )
    # Within a stretch of rows, the row less the position in the list stays the same.
    for _stretch, group in groupby(enumerate(placed), lambda item: (item[1][0][0], item[1][0][1] - item[0])):
        cells = [change for _position, (_cell, change) in group]
        first, last = cells[0], cells[-1]
        if len(cells) <= MOST_LISTED_SINGLY:
            yield from ([layout.label_of(cell.key), cell.before, cell.after] for cell in cells)
        else:
            name = joined(" · ", layout.label_of(first.key), phrase("%(count)s readings from here", count=len(cells)))
            yield [name, joined(" … ", first.before, last.before), joined(" … ", first.after, last.after)]


def corrections_table(session: Session, layout: Layout) -> Table:
    corrections = (change for change in _settled_changes(session) if _is_correction(change, layout))
    rows = [
        [entry.at, entry.actor_name, *line, entry.reason]
        for entry, changes in groupby(corrections, lambda change: change.entry)
        for line in _lines(list(changes), layout)
    ]
    names = (_("When"), _("Who"), _("Entry"), _("Before"), _("After"), _("Reason"))
    return Table(_("Changes and exclusions"), [Heading(name) for name in names], rows)
