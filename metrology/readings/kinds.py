"""What kind of thing a cell holds. A long log has few shapes of cell, so each shape is judged once."""

import re
from collections.abc import Iterable, Sequence

from .model import Row
from .numerals import form_of, plain_characters, with_minus

EMPTY = "_"
WHOLE = "i"
FRACTION = "f"
NO_VALUE = "x"
TIME = "d"
TEXT = "t"
NUMBERS = WHOLE + FRACTION

_ONES = bytes.maketrans(b"0123456789", b"1111111111")
_CLOCK = r"\d{1,2}:\d\d(?::\d\d)?(?:[.,:]\d+)?(?: ?[ap]m| ?[sc][ah])?(?: ?(?:z|utc|[-+]\d\d:?\d\d))?"
_DAY = r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}[- /][a-z]{3,9}[- /]\d{2,4}"
_TIME = re.compile(rf"(?:{_DAY})(?:[ t_]+{_CLOCK})?|\d*{_CLOCK}", re.IGNORECASE)
_NO_VALUE = re.compile(
    r"[-+]?(?:nan|inf(?:inity)?|∞|o\.?l\.?|ovld?|ovf|over(?: ?(?:load|range|flow))?|under(?: ?range)?)"
    r"|open|otc|burn ?out|n/?a|null|[-+*?#.]{1,20}|#[a-z/\d]+[!?]?|[-+]?\d\.#[a-z]+\d*",
    re.IGNORECASE,
)
_DECIMALS = re.compile(r"[.,]([\d ]*)[^.,]*$")


def masked(text: str) -> str:
    """The text with every digit written as 1."""
    return text.encode().translate(_ONES).decode()


def label_shape(text: str) -> str:
    """The same for "Run 9" and "Run 10"."""
    return masked(text).replace("1", "")


def decimals_of(cell: str) -> int:
    found = _DECIMALS.search(plain_characters(cell)[-64:])
    return len(found[1].replace(" ", "")) if found else 0


def shapes_of(cells: Sequence[str]) -> list[str]:
    return masked("\0".join(cells)).split("\0") if cells else []


def kind_of(cell: str) -> str:
    text = plain_characters(cell).strip()
    if not text:
        return EMPTY
    if form := form_of(text):
        return FRACTION if form.mark else WHOLE
    # A whole number in brackets is more often a footnote's or a column's.
    if (negative := form_of(with_minus(text))) and negative.mark:
        return FRACTION
    if _NO_VALUE.fullmatch(text):
        return NO_VALUE
    return TIME if _TIME.fullmatch(text) else TEXT


class _KindsByShape(dict[str, str]):
    def __missing__(self, shape: str) -> str:
        kind = self[shape] = kind_of(shape)
        return kind


def row_kinds(rows: Iterable[Row]) -> list[str]:
    """For each row, one letter a cell, without the empty cells at its end."""
    kind_by_shape = _KindsByShape()
    kinds_by_shape: dict[bytes, str] = {}
    result = []
    for row in rows:
        shape = "\0".join(row.cells).encode().translate(_ONES)
        kinds = kinds_by_shape.get(shape)
        if kinds is None:
            kinds = "".join(map(kind_by_shape.__getitem__, shape.decode().split("\0"))).rstrip(EMPTY)
            kinds_by_shape[shape] = kinds
        result.append(kinds)
    return result


def has_number(kinds: str) -> bool:
    return FRACTION in kinds or WHOLE in kinds


def pattern_of(kinds: str) -> str:
    """The kinds of a row, with FRACTION for every cell that is a number or stands in for one."""
    return kinds.replace(WHOLE, FRACTION).replace(NO_VALUE, FRACTION)


def cell_at(row: Row, position: int) -> str:
    return row.cells[position] if position < len(row.cells) else ""
