"""First and last lines that a capture or a copy cut short."""

import re
from itertools import pairwise

from metrology.messages import Message, message

from .body import Body
from .kinds import EMPTY, FRACTION, NUMBERS, TEXT, WHOLE, cell_at, decimals_of, kind_of, masked
from .model import Row
from .notes import Skip, place, quoted
from .numerals import OVERLOAD, amount_of, form_of, plain_characters, with_minus

NEIGHBOURS = 20
_FEWEST_NEIGHBOURS = 3
# With fewer decimals, a missing zero is more likely a typist's than a cut.
_INSTRUMENT_DECIMALS = 3


def rough_value(cell: str) -> float | None:
    """A cell's amount before the file's decimal mark is settled, to compare it with its neighbours."""
    text = with_minus(plain_characters(cell).strip())
    form = form_of(text)
    value = float(amount_of(text, form, form.mark)) if form else None
    return value if value is not None and abs(value) < OVERLOAD else None


def numbers_at(body: Body, indices: list[int], position: int) -> tuple[list[str], list[float]]:
    cells = [cell_at(body.rows[index], position) for index in indices]
    pairs = [(cell, value) for cell in cells if (value := rough_value(cell)) is not None]
    return [cell for cell, _ in pairs], [value for _, value in pairs]


def is_stray(value: float, cells: list[str], values: list[float], spreads: int) -> bool:
    margin = spreads * max(max(values) - min(values), 5 * 10.0 ** -max(map(decimals_of, cells)))
    return not min(values) - margin <= value <= max(values) + margin


def _lost_its_start(body: Body) -> bool:
    first = body.rows[body.readings[0]].cells[0]
    cells, values = numbers_at(body, body.readings[1 : NEIGHBOURS + 1], 0)
    value = rough_value(first)
    if value is None or len(cells) < _FEWEST_NEIGHBOURS:
        return False
    whole_part = re.split(r"[.,]", first)[0]
    if kind_of(first) == WHOLE:
        is_tail = all(kind_of(cell) == FRACTION for cell in cells) and len(first) < max(map(len, cells))
    else:
        starts = {re.split(r"[.,]", cell)[0] for cell in cells}
        is_tail = whole_part not in starts and any(start.endswith(whole_part) for start in starts)
    return is_tail and is_stray(value, cells, values, 10)


def _tail_shape(cell: str) -> str:
    """How a number is written after its whole part."""
    return masked(cell).lstrip("+-−1").replace("-", "+")


def _lost_its_end(body: Body) -> bool | None:
    """Whether the last line, which has no line end, is cut; None if it may be."""
    last, before = body.readings[-1], body.readings[-NEIGHBOURS - 1 : -1]
    kinds, row = body.kinds[last], body.rows[last]
    if not before:
        return False
    if len(kinds) < len(body.pattern):
        return all(len(body.kinds[index]) > len(kinds) for index in before)
    position = len(row.cells) - 1
    if kinds[position : position + 1] in ("", EMPTY):
        return False
    above = {cell_at(body.rows[index], position) for index in before}
    if kinds[position] == TEXT and len(before) > 1 and len(above) == 1:
        return any(other != row.cells[position] and other.startswith(row.cells[position]) for other in above)
    cells, values = numbers_at(body, before, position)
    cell, value = row.cells[position], rough_value(row.cells[position])
    if len(cells) < 2 or len(cell.lstrip("+-−")) >= min(len(other.lstrip("+-−")) for other in cells):
        return False
    if kinds[position] not in NUMBERS or value is None:
        return cell[0] == '"' or cell[0].isdigit()
    tails, tail = set(map(_tail_shape, cells)), _tail_shape(cell)
    shortened = all(other != tail and other.startswith(tail) for other in tails)
    if shortened and all(other.strip("1., \u00a0") for other in tails):
        # The exponent or the unit is gone.
        return True
    shrunk = abs(value) < min(map(abs, values)) and (shortened or any(other.startswith(cell) for other in cells))
    if shrunk and is_stray(value, cells, values, 1):
        return len(cells) >= _FEWEST_NEIGHBOURS or None
    if not shortened or len(tails) > 1:
        return False
    keeps_zeros = any(other.endswith("0") for other in cells)
    return (keeps_zeros and decimals_of(cells[0]) >= _INSTRUMENT_DECIMALS) or None


def _is_stump(body: Body, order: int) -> bool:
    """Whether a reading is only the start of one like those above, though a line end was added after it."""
    index = body.readings[order]
    position = len(body.kinds[index]) - 1
    cell, above = body.rows[index].cells[position], cell_at(body.rows[body.readings[order - 1]], position)
    if cell == above or not above.startswith(cell):
        return False
    cells, values = numbers_at(body, body.readings[max(0, order - NEIGHBOURS) : order], position)
    value = rough_value(cell)
    if value is None or len(cells) < _FEWEST_NEIGHBOURS or not all(other.startswith(cell) for other in cells):
        return False
    return min(map(decimals_of, cells)) >= _INSTRUMENT_DECIMALS and is_stray(value, cells, values, 10)


def _doubt(row: Row) -> Message:
    return message(
        "%(place)s: kept, but check that it is a whole reading (“%(text)s”).", place=place([row.line]), text=quoted(row)
    )


def leave_out_cut_lines(body: Body) -> list[Message]:
    if body.grid.delimiter is None or not body.readings:
        return []
    if body.readings[0] == 0 and _lost_its_start(body):
        body.leave_out([0], Skip.INCOMPLETE)
    # A logger that restarts writes its heading under whatever it had got out.
    ends = pairwise([*body.readings, len(body.rows)])
    interrupted = [(order, index) for order, (index, following) in enumerate(ends) if following > index + 1]
    body.leave_out([index for order, index in interrupted if _is_stump(body, order)], Skip.INCOMPLETE)
    last = body.readings[-1]
    if last == len(body.rows) - 1:
        cut = _lost_its_end(body) if body.grid.ends_mid_line else _is_stump(body, len(body.readings) - 1)
        if cut is None:
            return [_doubt(body.rows[last])]
        if cut:
            body.leave_out([last], Skip.INCOMPLETE)
    return []


def doubts_about_first_row(body: Body) -> list[Message]:
    """A first row of whole numbers over fractions, such as 0, 50, 100, may be the heading."""
    first, rest = body.readings[0], body.readings[1 : NEIGHBOURS + 1]
    always_fractions = len(rest) >= _FEWEST_NEIGHBOURS and any(
        all(body.kinds[index][at : at + 1] == FRACTION for index in rest) for at in body.number_positions
    )
    return [_doubt(body.rows[first])] if always_fractions and FRACTION not in body.kinds[first] else []
