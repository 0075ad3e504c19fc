"""The grammar of one written number."""

import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

from metrology.messages import message

from .errors import ReadError, excerpt
from .model import Mark, Number
from .units import canonical, convert, symbol_of

# SCPI instruments send 9.9E+37 for an overload and 9.91E+37 for no value.
OVERLOAD = 9e37
_LONGEST = 64

# Not NFKC, which would turn 10² into 102.
_PLAIN_CHARACTERS = {
    **{chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys("−‐‑‒–—﹣", "-"),
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000", " "),
    **dict.fromkeys("\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff", ""),
    "’": "'",
}
_TYPESET = re.compile(f"[{''.join(_PLAIN_CHARACTERS)}]")
_UNIT = r"(?:(?:deg|độ|°|[kmM]) )?(?:[^\W\d_²³¹⁰-⁹¼-¾]|[°˚℃℉%?])(?:[^\W\d_]|[°%?/]){0,11}"
# Keithley's four-wire ohms are the one unit with a digit. An apostrophe is how Excel is told to keep a number as text.
_NUMBER = re.compile(
    rf"(?P<amount>'?(?:[-+] ?)?(?P<body>[.,]?[0-9](?:[0-9.,' ]*[0-9])?\.?)(?P<exponent>[eE][-+]?[0-9]{{1,3}})?)"
    rf" *(?P<unit>N?OHM[0-9]W|{_UNIT})?"
)
_FRACTION = r"(?:[0-9]*|(?:[0-9]{3} )+[0-9]{1,4})"
_BODIES: dict[Mark, re.Pattern[str]] = {
    ".": re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([, '])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:\.{_FRACTION})?"),
    ",": re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([. '])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:,{_FRACTION})?"),
}
_BRACKETED = re.compile(r"\( ?([.,]?[0-9](?:[0-9.,' ]*[0-9])?(?:[eE][-+]?[0-9]+)?) ?\)")


class Form(NamedTuple):
    """How a number is written."""

    end: int
    """Where the amount ends and the unit begins."""
    mark: Mark | None
    """The decimal mark that the digits imply, if any."""
    doubtful: bool
    """Whether `mark` might instead group thousands, as in 10,000."""
    unit: str


def plain_characters(text: str) -> str:
    """The text with typeset signs, spaces and full-width digits in their ASCII forms."""
    return text if text.isascii() else _TYPESET.sub(lambda found: _PLAIN_CHARACTERS[found[0]], text)


def form_of(text: str) -> Form | None:
    """The form of a trimmed text in plain characters, or None if it is not a number."""
    found = _NUMBER.fullmatch(text) if len(text) <= _LONGEST else None
    if not found or found["unit"] in ("e", "E"):
        return None
    body, end, unit = found["body"], found.end("amount"), found["unit"] or ""
    marks = [mark for mark, pattern in _BODIES.items() if pattern.fullmatch(body)]
    if len(marks) < 2:
        return Form(end, marks[0], False, unit) if marks else None
    written = next((mark for mark in marks if mark in body), None)
    return Form(end, written, written is not None and not found["exponent"], unit)


def with_minus(text: str) -> str:
    """An accountant's (29.99) as -29.99; any other text as it is."""
    found = _BRACKETED.fullmatch(text) if len(text) <= _LONGEST else None
    return "-" + found[1] if found else text


def digits_of(text: str, form: Form, mark: Mark | None) -> str:
    """The amount without grouping, and with a point."""
    digits = text[: form.end].replace(" ", "").replace("'", "")
    return digits.replace(".", "").replace(",", ".") if mark == "," else digits.replace(",", "")


def amount_of(text: str, form: Form, mark: Mark | None) -> Decimal:
    return Decimal(digits_of(text, form, mark))


def _typed(text: str, decimal: Mark | None) -> tuple[Decimal, str]:
    cell = plain_characters(unicodedata.normalize("NFC", text)).strip()
    form = form_of(cell)
    if form is None or (decimal and form.mark not in (None, decimal) and not form.doubtful):
        raise ReadError(message("“%(text)s” is not a number.", text=excerpt(text)))
    amount = amount_of(cell, form, decimal or form.mark)
    if abs(float(amount)) >= OVERLOAD:
        raise ReadError(message("“%(text)s” is an overload, not a reading.", text=excerpt(text)))
    return amount, form.unit


def parse_number(text: str, decimal: Mark | None = None) -> Number:
    """One typed cell, converted to the canonical unit. Without `decimal`, a lone "." or "," is the decimal mark."""
    amount, written = _typed(text, decimal)
    if not written:
        return Number(float(amount), format(amount, "f"), None)
    symbol = symbol_of(written)
    amount = convert(amount, symbol)
    return Number(float(amount), format(amount, "f"), canonical(symbol))


def split_unit(text: str) -> tuple[str, str | None]:
    """The canonical digits of one typed cell and its unit as written, with nothing converted."""
    amount, written = _typed(text, None)
    return format(amount, "f"), written or None
