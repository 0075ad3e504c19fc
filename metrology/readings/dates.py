"""A column of dates as people write them."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Literal

from metrology.messages import message

from .errors import AmbiguousError, ReadError, excerpt
from .numerals import plain_characters

Order = Literal["dmy", "mdy"]

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_CLOCK = (
    r"\d{1,2}[:h]\d\d(?::\d\d(?:[.,:]\d+)?)?(?: ?(?:[ap]\.?m\.?|sa|ch))?(?: ?(?:z|utc|gmt))?(?: ?[-+]\d\d(?::?\d\d)?)?"
)
_TIME = re.compile(rf"(?:,? |(?<=\d)t){_CLOCK}$|^{_CLOCK},? ")
_FILLER = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |ng[àa]y ?|')|(?<=\d)(?:st|nd|rd|th)\b(?: of)?")
_GAP = r" ?[-/. ] ?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_IN_EITHER_ORDER = re.compile(rf"(\d\d?){_GAP}(\d\d?){_GAP}{_YEAR}\.?")
_IN_ONE_ORDER = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<year>\d{{4}}){_GAP}(?P<month>\d\d?|[a-z]{{3,9}}){_GAP}(?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)[-/., ]*(?:th[áa]ng|thg)[ .]?(?P<month>\d\d?)(?:,? ?n[ăa]m ?|[-/., ]+){_YEAR}\.?",
        rf"(?P<day>\d\d?)[-/. ]*(?P<month>[a-z]{{3,9}})[-/., ]*{_YEAR}",
        rf"(?P<month>[a-z]{{3,9}})[-/. ]*(?P<day>\d\d?)[-/., ]+{_YEAR}",
    )
]
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
_SERIAL_EPOCH = date(1899, 12, 30)
# 1954 to 2099: a smaller number is more likely a year or a count of days.
_SERIALS = range(20_000, 73_051)
_LAST_SHORT_YEAR = 69


def _date(year: str, month: str, day: str) -> date | None:
    full_year = int(year)
    if len(year) == 2:
        full_year += 2000 if full_year <= _LAST_SHORT_YEAR else 1900
    named = (number for number, name in enumerate(_MONTHS, 1) if name.startswith(month))
    try:
        found = date(full_year, int(month) if month.isdecimal() else next(named, 0), int(day))
    except ValueError:
        return None
    return found if 1900 <= found.year < 2200 else None


def _candidates(text: str) -> dict[Order, date | None]:
    """The date under each order."""
    text = " ".join(plain_characters(unicodedata.normalize("NFC", text[:200])).lower().split())
    text = _FILLER.sub("", _TIME.sub("", text)).strip()
    if found := _IN_EITHER_ORDER.fullmatch(text):
        return {"dmy": _date(found["year"], found[2], found[1]), "mdy": _date(found["year"], found[1], found[2])}
    certain = None
    if (serial := _SERIAL.fullmatch(text)) and int(serial[1]) in _SERIALS:
        certain = _SERIAL_EPOCH + timedelta(days=int(serial[1]))
    elif found := next(filter(None, (pattern.fullmatch(text) for pattern in _IN_ONE_ORDER)), None):
        certain = _date(found["year"], found["month"], found["day"])
    return {"dmy": certain, "mdy": certain}


def _settled_order(candidates: dict[str, dict[Order, date | None]]) -> Order | None:
    proven = {order for dates in candidates.values() if not all(dates.values()) for order in dates if dates[order]}
    if len(proven) == 1:
        return proven.pop()
    for text, dates in candidates.items():
        if all(dates.values()) and dates["dmy"] != dates["mdy"]:
            detail = message("“%(text)s” may be day/month or month/day. Choose the order.", text=excerpt(text))
            raise AmbiguousError(detail, "date-order")
    return None


def parse_dates(texts: Sequence[str], order: Order | None = None) -> list[date | ReadError | None]:
    """Each text's date, None for a blank, or the error to show at its row."""
    candidates = {text: _candidates(text) for text in dict.fromkeys(texts) if text.strip()}
    order = order or _settled_order(candidates)

    def result(text: str) -> date | ReadError | None:
        if text not in candidates:
            return None
        dates = candidates[text]
        found = dates[order] if order else dates["dmy"] or dates["mdy"]
        return found or ReadError(message("“%(text)s” is not a date.", text=excerpt(text)))

    return [result(text) for text in texts]
