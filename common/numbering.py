"""Numbers without gaps: a counter moves only in the transaction that uses its number."""

from typing import NamedTuple

from common import clock
from common.models import Counter
from common.transactions import writing


class Numbered(NamedTuple):
    number: str
    period: int
    sequence: int


@writing()
def next_number(series: str, pattern: str) -> Numbered:
    """`pattern` holds {number}, and {year} if the series restarts each year."""
    year = clock.today().year
    counter, _ = Counter.objects.get_or_create(series=series, period=year if "{year}" in pattern else 0)
    counter.last += 1
    counter.save()
    number = pattern.replace("{year}", str(year)).replace("{number}", f"{counter.last:04d}")
    return Numbered(number, counter.period, counter.last)
