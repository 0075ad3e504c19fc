"""A table of results. The same object is shown on a page, printed, exported and written into the DCC."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from common.wording import Figure, Text


class Heading(NamedTuple):
    """`role` is the column's DCC refType; `U` names the index of the column that holds its uncertainty."""

    text: Text
    unit: str = ""
    role: str = ""
    U: int | None = None


@dataclass
class Table:
    title: Text
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Any]]
    notes: list[Any] = field(default_factory=list)
    role: str = ""
    k: Sequence[float] = (2,)
    long: bool = False
    """Hundreds of rows of figures: folded away on a page, and printed as tabbed text, which is far quicker."""
    channel: str = ""
    """The name of the one channel that it speaks of, if the instrument has channels."""
    is_before_adjustment: bool = False

    def numeric(self, column: int) -> bool:
        return any(isinstance(row[column], Figure) for row in self.rows)


class Quantities(Table):
    """Rows of (name, figure, unit), such as a curve's coefficients."""

    def __init__(self, title: Text, rows: Sequence[Sequence[Any]], *notes: Text, role: str = "") -> None:
        super().__init__(title, (), rows, list(notes), role)
