"""The unit that a heading or a title names."""

import re

from .numerals import plain_characters
from .units import canonical, known_symbol

_OTHER_UNITS = frozenset(
    [
        "s",
        "ms",
        "min",
        "h",
        "%",
        "%RH",
        "Pa",
        "hPa",
        "kPa",
        "mbar",
        "mK",
        "µK",
        "mm",
        "cm",
        "ppm",
        "Hz",
        "MOHM",
        "k",
        "nA",
        "nV",
    ]
)
_BRACKETED = re.compile(r"[(\[{]\s*([^()\[\]{}]{1,30}?)\s*[)\]}]")
_LAST_WORD = re.compile(r"(.*?)[\s_,/:=-]*((?:(?:deg|độ|°)[ _]?)?(?:°|[^\W\d_])[^\W\d_]*|[℃℉])")
_ENDS_IN_AMOUNT = re.compile(r"(?<![^\W_])[\d.,]*\d$")
_ENDS_IN_CHANNEL = re.compile(r"(?:ch|channel|kênh|sensor|probe|lần|kế|đo|#)[ _]?\d+$", re.IGNORECASE)
_QUANTITIES = {
    "Ω": re.compile(r"^r\w?\d*\b|resist|điện trở|dien.?tro", re.IGNORECASE),
    "°C": re.compile(r"^t\d*$|temp|nhiệt độ|nhiet.?do", re.IGNORECASE),
    "mA": re.compile(r"^i\d*$|curr|dòng", re.IGNORECASE),
    "V": re.compile(r"^[ue]\d*$|volt|emf|điện áp", re.IGNORECASE),
}
_DIFFERENCE = re.compile(
    r"[Δ∆δ]|^dt\b|delta|diff|\bdev(?!ice)|std?.?dev|uncert|error|correction|drift|stability|resolution"
    r"|sai số|sai lệch|độ lệch|chênh|hiệu chính|đkđb|không đảm bảo|(?<!nhiệt )độ ổn định|đồng đều",
    re.IGNORECASE,
)
# "Std" is also the standard, "UUT" the unit under test, and "ổn định" a settled temperature.
_PERHAPS_DIFFERENCE = re.compile(r"^(?:u(?!ut)\w{0,3}|s|sd)\b|std|ổn định", re.IGNORECASE)
_LARGEST_UNCERTAINTY = 5
# The Symbol font draws W as Ω, and the font is lost when the sheet is read.
_SYMBOL_FONT_OHMS = re.compile(r"[mkM]W")
_FACTOR = re.compile(r"(?<![^\W\d])[x×*·] ?(?:10(?:\^|[-−⁻⁰¹²³⁴-⁹]|0)|1e[-+]?\d)|10(?:\^|⁻)", re.IGNORECASE)
_UNIT_WORD = r"\b(?:units?|uom|đơn vị(?: đo| tính)?|don vi|đvt?)\b"
UNIT_WORD = re.compile(rf"\W*{_UNIT_WORD}|Y_Unit_Label", re.IGNORECASE)
_STATED_UNIT = re.compile(
    rf"{_UNIT_WORD}(?: label| nhiệt độ| điện trở)?[\s:=;,(\[]+([^:=()\[\]]{{1,12}}?)[\s.,;)\]]*$", re.IGNORECASE
)


def _symbol(text: str) -> str | None:
    return known_symbol(text.replace("_", "")) or (text if text in _OTHER_UNITS else None)


def is_unit(text: str) -> bool:
    return _symbol(text.strip("()[] ")) is not None


def names_quantity(name: str, symbol: str) -> bool:
    quantity = _QUANTITIES.get(canonical(symbol))
    return quantity is not None and quantity.search(name.strip()) is not None


def names_difference(name: str, size: float) -> bool:
    """Whether kelvins of about this size under this heading are an interval, which has the same number in °C."""
    return bool(_DIFFERENCE.search(name) or (size < _LARGEST_UNCERTAINTY and _PERHAPS_DIFFERENCE.search(name)))


def names_factor(name: str) -> bool:
    """Whether a heading scales its numbers by a power of ten."""
    return _FACTOR.search(name) is not None


def heading_unit(heading: str) -> str | None:
    """The symbol in "R (mΩ)", "t/°C" or "temp_K", but not in "Reading at 1 mA" or "Probe A"."""
    heading = plain_characters(heading[-200:])
    for inside in reversed(_BRACKETED.findall(heading)):
        for part in (inside, *re.split(r"[,;:] ", inside)):
            if symbol := "Ω" if part == "?" else _symbol(part):
                return symbol
            if _SYMBOL_FONT_OHMS.fullmatch(part) and names_quantity(heading, "Ω"):
                return part[0] + "Ω"
    text = _BRACKETED.sub("", heading).strip()
    if is_unit(text):
        return _symbol(text) if len(text) > 1 or not text.isascii() else None
    return _trailing_unit(text) or _inner_unit(text)


def _trailing_unit(text: str) -> str | None:
    found = _LAST_WORD.fullmatch(text)
    symbol = known_symbol(found[2].replace("_", "")) if found else None
    if not found or not symbol:
        return None
    name = found[1]
    if _ENDS_IN_AMOUNT.search(name) and not _ENDS_IN_CHANNEL.search(name):
        return None
    bare_letter = len(found[2]) == 1 and found[2].isascii()
    return symbol if not bare_letter or names_quantity(name, symbol) else None


def _inner_unit(text: str) -> str | None:
    """The unit in "R/mΩ at 1 mA", where something follows it."""
    for gap in re.finditer(r"[ _]", text):
        start = text[: gap.start()].rstrip(",;")
        last = re.split(r"[\s_/]", start)[-1]
        if len(last) > 1 and re.search(r"[Ω°]|ohm", last, re.IGNORECASE) and (symbol := _trailing_unit(start)):
            return symbol
    return None


def heading_units(names: list[str]) -> list[str | None]:
    # Beside "Probe (B)", "(A)" and "(C)" are not amperes and degrees.
    lettered = any("(B)" in name for name in names)
    return [heading_unit(re.sub(r"\([A-F]\)", "", name) if lettered else name) for name in names]


def title_unit(cells: list[str]) -> str | None:
    """The unit that a line above the table gives to all of it: "Unit: mΩ", or "Resistance (kΩ)" on its own."""
    filled = [cell for cell in cells if cell]
    text = " ".join(filled)[:200]
    if stated := _STATED_UNIT.search(text.replace("_", " ")):
        return None if stated[1] == "A" else _symbol(stated[1])
    bracketed = list(_BRACKETED.finditer(text))
    if len(filled) > 1 or len(bracketed) != 1 or bracketed[0].end() < len(text):
        return None
    name, inside = text[: bracketed[0].start()], bracketed[0][1]
    symbol = known_symbol(inside)
    return symbol if symbol and (len(inside) > 1 or symbol == "Ω" or names_quantity(name, symbol)) else None
