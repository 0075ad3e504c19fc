"""What the reader returns."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from metrology.messages import Message

Mark = Literal[".", ","]


class StoredNumber(str):
    """The digits of a workbook's number cell, whose "." is the decimal mark whatever its text cells use."""

    __slots__ = ()


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[Row]
    hidden: bool = False


@dataclass(frozen=True)
class Grid:
    """Rows of cells, with what their source tells about how far to trust them."""

    rows: list[Row]
    delimiter: str | None = None
    """None for a workbook, "" for one cell a line, " " for runs of spaces."""
    ends_mid_line: bool = False


class Number(NamedTuple):
    value: float
    text: str
    unit: str | None


@dataclass(frozen=True)
class Column:
    name: str
    unit: str | None
    values: list[float | None]
    texts: list[str]


@dataclass(frozen=True)
class Label:
    name: str
    texts: list[str]


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    labels: list[Label]
    lines: list[int]
    notes: list[Message]
    sheet: str
    sheets: list[str]
    layout: str

    def as_json(self) -> dict[str, Any]:
        return {
            "columns": [{"name": column.name, "unit": column.unit, "values": column.values} for column in self.columns],
            "notes": [note["message"] for note in self.notes],
        }
