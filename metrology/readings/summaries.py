"""Means, totals and other results that stand among the readings."""

import math
import re
import unicodedata
from collections import Counter
from functools import partial
from itertools import groupby, takewhile

from metrology.messages import Message, message

from .body import Body
from .edges import numbers_at, rough_value
from .kinds import EMPTY, FRACTION, TEXT, cell_at, decimals_of, has_number, label_shape, pattern_of
from .notes import Skip, place, quoted

# Matched without accents, since Vietnamese is often typed without them.
_SUMMARY = re.compile(
    r"\b(?:mean|average|avg|median|(?:sub)?total|sum|min(?:imum)?|max(?:imum)?|st\.? ?dev\w*|std\w*\.? ?(?:dev|err)\w*"
    r"|standard (?:dev|err)\w*|variance|uncertainty|spread|count|trung binh|binh quan|t\.? ?binh|\w?tb|gttb|tong"
    r"|trung vi|lech chuan|lon nhat|nho nhat|phuong sai|khong dam bao|dkdb|sai so|so hieu chinh|ket qua)\b"
)
# Each could also name a channel or a standard.
_SHORT_SUMMARY = re.compile(r"(?:n|s|u|sd|std|dev|ave|range|error|result|cong|σ|x̄)\W*(?:\(.*\))?")
_LONGEST_TAIL = 6
_FEWEST_READINGS = 3
_LONGEST_TYPED_SERIES = 1_000
_FEWEST_STEPS_OF_SCATTER = 50


def _unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFD", text[:80].lower().replace("đ", "d").replace("_", " "))
    return re.sub("[\u0300-\u0303\u0305-\u036f]", "", letters)


def _labels(body: Body, index: int) -> list[tuple[int, str]]:
    """The texts of a row that could name it: not a remark or a side table to the right of the readings."""
    kinds, cells = body.kinds[index], body.rows[index].cells
    pattern = pattern_of(kinds)
    gaps = (at for at in body.number_positions if pattern[at : at + 1] != FRACTION)
    first_number, first_gap = pattern.find(FRACTION), next(gaps, len(kinds))
    lone_last = index == body.readings[-1] and body.pattern == FRACTION
    return [
        (position, cells[position])
        for position, kind in enumerate(kinds)
        if kind == TEXT and (position < first_number or position >= first_gap or lone_last)
    ]


def _is_summary_word(text: str) -> bool:
    word = _unaccented(text)
    return bool(_SUMMARY.search(word) or _SHORT_SUMMARY.fullmatch(word))


def _under_a_label(body: Body) -> list[int]:
    """The last rows, where each stands alone under a line such as "Mean"."""
    titles = {tuple(row.cells) for row in body.rows[: body.readings[0]]}
    found: list[int] = []
    for index in reversed(body.readings[1:]):
        above = body.rows[index - 1].cells
        if has_number(body.kinds[index - 1]) or tuple(above) in titles:
            break
        if not all(_is_summary_word(cell) and cell.lower() != "error" for cell in above if cell):
            break
        found.append(index)
    return found


def _labelled(body: Body) -> list[int]:
    """Rows that a word marks as a summary, and the rows with new labels that follow one."""
    readings = set(body.readings)
    found: list[int] = []
    seen: set[tuple[int, str]] = set()
    marked_before = False
    for index in range(body.readings[0], len(body.rows)):
        kinds = body.kinds[index]
        if TEXT not in kinds or not has_number(kinds):
            marked_before = False
            continue
        new = [(at, text) for at, text in _labels(body, index) if (at, label_shape(text)) not in seen]
        words = [_unaccented(text) for _, text in new]
        late = index not in readings or index >= body.readings[max(-_LONGEST_TAIL, -len(body.readings))]
        marked = any(_SUMMARY.search(word) for word in words) or (
            late and len(seen) < index - body.readings[0] and any(map(_SHORT_SUMMARY.fullmatch, words))
        )
        marked_before = marked or (marked_before and late and bool(new))
        if marked_before:
            found.append(index)
        else:
            seen.update((at, label_shape(text)) for at, text in new)
    # A word on nearly every other row, such as "TB-01", names a thermometer.
    names = {index: tuple(text for _, text in _labels(body, index)) for index in found}
    counts = Counter(names.values())
    found = [index for index in found if counts[names[index]] <= max(_FEWEST_READINGS, 0.4 * len(readings))]
    # A logger may label every row "Avg"; and a table of nothing but means is still a table.
    return found if len(readings.intersection(found)) < 0.8 * len(readings) else []


def _stands_apart(body: Body, index: int, above: list[int]) -> bool:
    """Whether a row differs from those above: after a gap, in its kinds of cell, its label, or by more decimals."""
    row, recent = body.rows[index], above[-20:]
    gap = row.line - body.rows[above[-1]].line > body.rows[above[-1]].line - body.rows[above[-2]].line
    if gap or pattern_of(body.kinds[index]) not in {pattern_of(body.kinds[other]) for other in recent}:
        return True
    labels = {label_shape(body.rows[other].cells[0]) for other in recent}
    if body.kinds[index][0] == TEXT and len(labels) < 3:
        return label_shape(row.cells[0]) not in labels
    return (
        all(
            decimals_of(cell_at(row, at)) > max(decimals_of(cell_at(body.rows[other], at)) for other in recent)
            for at in body.number_positions
        )
        and len(above) >= 5
    )


def _deviations(values: list[float]) -> tuple[float, float]:
    """The standard deviation of the readings, and of their mean."""
    mean = math.fsum(values) / len(values)
    deviation = math.sqrt(math.fsum((value - mean) ** 2 for value in values) / (len(values) - 1))
    return deviation, deviation / math.sqrt(len(values))


def _summarises(body: Body, index: int, above: list[int]) -> bool:
    """Whether each number of a row is the mean, sum or scatter of its column, which must vary for that to tell."""
    telling = False
    for position in body.number_positions:
        cell = cell_at(body.rows[index], position)
        if (value := rough_value(cell)) is None:
            continue
        _, values = numbers_at(body, above, position)
        if len(values) < _FEWEST_READINGS:
            return False
        total = math.fsum(values)
        rounding = 0.51 * 10.0 ** -decimals_of(cell) + 1e-13 * abs(value)
        if "e" in cell.lower():
            rounding = 0.51 * 10.0 ** -decimals_of(cell) * abs(value)
        is_total = abs(value - total) <= rounding and abs(total) > 2.5 * max(map(abs, values))
        is_scatter = 0 < 20 * value < min(map(abs, values)) and any(
            abs(value - deviation) <= rounding for deviation in _deviations(values)
        )
        if not is_total and not is_scatter and abs(value - total / len(values)) > rounding:
            return False
        telling |= is_total or min(values) < max(values)
    return telling


def _is_of_another_size(body: Body, index: int, above: list[int]) -> bool:
    """Readings around zero, as at the ice point, have no size to differ from."""
    position = body.number_positions[-1]
    cell = cell_at(body.rows[index], position)
    value, (_, values) = rough_value(cell), numbers_at(body, above[-20:], position)
    if value is None or not values or min(values) * max(values) <= 0:
        return False
    last_digit = 10.0 ** -decimals_of(cell_at(body.rows[above[-1]], position))
    if min(map(abs, values)) < _FEWEST_STEPS_OF_SCATTER * last_digit:
        return False
    return not min(map(abs, values)) / 20 <= abs(value) <= 2.5 * max(map(abs, values))


def _unlabelled(body: Body) -> list[int]:
    """The last rows, from one that stands apart and equals the mean or the total of those above."""
    count = len(body.readings)
    for order in range(max(_FEWEST_READINGS, count - _LONGEST_TAIL), count):
        index, above = body.readings[order], body.readings[:order]
        following = body.readings[order + 1 :]
        apart = _stands_apart(body, index, above) or _is_of_another_size(body, index, above)
        # A mean is also known by the standard deviation under it.
        apart = apart or any(
            _is_of_another_size(body, other, above) and _summarises(body, other, above) for other in following[:1]
        )
        # More readings after it would show that it only happens to equal the mean.
        ends = not any(_resembles_readings(body, other, above) for other in following[:1])
        if apart and ends and _summarises(body, index, above):
            return body.readings[order:]
    return []


def _resembles_readings(body: Body, index: int, above: list[int]) -> bool:
    position = body.number_positions[-1]
    value, (_, values) = rough_value(cell_at(body.rows[index], position)), numbers_at(body, above[-20:], position)
    if value is None or not values:
        return True
    spread = max(values) - min(values)
    return min(values) - 3 * spread <= value <= max(values) + 3 * spread


def _unnumbered(body: Body) -> list[int]:
    """Rows without the count or time that begins the others, which summarise the block above them."""
    lacking = {index for index in body.readings if body.kinds[index][0] == EMPTY}
    if not lacking or 2 * len(lacking) >= len(body.readings):
        return []
    found: list[int] = []
    block: list[int] = []
    for _, run in groupby(body.readings, lacking.__contains__):
        indices = list(run)
        if indices[0] in lacking:
            found += takewhile(partial(_summarises, body, above=block), indices[:_LONGEST_TAIL])
        else:
            block = indices
    return found


def leave_out_summaries(body: Body) -> None:
    if body.readings:
        body.leave_out(_labelled(body), Skip.SUMMARY)
        body.leave_out(_under_a_label(body), Skip.SUMMARY)
        body.leave_out(_unlabelled(body), Skip.SUMMARY)
        body.leave_out(_unnumbered(body), Skip.SUMMARY)


def doubts_about_last_row(body: Body) -> list[Message]:
    """A last row like any other may still be the mean, if the readings scatter too much to hit that by chance."""
    *above, last = body.readings
    position = body.number_positions[-1]
    _, values = numbers_at(body, above[-20:], position)
    if len(above) > _LONGEST_TYPED_SERIES or len(values) < _FEWEST_READINGS:
        return []
    steps = (max(values) - min(values)) * 10.0 ** decimals_of(cell_at(body.rows[last], position))
    if steps < _FEWEST_STEPS_OF_SCATTER or not _summarises(body, last, above):
        return []
    row = body.rows[last]
    return [
        message(
            "%(place)s: kept, but it equals the mean of the rows above (“%(text)s”).",
            place=place([row.line]),
            text=quoted(row),
        )
    ]
