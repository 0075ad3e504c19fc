"""One column's cells turned into numbers in one unit."""

import re
from collections import Counter
from dataclasses import dataclass

from metrology.messages import Message, message

from .errors import ReadError, excerpt
from .heading_units import names_difference, names_quantity
from .kinds import NO_VALUE, TEXT, kind_of
from .marks import Cells, Evidence, settle_marks
from .model import Column
from .notes import place
from .numerals import OVERLOAD, amount_of
from .units import canonical, convert, known_symbol, symbol_of

_HOLDS_FRACTION = re.compile(r"(?<![\d:.,])\d+[.,]\d")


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


def count_numbers_and_words(cells: Cells) -> tuple[int, int]:
    others = Counter(text for text, form in zip(cells.texts, cells.forms, strict=True) if text and not form)
    numbers = len(cells.forms) - cells.forms.count(None)
    if not numbers:
        return 0, others.total()
    forms = [form for form in set(cells.forms) if form]
    suffixes = {form.unit for form in forms if form.unit}
    if len(suffixes) > 1 and not all(map(known_symbol, suffixes)) and not any(form.mark for form in forms):
        # Such as channels 1A and 1B.
        return 0, numbers + others.total()
    return numbers, sum(count for text, count in others.items() if kind_of(text) != NO_VALUE)


def unread_number_notes(source: Source) -> list[Message]:
    """A column of text is left out silently unless it holds numbers in some other notation, such as (29.99)."""
    first = next((text for text in source.cells.texts if text), "")
    if kind_of(first) != TEXT or not _HOLDS_FRACTION.search(first[:200]):
        return []
    return [
        message("Column %(column)s was not read as numbers (“%(text)s”).", column=source.title, text=excerpt(first))
    ]


def _symbols(source: Source) -> list[str | None]:
    """Each cell's unit: "" for none, and None for a cell that is not a number."""
    forms = source.cells.forms
    symbols = {form.unit: form.unit and symbol_of(form.unit) for form in set(forms) if form}
    own = [symbols[form.unit] if form else None for form in forms]
    counts = Counter(own)
    # A letter after a few of the numbers is a slip or a flag, not their unit.
    stray = {symbol for symbol in counts if symbol and not known_symbol(symbol) and counts[symbol] <= counts[""]}
    if stray:
        own = [None if symbol in stray else symbol for symbol in own]
    if source.row_units:
        beside = {text: text and symbol_of(text) for text in set(source.row_units)}
        own = [beside[text] if symbol == "" else symbol for symbol, text in zip(own, source.row_units, strict=True)]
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


def _gap_notes(source: Source, values: list[float | None], overloads: set[int], lines: list[int]) -> list[Message]:
    gaps = [index for index, value in enumerate(values) if value is None and index not in overloads]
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


def _is_overload(source: Source, index: int) -> bool:
    text, form = source.cells.texts[index], source.cells.forms[index]
    return form is not None and abs(float(amount_of(text, form, form.mark))) >= OVERLOAD


def read_column(source: Source, lines: list[int], evidence: Evidence) -> tuple[Column, list[Message]]:
    cells, symbols = source.cells, _symbols(source)
    overloads = {
        index
        for index, text in enumerate(cells.texts)
        if ("E" in text or "e" in text or len(text) > 37) and _is_overload(source, index)
    }
    for index in overloads:
        symbols[index] = None
    unit = _common_unit(source, symbols, lines)
    is_celsius = unit == "°C" or (unit is None and len(source.name) > 2 and names_quantity(source.name, "°C"))
    marks, notes = settle_marks(cells, lines, source.title, evidence, is_celsius)
    converted = [symbol for symbol in dict.fromkeys(symbols) if symbol and symbol != unit]
    difference = names_difference(source.name)

    texts = []
    for text, form, symbol in zip(cells.texts, cells.forms, symbols, strict=True):
        if form is None or symbol is None:
            texts.append("")
            continue
        amount = amount_of(text, form, marks[form.mark] if form.doubtful and form.mark else form.mark)
        if symbol in converted:
            amount = convert(amount, symbol, difference=difference)
        texts.append(format(amount, "f"))
    values = [float(text) if text else None for text in texts]

    notes += [
        message("Column %(column)s: converted from %(old)s to %(new)s.", column=source.title, old=old, new=unit or "")
        for old in converted
    ]
    spaced = (at for at, form in enumerate(cells.forms) if form and texts[at] and _looks_like_two(source.written[at]))
    if evidence.delimiter == "" and (first := next(spaced, None)) is not None:
        notes.append(
            message(
                "Column %(column)s: “%(text)s” was read as one number, not as two columns.",
                column=source.title,
                text=source.written[first],
            )
        )
    return Column(source.name, unit, values, texts), notes + _gap_notes(source, values, overloads, lines)


def _looks_like_two(text: str) -> bool:
    return 0 <= text.find(",") < text.find(".") or (text.count(" ") == 1 and text[-1].isdigit() and text[0].isdigit())
