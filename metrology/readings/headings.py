"""The names above the readings, and the tables that further headings begin."""

import re
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

from metrology.messages import message

from .body import Body, is_rule
from .errors import ReadError
from .heading_units import heading_unit, is_unit, title_unit
from .kinds import EMPTY, FRACTION, TEXT, TIME, cell_at, masked, pattern_of
from .notes import Skip, place
from .splitting import SPACES, WIDE_GAPS
from .units import canonical, known_symbol

_LONGEST_SETTINGS_TABLE = 3
_DAMAGED_READING = re.compile(r"(?<![\w.,])\d+[.,]\d+(?![\d ]*[^\W\d])|[;\t]\d")


@dataclass
class Section:
    """Readings under one heading."""

    names: list[str]
    heading_rows: list[int]
    readings: list[int] = field(default_factory=list)


def _spaced_names(body: Body, index: int) -> list[str]:
    """The words of a heading, with "(Ω)" joined to its name; nothing if they do not line up with the columns."""
    names: list[str] = []
    words = [word for word in body.rows[index].cells if word != "#"]
    for word in words:
        is_suffix = word.startswith(("(", "[", "/")) or (len(words) > body.width and is_unit(word))
        if names and not is_unit(names[-1]) and (is_suffix or names[-1].endswith(("/", ","))):
            names[-1] += " " + word
        else:
            names.append(word)
    if len(names) == body.width - 1 and body.pattern.startswith(TIME * 2):
        names.insert(1, names[0])
    elif len(names) == body.width - 1 and body.rows[index].cells[0] == "#":
        names.insert(0, "#")
    return names if len(names) == body.width else []


def _names_in(body: Body, index: int) -> list[str]:
    cells = _spaced_names(body, index) if body.grid.delimiter in (SPACES, WIDE_GAPS) else body.rows[index].cells
    return [" ".join(cell.split()) for cell in cells]


def _is_heading(body: Body, index: int, first_reading: int) -> bool:
    names, sample = _names_in(body, index), body.rows[first_reading]
    named = [at for at in body.number_positions if at < len(names) and names[at]]
    measured = [at for at in body.number_positions if body.kinds[first_reading][at : at + 1] == FRACTION]
    if not named or (len(named) <= len(body.number_positions) / 2 and not (measured and set(measured) <= set(named))):
        return False
    kinds = body.kinds[index]
    if index in body.reasons or (names[0].endswith((":", "=")) and kinds[1:2] != TEXT and len(names) > 1):
        return False
    if '"' in names[0] and FRACTION in kinds:
        return False
    if len(kinds) == 1 and (names[0].startswith("```") or _DAMAGED_READING.search(names[0])):
        return False
    # What is left of a cut line has numbers of the same shape as the next.
    return not any(kinds[at : at + 1] == FRACTION and masked(names[at]) == masked(cell_at(sample, at)) for at in named)


def _row_above(body: Body, index: int, floor: int) -> int | None:
    return next((above for above in range(index - 1, floor, -1) if not is_rule(body.rows[above])), None)


def _is_unit_row(body: Body, names: list[str]) -> bool:
    cells = [names[at] for at in body.number_positions if at < len(names) and names[at]]
    return 2 * sum(is_unit(cell) or cell[0] in "([" for cell in cells) >= len(cells) > 0 and "B" not in names


def _with_groups(body: Body, index: int, names: list[str]) -> list[str] | None:
    """The names under a row of merged cells, such as "Resistance (mΩ)" over "1" and "2", if that row adds to them."""
    groups, kinds = _names_in(body, index), body.kinds[index]
    filled = [group for group in groups if group]
    if not filled or set(kinds) - {TEXT, EMPTY} or filled[0].endswith(":") or (len(filled) == 1 and groups[0]):
        return None
    used = [names[at] if at < len(names) else "" for at, kind in enumerate(body.pattern) if kind != EMPTY]
    if all(used) and len(set(used)) == len(used) and not any(map(heading_unit, filled)):
        return None
    if title_unit(groups) and groups[0]:
        return None
    merged, current = [], ""
    for group, name in zip_longest(groups, names, fillvalue=""):
        # A group with no name under it is merged downwards, and does not reach the next column.
        current = group or current if name else ""
        merged.append(f"{current} {name}".strip() if name else group)
    return merged


def _heading_above(body: Body, first_reading: int, floor: int) -> Section:
    index = _row_above(body, first_reading, floor)
    while index is not None and body.reasons.get(index) is Skip.INCOMPLETE:
        index = _row_above(body, index, floor)
    if index is None:
        return Section([], [])
    names, above = _names_in(body, index), _row_above(body, index, floor)
    if _is_unit_row(body, names):
        units = [f"({name})" if is_unit(name) and name[0] not in "([" else name for name in names]
        if above is None or not _is_heading(body, above, first_reading):
            return Section(units if any(len(name) > 1 for name in names) or len(names) == 1 else names, [index])
        upper = _names_in(body, above)
        section = Section([" ".join(pair).strip() for pair in zip_longest(upper, units, fillvalue="")], [above, index])
    elif _is_heading(body, index, first_reading):
        section = Section(names, [index])
    else:
        return Section([], [])
    above = _row_above(body, section.heading_rows[0], floor)
    if above is not None and (merged := _with_groups(body, above, section.names)):
        return Section(merged, [above, *section.heading_rows])
    return section


def _folded(names: list[str]) -> list[str]:
    return [name.casefold() for name in names if name]


def _begins_table(body: Body, new: Section, current: Section, previous_reading: int) -> bool:
    """Whether a heading among the readings names other columns, rather than being a remark such as "paused"."""
    if not new.names or _folded(new.names) == _folded(current.names):
        return False
    if any(known_symbol(heading_unit(name) or "") for name in new.names):
        return True
    if not all(at < len(new.names) and new.names[at] for at in body.number_positions) or len(_folded(new.names)) < 2:
        return False
    set_apart = body.rows[new.heading_rows[0]].line > body.rows[previous_reading].line + 1
    return set_apart or not set(_folded(new.names)).isdisjoint(_folded(current.names))


def _is_preamble(body: Body, section: Section, following: Section, rest: int) -> bool:
    """Whether the rows so far are settings that happen to look like readings, with the real heading below them."""
    if not following.names or _folded(following.names) == _folded(section.names):
        return False
    if not any(pattern_of(body.kinds[index]) == body.pattern for index in section.readings):
        return True
    if len(section.readings) > _LONGEST_SETTINGS_TABLE or 2 * len(section.readings) >= rest:
        return False
    measured = {at for at, kind in enumerate(body.kinds[body.readings[-1]]) if kind == FRACTION}
    unlike = any(body.kinds[index][at : at + 1] != FRACTION for index in section.readings for at in measured)
    labelled = all(body.kinds[index][0] == TEXT for index in section.readings)
    return unlike or labelled


def find_sections(body: Body) -> list[Section]:
    readings = body.readings
    sections = [_heading_above(body, readings[0], -1)]
    sections[0].readings.append(readings[0])
    for order, (previous, index) in enumerate(pairwise(readings), 1):
        if index > previous + 1:
            new, current = _heading_above(body, index, previous), sections[-1]
            if len(sections) == 1 and _is_preamble(body, current, new, len(readings) - order):
                sections = [new]
            elif _begins_table(body, new, current, previous):
                sections.append(new)
            elif new.names and _folded(new.names) == _folded(current.names):
                body.reasons.update(dict.fromkeys(new.heading_rows, Skip.REPEATED_HEADING))
        sections[-1].readings.append(index)
    body.readings = [index for section in sections for index in section.readings]
    return sections


def title_units(body: Body, first: Section) -> dict[str, int]:
    """The units that the titles give to the table, nearest first, each with its line."""
    titles = body.rows[: (first.heading_rows or first.readings)[0]]
    if not first.names and titles and body.grid.delimiter in (SPACES, WIDE_GAPS) and not title_unit(titles[-1].cells):
        _refuse_unplaced_unit(titles[-1].cells, titles[-1].line)
    found: dict[str, int] = {}
    for distance, row in enumerate(reversed(titles)):
        # "Current (mA)" far up in a preamble is a setting, not the unit of the readings.
        if (symbol := title_unit(row.cells)) and (distance == 0 or canonical(symbol) != "mA"):
            found.setdefault(symbol, row.line)
    return found


def _refuse_unplaced_unit(words: list[str], line: int) -> None:
    for before, word in pairwise(["", *words]):
        symbol = heading_unit(word)
        if symbol and canonical(symbol) != symbol and not before[-1:].isdigit():
            raise ReadError(
                message(
                    "%(place)s: it is not clear which column is in %(unit)s. Save the file with semicolons or tabs.",
                    place=place([line]),
                    unit=symbol,
                )
            )
