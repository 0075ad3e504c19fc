"""Units as people and instruments spell them, and their exact conversion."""

import re
import unicodedata
from decimal import Context, Decimal

# Symbol: the unit that Labsite calculates in, and the power of ten that leads there.
_SCALES = {
    "Ω": ("Ω", 0),
    "µΩ": ("Ω", -6),
    "mΩ": ("Ω", -3),
    "kΩ": ("Ω", 3),
    "MΩ": ("Ω", 6),
    "GΩ": ("Ω", 9),
    "mA": ("mA", 0),
    "µA": ("mA", -3),
    "A": ("mA", 3),
    "V": ("V", 0),
    "mV": ("V", -3),
    "µV": ("V", -6),
    "°C": ("°C", 0),
    "K": ("°C", 0),
    "°F": ("°C", 0),
}
# "?" and "O" are what Windows leaves of Ω in a code page that lacks it.
_OHMS = re.compile(r"([µumkKMG]?)(?i:ω|ohms?|ôm)|([µumkKMG])[?O]")
_KEITHLEY_OHMS = re.compile(r"N?OHM(?:\dW)?")
_OHM_PREFIXES = {"u": "µ", "K": "k"}
_DEGREES = re.compile(r"(?:â?[°º˚ø]|o|deg(?:rees?)?\.?|độ)([cfk])")
_DEGREE_SYMBOLS = {"c": "°C", "f": "°F", "k": "K"}
_LETTERS = {"C": "°C", "c": "°C", "F": "°F", "f": "°F", "K": "K", "A": "A", "V": "V", "v": "V"}
_WORDS = {
    spelling: symbol
    for symbol, spellings in {
        "°C": ("℃", "celsius"),
        "°F": ("℉", "fahrenheit"),
        "K": ("kelvin", "kelvins"),
        "mΩ": ("milliohm", "milliohms", "miliohm", "miliôm"),
        "kΩ": ("kilohm", "kilohms", "kiloohm", "kiloohms", "kiloôm", "kilôôm"),
        "MΩ": ("megohm", "megohms", "megaohm", "megaohms"),
        "mA": ("ma", "madc"),
        "µA": ("µa", "ua"),
        "A": ("adc", "nadc", "amp", "amps"),
        "V": ("vdc", "nvdc", "volt", "volts"),
        "mV": ("mv", "mvdc"),
        "µV": ("µv", "uv"),
    }.items()
    for spelling in spellings
}
# Fluke's readouts write this for ohms. It is not a known symbol, since a typist's O is a slip for 0.
READOUT_OHMS = "O"
_EXACT = Context(prec=80)
_REPEATING = Context(prec=15)
_ICE_POINT_KELVIN = Decimal("273.15")


def known_symbol(written: str) -> str | None:
    """The proper symbol of a unit that can be converted: "kohm" gives "kΩ", and "hPa" None."""
    text = unicodedata.normalize("NFC", written).replace(" ", "").replace("μ", "µ")
    if text in _SCALES:
        return text
    if _KEITHLEY_OHMS.fullmatch(text):
        return "Ω"
    if ohms := _OHMS.fullmatch(text):
        prefix = ohms[1] or ohms[2] or ""
        # An instrument that writes only capitals may mean milli or mega.
        return None if text.startswith("MOHM") else _OHM_PREFIXES.get(prefix, prefix) + "Ω"
    if degrees := _DEGREES.fullmatch(text.lower()):
        return _DEGREE_SYMBOLS[degrees[1]]
    return _LETTERS.get(text) or _WORDS.get(text.lower())


def symbol_of(written: str) -> str:
    """The proper symbol of a known unit; any other unit as it is."""
    return known_symbol(written) or written


def canonical(symbol: str) -> str:
    return _SCALES[symbol][0] if symbol in _SCALES else symbol


def convert(amount: Decimal, symbol: str, *, difference: bool = False) -> Decimal:
    """The amount in the canonical unit. A temperature difference has no offset."""
    if symbol == "K" and not difference:
        return _EXACT.subtract(amount, _ICE_POINT_KELVIN)
    if symbol == "°F":
        above_ice = amount if difference else _EXACT.subtract(amount, 32)
        return _REPEATING.divide(_EXACT.multiply(above_ice, 5), 9)
    return _EXACT.scaleb(amount, _SCALES[symbol][1]) if symbol in _SCALES else amount
