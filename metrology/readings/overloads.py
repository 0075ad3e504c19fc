"""The numbers that instruments write when they have no reading."""

import re

from .marks import Cells
from .numerals import OVERLOAD, digits_of

# Such as -9999, +9.99999E+9 and 1.00000E+30, which could be readings if the rest of the column were near them.
# Not 999.99 or 9999: a Pt1000 and a thermistor read those.
_CODE = re.compile(
    r"(?:-9{3,}|\+?9{5,})(?:[.,](?:9+|0+))?"
    r"|[-+]?(?:9[.,]9{3,}0*|10{0,2}(?:[.,]0*)?)[eE]\+?0*(?:9|[1-3]\d)"
)
_LEAST_RATIO_TO_READINGS = 10
_DIGITS_OF_OVERLOAD = 38


def _size(cells: Cells, index: int) -> float:
    form = cells.forms[index]
    return abs(float(digits_of(cells.texts[index], form, form.mark))) if form else 0


def find_overloads(cells: Cells) -> set[int]:
    suspects = {
        index: text[: form.end]
        for index, text in enumerate(cells.texts)
        if ("E" in text or "e" in text or "999" in text or len(text) >= _DIGITS_OF_OVERLOAD)
        and (form := cells.forms[index])
    }
    overloads = {index for index in suspects if _size(cells, index) >= OVERLOAD}
    codes = {
        index: _size(cells, index)
        for index, amount in suspects.items()
        if _CODE.fullmatch(amount) and index not in overloads
    }
    ceiling, largest = max(codes.values(), default=0) / _LEAST_RATIO_TO_READINGS, 0.0
    for index in range(len(cells.texts)):
        if largest >= ceiling:
            return overloads
        if index not in codes and index not in overloads:
            largest = max(largest, _size(cells, index))
    return overloads | {index for index, size in codes.items() if 0 < _LEAST_RATIO_TO_READINGS * largest < size}
