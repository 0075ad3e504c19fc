"""Units that stand outside the heading and the cells: in a column or a row of their own, or in a title."""

from collections import Counter
from itertools import pairwise

from metrology.messages import Message, message

from .body import Body
from .columns import Source
from .errors import ReadError
from .heading_units import UNIT_WORD, heading_unit, names_quantity, title_unit
from .headings import Section
from .kinds import NO_VALUE, cell_at, kind_of
from .model import Row
from .notes import place
from .splitting import SPACES, WIDE_GAPS
from .units import READOUT_OHMS, canonical, known_symbol

_MOST_UNIT_SPELLINGS = 20
_MOST_TITLES = 200


def _unit_texts(source: Source) -> list[str] | None:
    """The cells of a column that gives its neighbour's unit."""
    counts = Counter(filter(None, source.cells.texts))
    if len(counts) > _MOST_UNIT_SPELLINGS or "B" in counts:
        return None
    units = [text for text in counts if known_symbol(text) or text == READOUT_OHMS]
    if not units or UNIT_WORD.match(source.name):
        return source.cells.texts if units else None
    others = sum(count for text, count in counts.items() if text not in units and kind_of(text) != NO_VALUE)
    # A lone letter may as well be a channel or a type of thermocouple.
    lettered = all(len(text) == 1 and text.isascii() for text in units) and (source.name or "A" in units)
    return None if lettered or others >= sum(counts[text] for text in units) else source.cells.texts


def _attach_unit_columns(numeric: list[Source], textual: list[Source]) -> None:
    by_position = {source.position: source for source in numeric}
    for source in textual:
        beside = [by_position[at] for at in (source.position - 1, source.position + 1) if at in by_position]
        measured = [other for other in numeric if other.has_fractions] if UNIT_WORD.match(source.name) else []
        owners = [other for other in beside if other.has_fractions] or (measured if len(measured) == 1 else beside)
        if owners and owners[0].row_units is None:
            owners[0].row_units = _unit_texts(source)


def _attach_title_units(numeric: list[Source], titled: dict[str, int]) -> list[Message]:
    """Give each unit to the columns named for its quantity, or failing those to all the readings."""
    notes = []
    measured = [source for source in numeric if source.has_fractions] or numeric[-1:]
    for symbol, line in titled.items():
        named = [source for source in numeric if names_quantity(source.name, symbol)]
        for source in named or (measured if len(titled) == 1 else []):
            if not source.has_unit:
                notes.append(_attach(source, symbol, line))
    return notes


def _attach(source: Source, symbol: str, line: int) -> Message:
    source.unit = symbol
    return message(
        "%(place)s gives %(unit)s as the unit of column %(column)s.",
        place=place([line]),
        unit=symbol,
        column=source.title,
    )


def _is_row_of_units(row: Row) -> bool:
    """Such as LabVIEW's "Y_Unit_Label, Ohms, Kelvin", with each unit above its column."""
    return UNIT_WORD.match(row.cells[0]) is not None and sum(map(bool, row.cells)) > 2


def _attach_rows_of_units(numeric: list[Source], titles: list[Row]) -> list[Message]:
    return [
        _attach(source, symbol, row.line)
        for row in filter(_is_row_of_units, reversed(titles))
        for source in numeric
        if not source.has_unit and (symbol := known_symbol(cell_at(row, source.position)))
    ]


def _title_units(titles: list[Row], footnotes: list[Row]) -> dict[str, int]:
    """The units given to the whole table, nearest first, each with its line."""
    found: dict[str, int] = {}
    for distance, row in enumerate([*reversed(titles), *footnotes]):
        symbol = None if _is_row_of_units(row) and len({*row.cells[1:]} - {""}) > 1 else title_unit(row.cells)
        # "Current (mA)" far up in a preamble is a setting, not the unit of the readings.
        if symbol and (distance == 0 or canonical(symbol) != "mA"):
            found.setdefault(symbol, row.line)
    return found


def _units_to_convert(words: list[str]) -> list[str]:
    symbols = (heading_unit(word) for before, word in pairwise(["", *words]) if not before[-1:].isdigit())
    return [symbol for symbol in symbols if symbol and canonical(symbol) != symbol]


def _refuse_unplaced_unit(row: Row) -> None:
    if not title_unit(row.cells) and (symbols := _units_to_convert(row.cells)):
        raise ReadError(
            message(
                "%(place)s: it is not clear which column is in %(unit)s. Save the file with semicolons or tabs.",
                place=place([row.line]),
                unit=symbols[0],
            )
        )


def _unapplied_unit_notes(numeric: list[Source], titles: list[Row]) -> list[Message]:
    if all(source.has_unit for source in numeric if source.has_fractions) and any(
        source.has_unit for source in numeric
    ):
        return []
    applied = {source.unit for source in numeric}
    lines = {symbol: row.line for row in titles for symbol in _units_to_convert(row.cells) if symbol not in applied}
    return [
        message(
            "%(place)s names the unit %(unit)s, but no column was converted from it.", place=place([line]), unit=symbol
        )
        for symbol, line in lines.items()
    ]


def attach_stated_units(body: Body, first: Section, numeric: list[Source], textual: list[Source]) -> list[Message]:
    titles = body.rows[: (first.heading_rows or first.readings)[0]]
    below = body.rows[body.readings[-1] + 1 :][:_MOST_TITLES]
    footnotes = [row for row in below if UNIT_WORD.match(next(filter(None, row.cells)))]
    if not first.names and titles and body.grid.delimiter in (SPACES, WIDE_GAPS):
        _refuse_unplaced_unit(titles[-1])
    _attach_unit_columns(numeric, textual)
    notes = _attach_rows_of_units(numeric, titles[-_MOST_TITLES:])
    notes += _attach_title_units(numeric, _title_units(titles, footnotes))
    return notes + _unapplied_unit_notes(numeric, titles[-_MOST_TITLES:])
