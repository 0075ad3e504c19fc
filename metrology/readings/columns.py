"""One column's cells turned into numbers in one unit."""

import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from metrology.messages import Message, message

from .errors import ReadError, excerpt
from .heading_units import names_difference, names_factor, names_quantity
from .kinds import FRACTION, NO_VALUE, TEXT, kind_of
from .marks import Cells, Evidence, settle_marks
from .model import Column, Mark
from .notes import place
from .numerals import digits_of
from .overloads import find_overloads
from .splitting import ONE_CELL
from .units import READOUT_OHMS, canonical, convert, known_symbol, symbol_of

_HOLDS_FRACTION = re.compile(r"(?<![\d:.,])\d+[.,]\d")
# An exponent, a plus sign, a leading zero, or a point with no digit on one side.
_UNTIDY = re.compile(r"[eE+]|\n-?(?:0\d|\.)|\.\n")
# ASL's bridges end a ratio with B once balanced; while it is low or high, it is no reading.
_BALANCE_FLAGS: dict[str | None, str | None] = {"B": "", "L": None, "H": None, "E": None}


@dataclass
class Source:
    """A column as the file has it."""

    name: str
    position: int
    written: list[str]
    cells: Cells
    unit: str | None = None
    """From the heading or a title."""
    row_units: list[str] | None = None
    """From a column of units beside it."""

    @property
    def title(self) -> str:
        return f"“{excerpt(self.name)}”" if self.name else str(self.position + 1)

    @property
    def has_fractions(self) -> bool:
        return any(form.mark for form in self.cells.distinct_forms)

    @property
    def has_unit(self) -> bool:
        return bool(self.unit or self.row_units or any(form.unit for form in self.cells.distinct_forms))


def count_numbers_and_words(cells: Cells) -> tuple[int, int]:
    others = [text for text, form in zip(cells.texts, cells.forms, strict=True) if text and not form]
    forms = cells.distinct_forms
    if not forms:
        return 0, len(others)
    numbers = len(cells.forms) - cells.forms.count(None)
    suffixes = {form.unit for form in forms if form.unit}
    if len(suffixes) > 1 and not all(map(known_symbol, suffixes)) and not any(form.mark for form in forms):
        # Such as channels 1A and 1B.
        return 0, numbers + len(others)
    return numbers, sum(count for text, count in Counter(others).items() if kind_of(text) != NO_VALUE)


def unread_number_notes(source: Source) -> list[Message]:
    """A column of text is left out silently unless it holds numbers in some other notation, such as 25.50(3)."""
    first = next((text for text in source.cells.texts if text), "")
    if kind_of(first) not in (TEXT, FRACTION) or not _HOLDS_FRACTION.search(first[:200]):
        return []
    return [
        message("Column %(column)s was not read as numbers (“%(text)s”).", column=source.title, text=excerpt(first))
    ]


def _symbols(source: Source) -> list[str | None]:
    """Each cell's unit: "" for none, and None for a cell that is not a number."""
    forms = source.cells.forms
    symbols = {form.unit: form.unit and symbol_of(form.unit) for form in source.cells.distinct_forms}
    own = [symbols[form.unit] if form else None for form in forms]
    counts = Counter(own)
    # A letter after a few of the numbers is a slip or a flag, not their unit.
    stray = {symbol for symbol in counts if symbol and not known_symbol(symbol) and counts[symbol] <= counts[""]}
    meanings: dict[str | None, str | None] = dict.fromkeys(stray)
    if "B" in counts and "B" not in stray and set(counts) <= {*_BALANCE_FLAGS, None}:
        meanings = _BALANCE_FLAGS
    if meanings:
        own = [meanings.get(symbol, symbol) for symbol in own]
    if source.row_units:
        beside = {text: text and symbol_of(text) for text in set(source.row_units)}
        own = [beside[text] if symbol == "" else symbol for symbol, text in zip(own, source.row_units, strict=True)]
    if READOUT_OHMS in own:
        own = ["Ω" if symbol == READOUT_OHMS else symbol for symbol in own]
    return [source.unit if symbol == "" else symbol for symbol in own] if source.unit else own


def _common_unit(source: Source, symbols: list[str | None], lines: list[int]) -> str | None:
    present = [symbol for symbol in dict.fromkeys(symbols) if symbol is not None]
    named = [symbol for symbol in present if symbol]
    if not named:
        return None
    unit = canonical(named[0])
    odd = next((symbol for symbol in named if canonical(symbol) != unit), None)
    if odd is not None:
        raise ReadError(
            message(
                "%(place)s: column %(column)s mixes the units %(first)s and %(second)s.",
                place=place([lines[symbols.index(odd)]]),
                column=source.title,
                first=named[0],
                second=odd,
            )
        )
    if "" in present and (converted := next((symbol for symbol in named if symbol != unit), None)):
        raise ReadError(
            message(
                "%(place)s: a number in column %(column)s has no unit, while others are in %(unit)s.",
                place=place([lines[symbols.index("")]]),
                column=source.title,
                unit=converted,
            )
        )
    return unit


def _gap_notes(source: Source, symbols: list[str | None], overloads: set[int], lines: list[int]) -> list[Message]:
    gaps = [index for index, symbol in enumerate(symbols) if symbol is None and index not in overloads]
    empty = [lines[index] for index in gaps if not source.written[index]]
    unread = [index for index in gaps if source.written[index]]
    notes = []
    if overloads:
        where = place(lines[index] for index in overloads)
        notes.append(
            message("%(place)s: an overload in column %(column)s was left out.", place=where, column=source.title)
        )
    if unread:
        notes.append(
            message(
                "%(place)s: left out of column %(column)s, not a number (“%(text)s”).",
                place=place(lines[index] for index in unread),
                column=source.title,
                text=excerpt(source.written[unread[0]]),
            )
        )
    if empty:
        notes.append(message("%(place)s: column %(column)s has no value.", place=place(empty), column=source.title))
    return notes


def _digits(cells: Cells, symbols: list[str | None], marks: dict[Mark, Mark]) -> list[str]:
    """Each number as Decimal takes it, and "" for the other cells."""
    return [
        digits_of(text, form, marks[form.mark] if form.doubtful and form.mark else form.mark)
        if form and symbol is not None
        else ""
        for text, form, symbol in zip(cells.texts, cells.forms, symbols, strict=True)
    ]


def _read(
    source: Source, symbols: list[str | None], lines: list[int], evidence: Evidence
) -> tuple[Column, list[Message]]:
    """The cells that have a symbol, in one unit."""
    unit = _common_unit(source, symbols, lines)
    is_celsius = unit == "°C" or (unit is None and len(source.name) > 2 and names_quantity(source.name, "°C"))
    marks, notes = settle_marks(source.cells, lines, source.title, evidence, is_celsius)
    texts = _digits(source.cells, symbols, marks)
    if converted := [symbol for symbol in dict.fromkeys(symbols) if symbol and symbol != unit]:
        difference = names_difference(source.name, max(map(abs, map(float, filter(None, texts)))))
        texts = [
            text and format(convert(Decimal(text), symbol or "", difference=difference), "f")
            for text, symbol in zip(texts, symbols, strict=True)
        ]
    elif _UNTIDY.search("\n" + "\n".join(texts) + "\n"):
        texts = [text and format(Decimal(text), "f") for text in texts]
    notes += [
        message("Column %(column)s: converted from %(old)s to %(new)s.", column=source.title, old=old, new=unit or "")
        for old in converted
    ]
    return Column(source.name, unit, [float(text) if text else None for text in texts], texts), notes


def _by_quantity(symbols: list[str | None]) -> list[list[str | None]]:
    """The symbols of each quantity, where a readout's channels take turns, one in Ω and another in °C."""
    present = [symbol for symbol in dict.fromkeys(symbols) if symbol is not None]
    units = {symbol: canonical(symbol) for symbol in present if known_symbol(symbol)}
    if len(set(units.values())) < 2 or len(units) < len(present):
        return [symbols]
    parts = [
        [symbol if symbol and units[symbol] == unit else None for symbol in symbols]
        for unit in dict.fromkeys(units.values())
    ]
    # A unit that comes only once is more likely a slip.
    return parts if all(len(part) - part.count(None) > 1 for part in parts) else [symbols]


def _doubts(source: Source, symbols: list[str | None], evidence: Evidence) -> list[Message]:
    notes = []
    numbers = (text for text, symbol in zip(source.written, symbols, strict=True) if symbol is not None)
    if evidence.delimiter == ONE_CELL and (text := next(filter(_looks_like_two, numbers), None)):
        notes.append(
            message(
                "Column %(column)s: “%(text)s” was read as one number, not as two columns.",
                column=source.title,
                text=text,
            )
        )
    if names_factor(source.name):
        notes.append(message("Column %(column)s: the factor in its heading was not applied.", column=source.title))
    return notes


def read_columns(source: Source, lines: list[int], evidence: Evidence) -> tuple[list[Column], list[Message]]:
    """A column for each quantity in the source, which is nearly always one."""
    symbols, overloads = _symbols(source), find_overloads(source.cells)
    for index in overloads:
        symbols[index] = None
    columns, notes = [], []
    for part in _by_quantity(symbols):
        column, column_notes = _read(source, part, lines, evidence)
        columns.append(column)
        notes += column_notes
    if len(columns) > 1:
        units = ", ".join(column.unit or "" for column in columns)
        notes.append(message("Column %(column)s was split by unit: %(units)s.", column=source.title, units=units))
    return columns, notes + _doubts(source, symbols, evidence) + _gap_notes(source, symbols, overloads, lines)


def _looks_like_two(text: str) -> bool:
    return 0 <= text.find(",") < text.find(".") or (text.count(" ") == 1 and text[-1].isdigit() and text[0].isdigit())
