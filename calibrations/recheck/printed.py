"""What a document would print differently.

Both results go through today's tables, so a new layout or wording is the same on both sides, and only digits differ.
"""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.utils import translation
from django.utils.translation import gettext_lazy as _

from calibrations.entry.work import Work
from calibrations.outcomes import badge_of_result
from calibrations.procedures import PROCEDURES
from common.tables import Heading, Table
from common.wording import Figure, Text, joined, phrase, show

# Fitted coefficients are printed to ten digits, and their last five differ from one processor to another.
COEFFICIENT_NOISE = 1e-5
NOTHING = "—"
Row = Sequence[Any]


class Change(NamedTuple):
    """Each part is for `show`."""

    what: Any
    old: Any
    new: Any


def blockers(work: Work) -> list[Text]:
    """What would keep this work from being submitted today."""
    problems = list(work.problems.values())
    # Whatever the calculation then misses only follows from those problems.
    return _once([joined("", text) for text in problems or work.findings("missing")])


def _outcome(work: Work) -> Text:
    return badge_of_result(work.result["procedure"], work.result).text


def changes(old: Work, new: Work) -> list[Change]:
    """The verdict, conformity, findings and printed figures that differ; empty if the documents would say the same."""
    if new.result["verdict"] == "incomplete":
        return [Change(_("Verdict"), _outcome(old), _("No result"))]
    procedure = PROCEDURES[old.result["procedure"]]
    found = list(_of_conclusions(old, new))
    new_tables = {show(table.title): table for table in procedure.results(new)}
    for table in procedure.results(old):
        if new_table := new_tables.get(show(table.title)):
            found += _of_table(table, new_table)
        else:
            found.append(Change(table.title, _("Stated"), _("No longer stated")))
    return found


def _once(texts: list[Text]) -> list[Text]:
    return list({show(text): text for text in texts}.values())


def _of_conclusions(old: Work, new: Work) -> Iterator[Change]:
    if old.result["verdict"] != new.result["verdict"]:
        yield Change(_("Verdict"), _outcome(old), _outcome(new))
    conformity = PROCEDURES[old.result["procedure"]].conformity
    was, now = conformity(old.result), conformity(new.result)
    if show(was and was.text) != show(now and now.text):
        yield Change(_("Conformity"), was.text if was else NOTHING, now.text if now else NOTHING)
    for kind, title in (("failure", _("Failure")), ("deviation", _("Deviation"))):
        before = {finding["code"]: finding for finding in old.findings(kind)}
        after = {finding["code"]: finding for finding in new.findings(kind)}
        for code in sorted(before.keys() ^ after.keys()):
            yield Change(joined(": ", title, (before | after)[code]), code in before, code in after)


def _differs(old: Any, new: Any) -> bool:
    if isinstance(old, Figure) and isinstance(new, Figure) and "E" in old and "E" in new:
        return not math.isclose(float(old), float(new), rel_tol=COEFFICIENT_NOISE)
    return show(old) != show(new)


def _of_table(old: Table, new: Table) -> Iterator[Change]:
    if not old.headings:
        yield from _of_quantities(old, new)
    elif old.long:
        yield from _of_long_table(old, new)
    elif len(old.rows) != len(new.rows):
        yield Change(joined(" · ", old.title, _("Number of rows")), len(old.rows), len(new.rows))
    else:
        yield from _of_points(old, new)
    yield from _of_notes(old, new)


def _of_quantities(old: Table, new: Table) -> Iterator[Change]:
    """Rows of (name, figure, unit). A row that only the new table has contradicts nothing that was printed."""
    new_values = {show(row[0]): row[1] for row in new.rows}
    for name, value, *unit in old.rows:
        new_value = new_values.get(show(name), NOTHING)
        if _differs(value, new_value):
            yield Change(joined(" · ", old.title, _with_unit(name, unit[0] if unit else "")), value, new_value)


def _with_unit(name: Any, unit: Any) -> Text:
    return joined("", name, " (", unit, ")") if unit else joined("", name)


def _column_name(heading: Heading) -> Text:
    return _with_unit(heading.text, heading.unit)


def _cells(table: Table, row: Row) -> dict[str, Any]:
    return {show(_column_name(heading)): cell for heading, cell in zip(table.headings, row, strict=False)}


def _place(table: Table, row: Row) -> Text:
    return joined(" ", row[0], table.headings[0].unit)


def _of_points(old: Table, new: Table) -> Iterator[Change]:
    # A column that only the new table has, such as the mark for a point outside the scope, was blank before.
    headings = {show(_column_name(heading)): heading for heading in [*old.headings, *new.headings]}
    for old_row, new_row in zip(old.rows, new.rows, strict=True):
        before, after = _cells(old, old_row), _cells(new, new_row)
        for key, heading in headings.items():
            if _differs(before.get(key), after.get(key)):
                what = joined(" · ", old.title, _place(old, old_row), _column_name(heading))
                yield Change(what, before.get(key) or NOTHING, after.get(key) or NOTHING)


def _of_long_table(old: Table, new: Table) -> Iterator[Change]:
    """One change for each column: the row that moves most stands for hundreds."""
    new_rows = {show(row[0]): _cells(new, row) for row in new.rows}
    pairs = [(row, _cells(old, row), new_rows[show(row[0])]) for row in old.rows if show(row[0]) in new_rows]
    if len(pairs) < len(old.rows):
        yield Change(joined(" · ", old.title, _("Number of rows")), len(old.rows), len(new.rows))
    for heading in old.headings[1:]:
        key = show(_column_name(heading))
        moved = []
        for row, before, after in pairs:
            if before.get(key) and after.get(key) and _differs(before[key], after[key]):
                moved.append((abs(float(after[key]) - float(before[key])), row, before[key], after[key]))
        if moved:
            _size, row, was, now = max(moved, key=lambda move: move[0])
            most = phrase("rows that differ: %(count)s; most at %(place)s", count=len(moved), place=_place(old, row))
            yield Change(joined(" · ", old.title, _column_name(heading), most), was, now)


def _numbers_in(text: Any) -> list[Figure]:
    with translation.override("en"):
        return [Figure(number) for number in re.findall(r"[-−]?\d+(?:\.\d+)?", show(text))]


def _of_notes(old: Table, new: Table) -> Iterator[Change]:
    """Some figures stand in a sentence beneath the table. Such a sentence is known by its words."""

    def words(note: Any) -> str:
        return re.sub(r"[-−\d.,]", "", show(note))

    new_notes = {words(note): note for note in new.notes}
    for note in old.notes:
        new_note = new_notes.get(words(note), note)
        differing = [pair for pair in zip(_numbers_in(note), _numbers_in(new_note), strict=False) if pair[0] != pair[1]]
        if differing:
            was, now = zip(*differing, strict=True)
            yield Change(note, joined("; ", *was), joined("; ", *now))
