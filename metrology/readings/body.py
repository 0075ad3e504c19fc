"""Which rows of a grid hold readings."""

import re
from collections import Counter
from dataclasses import dataclass, field

from .errors import no_readings
from .kinds import (
    EMPTY,
    FRACTION,
    NO_VALUE,
    NUMBERS,
    TEXT,
    TIME,
    WHOLE,
    cell_at,
    decimals_of,
    has_number,
    label_shape,
    masked,
    pattern_of,
    row_kinds,
    shapes_of,
)
from .model import Grid, Row
from .notes import Skip
from .numerals import form_of, plain_characters
from .units import known_symbol

_COMMENT = re.compile(r"#(?![A-Z/]+0?[!?]?$|#+$|\d+$)|//|;|%")
_RULE = re.compile(r"[-=_*:+~ ]*")
_WRITTEN_FRACTION = re.compile(r"\d[.,]\d")
_FEWEST_REPEATS = 3


@dataclass
class Body:
    """A grid's rows, sorted into readings and the rest. Rows are referred to by their index."""

    grid: Grid
    kinds: list[str]
    pattern: str
    """The kinds of cell in the usual row of readings."""
    width: int
    weight: int
    readings: list[int] = field(default_factory=list)
    reasons: dict[int, Skip] = field(default_factory=dict)

    @property
    def rows(self) -> list[Row]:
        return self.grid.rows

    @property
    def number_positions(self) -> list[int]:
        return [position for position, kind in enumerate(self.pattern) if kind == FRACTION]

    def leave_out(self, indices: list[int], reason: Skip) -> None:
        if indices:
            self.reasons.update(dict.fromkeys(indices, reason))
            self.readings = [index for index in self.readings if index not in self.reasons]


def is_rule(row: Row) -> bool:
    # Alone on its line, one dash is a missing reading.
    return len(row.cells) + len(row.cells[0]) > 2 and all(map(_RULE.fullmatch, row.cells))


def _remarks(rows: list[Row], kinds: list[str]) -> set[int]:
    """Comments, ruled lines and settings such as "Channels: 2", which are not readings even with a number in them."""
    remarks, settings = set(), {}
    for index, row in enumerate(rows):
        if kinds[index].lstrip(EMPTY)[:1] not in (TEXT, NO_VALUE):
            continue
        first = next(filter(None, row.cells))
        if _COMMENT.match(first) or is_rule(row):
            remarks.add(index)
        elif first.endswith((":", "=")):
            settings[index] = masked(first)
    repeats = Counter(settings.values())
    return remarks | {index for index, name in settings.items() if repeats[name] < _FEWEST_REPEATS}


def _usual_pattern(kinds: list[str]) -> tuple[str, int]:
    """The pattern with the most numbers. Fractions count more, as a preamble's numbers are mostly whole."""
    weights: Counter[str] = Counter()
    for letters, count in Counter(kinds).items():
        if has_number(letters):
            weights[pattern_of(letters)] += count * (4 * letters.count(FRACTION) + letters.count(WHOLE))
    if not weights:
        raise no_readings()
    # In a tie the later one wins, since titles come first; and numbers win over a label in their place.
    return max(reversed(weights.items()), key=lambda pair: (pair[1], -pair[0].count(TEXT)))


def _clashes(kinds: str, pattern: str) -> list[int]:
    """Where a row has text in place of a number or a time, or a number in place of a time."""
    return [
        position
        for position, (kind, usual) in enumerate(zip(kinds, pattern, strict=False))
        if (usual == FRACTION and kind in (TEXT, TIME)) or (usual == TIME and kind in NUMBERS + TEXT)
    ]


def _is_sound(kinds: str, pattern: str) -> bool:
    if _clashes(kinds, pattern):
        return False
    in_place = any(kind == usual == FRACTION for kind, usual in zip(pattern_of(kinds), pattern, strict=False))
    return in_place or (has_number(kinds) and TEXT not in kinds)


def _is_blemished(body: Body, index: int, between_readings: bool) -> bool:
    """Whether a row is one of readings with a bad cell, rather than a title, a heading or a labelled result."""
    kinds, cells = body.kinds[index], body.rows[index].cells
    clashes = _clashes(kinds, body.pattern)
    agreeing = [kind for kind, usual in zip(kinds, body.pattern, strict=False) if pattern_of(kind) == usual != EMPTY]
    if not clashes or len(agreeing) < len(clashes) or not {*NUMBERS, TIME} & set(agreeing):
        return False
    if between_readings:
        return True
    labelled = clashes[0] == len(body.pattern) - len(body.pattern.lstrip(EMPTY))
    if labelled:
        label = cells[clashes[0]]
        like_next = any(shapes_of(cells[1:]) == shapes_of(row.cells[1:]) for row in body.rows[index + 1 : index + 2])
        numbered = like_next and FRACTION in agreeing and "1" in masked(label)
        return body.pattern[clashes[0]] == FRACTION and (numbered or _WRITTEN_FRACTION.search(label) is not None)
    return FRACTION in agreeing or TIME in agreeing or any(_WRITTEN_FRACTION.search(cells[at]) for at in clashes)


def _units_in(row: Row) -> set[str | None]:
    forms = (form_of(plain_characters(cell)) for cell in row.cells)
    return {known_symbol(form.unit) for form in forms if form and form.unit}


def _counts_up(cells: list[str]) -> bool:
    # Excel turns a typed (1) into -1.
    digits = [cell.removeprefix("-") for cell in cells] if cells[:1] == ["-1"] else cells
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 6 for cell in digits):
        return False
    return [int(cell) - int(digits[0]) for cell in digits] == list(range(len(cells)))


def _has_own_label(body: Body, first: int, rest: list[int]) -> bool:
    """Whether a row lacks the count, time or label that begins each of the rest."""
    labels = {label_shape(body.rows[index].cells[0]) + body.kinds[index][0] for index in rest}
    own = label_shape(body.rows[first].cells[0]) + body.kinds[first][0]
    return len(rest) >= _FEWEST_REPEATS and len(labels) == 1 and own not in labels and own[-1] in (TEXT, EMPTY)


def _is_heading_of_numbers(body: Body) -> bool:
    """Whether the first row is such as "1 mA; 1,414 mA", "101, 102, 103" or "Point; 0; 50" rather than readings."""
    first, rest = body.readings[0], body.readings[1:20]
    if not rest:
        return False
    units = _units_in(body.rows[first])
    if units and None not in units and not any(_units_in(body.rows[index]) for index in rest):
        return FRACTION not in body.kinds[first] or units == {"mA"}
    measured = [at for at in body.number_positions if all(body.kinds[index][at : at + 1] == FRACTION for index in rest)]
    filled = [cell for cell in body.rows[first].cells if cell]
    cells = [cell_at(body.rows[first], at) for at in measured]
    numbers_columns = filled[0] in ("1", "-1") and body.rows[rest[0]].cells[0] != "2" and _counts_up(filled)
    if _counts_up(cells) or (measured and numbers_columns):
        return True
    rounder = all(
        cell and decimals_of(cell) < min(decimals_of(body.rows[index].cells[at]) for index in rest)
        for at, cell in zip(measured, cells, strict=True)
    )
    return len(measured) > 1 and rounder and _has_own_label(body, first, rest)


def find_body(grid: Grid) -> Body:
    rows = grid.rows
    kinds = row_kinds(rows)
    remarks = _remarks(rows, kinds)
    candidates = [index for index in range(len(rows)) if index not in remarks]
    pattern, weight = _usual_pattern([kinds[index] for index in candidates])
    distinct = set(kinds)
    usual = {letters for letters in distinct if pattern_of(letters) == pattern}
    width = Counter(len(rows[index].cells) for index in candidates if kinds[index] in usual).most_common(1)[0][0]
    body = Body(grid, kinds, pattern, width, weight)

    sound_kinds = {letters for letters in distinct if _is_sound(letters, pattern)}
    sound = {index for index in candidates if kinds[index] in sound_kinds}
    blemished = {
        index
        for index in candidates
        if index not in sound and _is_blemished(body, index, index - 1 in sound and index + 1 in sound)
    }
    start = min(sound)
    while start - 1 in blemished:
        start -= 1
    body.readings = sorted(sound | {index for index in blemished if index >= start})
    if _is_heading_of_numbers(body):
        heading = rows[body.readings[0]].cells
        body.readings = [index for index in body.readings if rows[index].cells != heading]
    return body
