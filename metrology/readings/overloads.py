"""The numbers that instruments write when they have no reading."""

import re

from .marks import Cells
from .numerals import OVERLOAD, amount_of

# Such as -9999, +9.99999E+9 and 1.00000E+30, which could be readings if the rest of the column were near them.
_CODE = re.compile(
    r"(?:-999|[-+]?9{4,})(?:[.,](?:9+|0+))?|[-+]?999[.,]9+|[-+]?(?:9[.,]9{3,}0*|1(?:[.,]0*)?|10[.,]0*|100[.,]0*)[eE]\+?0*(?:9|[1-3]\d)"
)
_LEAST_RATIO_TO_READINGS = 10
_DIGITS_OF_OVERLOAD = 38


def _size(cells: Cells, index: int) -> float:
    form = cells.forms[index]
    return abs(float(amount_of(cells.texts[index], form, form.mark))) if form else 0


def find_overloads(cells: Cells) -> set[int]:
    suspects = [
        (index, text[: form.end])
        for index, (text, form) in enumerate(zip(cells.texts, cells.forms, strict=True))
        if form and ("E" in text or "e" in text or "999" in text or len(text) >= _DIGITS_OF_OVERLOAD)
    ]
    overloads = {index for index, _ in suspects if _size(cells, index) >= OVERLOAD}
    if codes := {index for index, amount in suspects if _CODE.fullmatch(amount)} - overloads:
        largest = max(
            (_size(cells, at) for at in range(len(cells.texts)) if at not in codes and at not in overloads), default=0
        )
        overloads |= {index for index in codes if 0 < _LEAST_RATIO_TO_READINGS * largest < _size(cells, index)}
    return overloads
