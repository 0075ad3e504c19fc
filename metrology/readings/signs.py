"""Negative numbers written otherwise than with a minus sign against the digits."""

import re
from itertools import pairwise

from metrology.messages import Message, message

from .body import Body
from .columns import Source
from .edges import rough_value
from .errors import excerpt
from .heading_units import names_difference
from .kinds import FRACTION, cell_at, decimals_of, kind_of
from .marks import Cells
from .notes import place
from .numerals import plain_characters, with_minus
from .splitting import ONE_CELL, SPACES, WIDE_GAPS
from .units import canonical

_UNCERTAINTY = re.compile(r"^(?:u(?!ut)\w{0,3}|s|sd)\b|std?.?dev|uncert|±|đkđb|không đảm bảo|lệch chuẩn", re.IGNORECASE)
_LARGEST_RELATIVE_UNCERTAINTY = 0.05
_SAME_PLATEAU = 0.02
# Readings nearer zero than this, in steps of their last digit, may change sign from one to the next.
_STEPS_FROM_ZERO = 100


def _marks_a_doubtful_reading(texts: list[str]) -> bool:
    """Whether brackets set off a reading like the one next to it, as in 25.36, (25.39), 25.37."""
    numbers = [(text, value) for text in texts if (value := rough_value(text)) is not None]
    return any(
        abs(before + after) < _SAME_PLATEAU * abs(before) and abs(before) * 10 ** decimals_of(text) >= _STEPS_FROM_ZERO
        for (text, before), (_, after) in pairwise(numbers)
    )


def _holds_uncertainties(source: Source, left: Source | None) -> bool:
    """Whether a column is the second half of 25.5012 (0.0003)."""
    if source.name or left is None or not left.has_fractions:
        return _UNCERTAINTY.search(source.name) is not None
    pairs = zip(map(rough_value, source.cells.texts), map(rough_value, left.cells.texts), strict=True)
    return all(abs(own) < _LARGEST_RELATIVE_UNCERTAINTY * abs(value) for own, value in pairs if own and value)


def _brackets_mean_minus(source: Source, left: Source | None, bracketed: list[str]) -> bool:
    plain = [text for text, form in zip(source.cells.texts, source.cells.forms, strict=True) if form]
    never_negative = (source.unit == "K" or canonical(source.unit or "") == "Ω") and not names_difference(
        source.name, 0
    )
    if never_negative or any(text[0] == "-" for text in plain) or FRACTION not in map(kind_of, bracketed):
        return False
    return not (_marks_a_doubtful_reading(source.cells.texts) if plain else _holds_uncertainties(source, left))


def read_brackets_as_minus(sources: list[Source], lines: list[int]) -> list[Message]:
    """Give (29.99) its sign in each column where brackets can mean nothing else."""
    notes = []
    for left, source in zip([None, *sources], sources, strict=False):
        texts = source.cells.texts
        if "(" not in "".join(texts):
            continue
        bracketed = {at: text for at, text in enumerate(texts) if with_minus(text) != text}
        if bracketed and _brackets_mean_minus(source, left, list(bracketed.values())):
            source.cells = Cells.of(
                [with_minus(texts[at]) if at in bracketed else cell for at, cell in enumerate(source.written)]
            )
            notes.append(
                message(
                    "%(place)s: brackets in column %(column)s were read as a minus sign (“%(text)s”).",
                    place=place(lines[at] for at in bracketed),
                    column=source.title,
                    text=excerpt(next(iter(bracketed.values()))),
                )
            )
    return notes


def dash_notes(numeric: list[Source], body: Body) -> list[Message]:
    """A dash and a space before every number may be its sign, or a bullet or separator."""
    notes = []
    for source in numeric:
        if body.grid.delimiter == ONE_CELL and all(text.startswith("- ") for text in source.cells.texts):
            notes.append(
                message("Column %(column)s: the dash before each number was read as a minus sign.", column=source.title)
            )
        elif body.grid.delimiter in (SPACES, WIDE_GAPS) and source.position:
            before = (cell_at(body.rows[index], source.position - 1) for index in body.readings)
            if all(plain_characters(cell) == "-" for cell in before):
                notes.append(
                    message(
                        "Column %(column)s: the dash before each number was not read as a minus sign.",
                        column=source.title,
                    )
                )
    return notes
