"""An instrument's settings, where they have the same kinds of cell as its readings."""

from .body import Body
from .edges import NEIGHBOURS, is_stray, numbers_at
from .kinds import TEXT, decimals_of, label_shape


def are_settings(body: Body, indices: list[int], readings: list[int]) -> bool:
    """Whether each row has a name of its own, as in "Gain, 100", while the readings' labels recur."""
    names = {label_shape(body.rows[index].cells[0]) for index in indices if body.kinds[index][0] == TEXT}
    labels = {label_shape(body.rows[index].cells[0]) for index in readings}
    return len(names) == len(indices) and 2 * len(labels) <= len(readings) and names.isdisjoint(labels)


def are_nominal(body: Body, indices: list[int], readings: list[int]) -> bool:
    """Whether rows hold far rounder numbers than the readings, and other ones, as a fixed point's temperature is."""
    position = body.number_positions[-1]
    (own, values), (cells, usual) = numbers_at(body, indices, position), numbers_at(body, readings, position)
    if not own or not cells or max(map(decimals_of, own)) + 1 >= min(map(decimals_of, cells)):
        return False
    return all(is_stray(value, own, usual, 10) for value in values)


def repeated_preambles(body: Body, top: int) -> list[int]:
    """The settings that a restarted logger writes again, line for line, above a repeat of its heading `top`."""
    found = []
    heading = body.rows[top].cells
    for repeat in [index for index, row in enumerate(body.rows) if row.cells == heading and index > top]:
        for original, index in zip(range(top - 1, -1, -1), range(repeat - 1, top, -1), strict=False):
            if body.kinds[index][:1] != TEXT or body.rows[index].cells[0] != body.rows[original].cells[0]:
                break
            found.append(index)
    return sorted(set(found).intersection(body.readings[1:])) if found else []


def footer(body: Body) -> list[int]:
    """Lines such as "Battery, 3.6" after a break at the end."""
    readings = body.readings
    for order in range(len(readings) - 1, max(0, len(readings) - NEIGHBOURS), -1):
        if body.rows[readings[order]].line > body.rows[readings[order - 1]].line + 1:
            tail, above = readings[order:], readings[max(0, order - NEIGHBOURS) : order]
            return tail if are_settings(body, tail, above) and are_nominal(body, tail, above) else []
    return []
