"""The names above the readings, and the tables that further headings begin."""

import re
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

from .body import Body, is_rule
from .edges import NEIGHBOURS
from .heading_units import UNIT_WORD, heading_unit, is_unit, title_unit
from .kinds import EMPTY, FRACTION, TEXT, TIME, cell_at, has_number, masked, pattern_of
from .notes import Skip
from .settings import are_nominal, are_settings, footer, repeated_preambles
from .splitting import SPACES, WIDE_GAPS
from .units import known_symbol

_LONGEST_SETTINGS_TABLE = 3
_MOST_SETTINGS = 100
_MOST_LINES_UNDER_HEADING = 3
_TIME_WORD = re.compile(r"time|date|hour|clock|gi[ờo]|ng[àa]y|gian", re.IGNORECASE)
_DAMAGED_READING = re.compile(r"(?<![\w.,])\d+[.,]\d+(?![\d ]*[^\W\d])|[;\t]\d")


@dataclass
class Section:
    """Readings under one heading."""

    names: list[str]
    heading_rows: list[int]
    readings: list[int] = field(default_factory=list)


def _joined_words(body: Body, cells: list[str]) -> list[str]:
    """The words of a heading, with "(Ω)" joined to its name."""
    names: list[str] = []
    words = [word for word in cells if word != "#"]
    for word in words:
        is_suffix = word.startswith(("(", "[", "/")) or (len(words) > body.width and is_unit(word))
        if names and not is_unit(names[-1]) and (is_suffix or names[-1].endswith(("/", ","))):
            names[-1] += " " + word
        else:
            names.append(word)
    if len(names) == body.width - 1 and cells[0] == "#" and not body.pattern.startswith(TIME * 2):
        names.insert(0, "#")
    return names


def _aligned(body: Body, names: list[str]) -> list[str]:
    """The names with one more, where a date and a time share a name or the count of rows has none."""
    if len(names) != len(body.pattern) - 1 or len(names) < 2 or not names[-1]:
        return names
    if body.pattern.startswith(TIME * 2):
        return names if _TIME_WORD.search(names[1]) else [names[0], *names]
    starts = [body.rows[index].cells[0] for index in body.readings[:3]]
    unnamed_start = body.pattern[0] == TIME or starts == ["1", "2", "3"]
    return ["", *names] if unnamed_start and known_symbol(heading_unit(names[0]) or "") else names


def _resplit(body: Body, line: str) -> list[str]:
    """A heading that was typed with another delimiter than the instrument's, if its parts line up with the columns."""
    for delimiter in "\t;,":
        if len(names := line.split(delimiter)) == len(body.pattern) and any(map(heading_unit, names)):
            return names
    names = _joined_words(body, line.split())
    return names if len(names) == len(body.pattern) and sum(map(bool, map(heading_unit, names))) > 1 else [line]


def _names_in(body: Body, index: int) -> list[str]:
    cells = body.rows[index].cells
    if body.grid.delimiter in (SPACES, WIDE_GAPS):
        cells = _aligned(body, _joined_words(body, cells))
        cells = cells if len(cells) == body.width else []
    elif len(cells) == 1 < len(body.pattern):
        cells = _resplit(body, cells[0])
    else:
        cells = _aligned(body, cells)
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
    if _is_unit_row(body, groups) and any(
        UNIT_WORD.match(group) or (len(group) > 1 and is_unit(group)) for group in filled
    ):
        return [
            f"{name} ({group})" if is_unit(group) else name for group, name in zip_longest(groups, names, fillvalue="")
        ]
    merged, current = [], ""
    for group, name in zip_longest(groups, names, fillvalue=""):
        # A group with no name under it is merged downwards, and does not reach the next column.
        current = group or current if name else ""
        merged.append(f"{current} {name}".strip() if name else group)
    return merged


def _completes(body: Body, upper: int, lower: int) -> bool:
    """Whether a row names only the parts of a merged cell above it, and the two rows together name every column."""
    names = _names_in(body, lower)
    merged = _with_groups(body, upper, names) if len(_folded(names)) > 1 and not names[0] else None
    return merged is not None and all(at < len(merged) and merged[at] for at in body.number_positions)


def _heading_above(body: Body, first_reading: int, floor: int) -> Section:
    """The nearest heading, past any cut line and a few remarks such as "Logging started"."""
    index, remarks = first_reading, 0
    while remarks <= _MOST_LINES_UNDER_HEADING and (above := _row_above(body, index, floor)) is not None:
        index = above
        if body.reasons.get(index) is Skip.INCOMPLETE:
            continue
        section = _heading_at(body, index, first_reading, floor)
        if section.names and (not remarks or _names_every_column(body, index)):
            return section
        remarks += 1
    return Section([], [])


def _names_every_column(body: Body, index: int) -> bool:
    """Whether a row is surely a heading. Between spaces any title may have as many words as there are columns."""
    names = _names_in(body, index)
    if has_number(body.kinds[index]) or len(_folded(names)) < len(body.pattern.replace(EMPTY, "")):
        return False
    return any(map(heading_unit, names)) or (len(names) > 2 and body.grid.delimiter not in (SPACES, WIDE_GAPS))


def _heading_at(body: Body, index: int, first_reading: int, floor: int) -> Section:
    names, above = _names_in(body, index), _row_above(body, index, floor)
    if _is_unit_row(body, names):
        units = [f"({name})" if is_unit(name) and name[0] not in "([" else name for name in names]
        if above is None or not _is_heading(body, above, first_reading):
            return Section(units if any(len(name) > 1 for name in names) or len(names) == 1 else names, [index])
        upper = _names_in(body, above)
        section = Section([" ".join(pair).strip() for pair in zip_longest(upper, units, fillvalue="")], [above, index])
    elif _is_heading(body, index, first_reading) or (above is not None and _completes(body, above, index)):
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
    if body.grid.delimiter in (SPACES, WIDE_GAPS) and has_number(body.kinds[new.heading_rows[0]]):
        # Such as "Page 2 of 3".
        return False
    set_apart = body.rows[new.heading_rows[0]].line > body.rows[previous_reading].line + 1
    return set_apart or not set(_folded(new.names)).isdisjoint(_folded(current.names))


def _is_preamble(body: Body, section: Section, following: Section, order: int) -> bool:
    """Whether the rows so far are settings that happen to look like readings, with the real heading below them."""
    if not following.names or _folded(following.names) == _folded(section.names):
        return False
    if not any(pattern_of(body.kinds[index]) == body.pattern for index in section.readings):
        return True
    below, rest = body.readings[order : order + NEIGHBOURS], len(body.readings) - order
    if not section.names and order <= _MOST_SETTINGS and are_settings(body, section.readings, below):
        return True
    if len(section.readings) > _LONGEST_SETTINGS_TABLE or 2 * len(section.readings) >= rest:
        return False
    measured = {at for at, kind in enumerate(body.kinds[body.readings[-1]]) if kind == FRACTION}
    unlike = any(body.kinds[index][at : at + 1] != FRACTION for index in section.readings for at in measured)
    labelled = all(body.kinds[index][0] == TEXT for index in section.readings)
    return unlike or labelled or are_nominal(body, section.readings, below)


def _sections(body: Body) -> list[Section]:
    readings = body.readings
    sections = [_heading_above(body, readings[0], -1)]
    sections[0].readings.append(readings[0])
    for order, (previous, index) in enumerate(pairwise(readings), 1):
        if index > previous + 1:
            new, current = _heading_above(body, index, previous), sections[-1]
            if len(sections) == 1 and _is_preamble(body, current, new, order):
                sections = [new]
            elif _begins_table(body, new, current, previous):
                sections.append(new)
            elif new.names and _folded(new.names) == _folded(current.names):
                body.reasons.update(dict.fromkeys(new.heading_rows, Skip.REPEATED_HEADING))
        sections[-1].readings.append(index)
    body.readings = [index for section in sections for index in section.readings]
    return sections


def find_sections(body: Body) -> list[Section]:
    body.leave_out(footer(body), Skip.NOT_READINGS)
    sections = _sections(body)
    if sections[0].heading_rows and (repeated := repeated_preambles(body, sections[0].heading_rows[-1])):
        body.leave_out(repeated, Skip.NOT_READINGS)
        return _sections(body)
    return sections
