"""The short lists and the figures of a home page. A row has two lines, so it is as short on a phone as on a desk."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from common.listing import Badge, Link
from common.wording import Text, joined

SHOWN = 5


class Brief(NamedTuple):
    """One row of `common/briefs.html`. Details and badges that are empty are left out."""

    title: Any
    url: str
    details: Sequence[Any] = ()
    badges: Sequence[Badge | None] = ()
    downloads: Sequence[Link] = ()

    @property
    def known_details(self) -> list[Any]:
        return [detail for detail in self.details if detail]


class Panel(NamedTuple):
    """A short list under a heading, for `common/panel.html`."""

    title: Text
    icon: str
    rows: Sequence[Brief]
    more: str
    """The address of the whole list."""
    empty: Text = ""
    """What it says with no rows; without it, an empty panel is left out."""


class Tally(NamedTuple):
    """One figure of `common/tally.html`. The tone shows only when there is something to count."""

    label: Text
    icon: str
    number: int
    url: str
    tone: str = ""


def counted_concerns(badges: Counter[Badge]) -> list[Badge]:
    """Return the badges that warn, each with its count: without it, one would seem to speak of the whole order."""
    concerns = []
    for badge, count in badges.items():
        if badge.tone in ("bad", "warn"):
            concerns.append(Badge(joined(": ", badge.text, str(count)), badge.tone))
    return concerns
