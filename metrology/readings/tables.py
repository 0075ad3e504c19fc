"""The table that a grid's rows of readings make."""

import hashlib
from collections import Counter
from itertools import pairwise

from metrology.messages import Message, message

from .alignment import leave_out_misaligned
from .body import Body
from .columns import Source, count_numbers_and_words, read_columns, unread_number_notes
from .edges import doubts_about_first_row, leave_out_cut_lines
from .errors import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, no_readings, too_many_cells, too_many_rows
from .heading_units import heading_units
from .headings import Section, find_sections
from .kinds import has_number
from .marks import Cells, Evidence
from .model import Label, Mark, Table
from .notes import Skip, place, quoted, skipped_notes
from .signs import dash_notes, read_brackets_as_minus
from .stated_units import attach_stated_units
from .summaries import doubts_about_last_row, leave_out_summaries

# With more words than this among its numbers, as in "1 mA" and "√2 mA", a column also serves as a label.
_LABEL_SHARE = 0.2


def _sources(body: Body, sections: list[Section]) -> list[Source]:
    """The columns that hold anything. Under several headings, cells go to the column of the same name."""
    total = len(body.readings)
    found: dict[tuple[str, int], tuple[str, int, list[str]]] = {}
    start = 0
    for section in sections:
        width = max(len(body.kinds[index]) for index in section.readings)
        rows = [body.rows[index].cells for index in section.readings]
        repeats: Counter[str] = Counter()
        for position in range(width):
            name = section.names[position] if position < len(section.names) else ""
            key = (name.casefold(), repeats[name.casefold()])
            repeats[name.casefold()] += 1
            if key not in found:
                if len(found) >= MAX_COLUMNS or (len(found) + 1) * total > MAX_CELLS:
                    raise too_many_cells()
                found[key] = (name, position, [""] * total)
            found[key][2][start : start + len(rows)] = [row[position] if position < len(row) else "" for row in rows]
        start += len(rows)
    filled = [column for column in found.values() if any(column[2])]
    units = heading_units([name for name, _, _ in filled])
    return [
        Source(name, position, written, Cells.of(written), unit)
        for (name, position, written), unit in zip(filled, units, strict=True)
    ]


def _evidence(body: Body, numeric: list[Source], skipped: list[int], decimal: Mark | None) -> Evidence:
    # An instrument may print a setting such as 1.00mA with a point whatever mark its readings have.
    bare = [source for source in numeric if not any(form.unit for form in source.cells.distinct_forms)]
    others = [cell for index in skipped[:200] if has_number(body.kinds[index]) for cell in body.rows[index].cells]
    in_columns = {mark for source in bare or numeric for mark in source.cells.marks}
    with_units = {mark for source in numeric for mark in source.cells.marks}
    return Evidence(decimal, body.grid.delimiter, in_columns, Cells.of(others).marks | with_units)


def _row_notes(body: Body, sections: list[Section], skipped: list[int]) -> list[Message]:
    notes = skipped_notes((body.rows[index], body.reasons.get(index, Skip.NOT_READINGS)) for index in skipped)
    blank: list[int] = []
    spanning: list[int] = []
    for row, following in pairwise(body.rows[body.readings[0] :]):
        if following.line > row.line + 1:
            breaks = sum(cell.count("\n") for cell in row.cells) if body.grid.delimiter is not None else 0
            spanning += range(row.line, row.line + breaks + 1) if breaks else []
            blank += range(row.line + breaks + 1, following.line)
    if blank:
        notes.append(message("%(place)s: blank, left out.", place=place(blank)))
    if spanning:
        notes.append(
            message("%(place)s: joined by a cell in quotes that runs over several lines.", place=place(spanning))
        )
    for index in sections[0].heading_rows:
        if has_number(body.kinds[index]):
            row = body.rows[index]
            notes.append(
                message("%(place)s: taken as the heading (“%(text)s”).", place=place([row.line]), text=quoted(row))
            )
    if headings := [body.rows[section.heading_rows[0]] for section in sections[1:]]:
        notes.append(
            message(
                "%(place)s: a new heading (“%(text)s”); the rows below it go to the columns that it names.",
                place=place(row.line for row in headings),
                text=quoted(headings[0]),
            )
        )
    return notes


def _layout(body: Body, numeric: list[Source], textual: list[Source]) -> str:
    """Labels count by name only, so that a remark beside one reading does not make another layout."""
    columns = [(source.position, source.name.casefold()) for source in numeric]
    labels = [source.name.casefold() for source in textual if all(source.written)]
    return hashlib.sha256(repr((body.grid.delimiter, columns, labels)).encode()).hexdigest()[:12]


def build_table(body: Body, decimal: Mark | None) -> Table:
    leave_out_summaries(body)
    leave_out_misaligned(body)
    doubts = leave_out_cut_lines(body)
    if not body.readings:
        raise no_readings()
    sections = find_sections(body)
    if len(body.readings) > MAX_ROWS:
        raise too_many_rows()
    if not sections[0].names:
        doubts += doubts_about_first_row(body)
    doubts += doubts_about_last_row(body)
    used = {index for section in sections for index in section.heading_rows}.union(body.readings)
    skipped = [index for index in range(len(body.rows)) if index not in used]
    notes = _row_notes(body, sections, skipped) + doubts

    lines = [body.rows[index].line for index in body.readings]
    sources = _sources(body, sections)
    notes += read_brackets_as_minus(sources, lines)
    numeric, textual = [], []
    for source in sources:
        numbers, words = count_numbers_and_words(source.cells)
        if numbers >= words or (numbers and source.has_fractions):
            numeric.append(source)
        else:
            notes += unread_number_notes(source)
        if words > _LABEL_SHARE * (numbers + words):
            textual.append(source)
    notes += attach_stated_units(body, sections[0], numeric, textual)
    notes += dash_notes(numeric, body)

    evidence = _evidence(body, numeric, skipped, decimal)
    columns = []
    for source in numeric:
        read, column_notes = read_columns(source, lines, evidence)
        columns += read
        notes += column_notes
    if not any(any(column.texts) for column in columns):
        raise no_readings()
    labels = [Label(source.name, list(map(str, source.written))) for source in textual]
    return Table(columns, labels, lines, notes, "", [], _layout(body, numeric, textual))
