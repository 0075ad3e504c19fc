"""The one reader of files, pasted text and typed cells. What it cannot read for certain, it notes, asks or refuses."""

from .dates import parse_dates
from .errors import MAX_BYTES, MAX_ROWS, MAX_UNPACKED_BYTES, AmbiguousError, ReadError
from .files import read_sheets, read_table
from .model import Column, Label, Number, Row, Sheet, Table
from .numerals import parse_number, split_unit

__all__ = [
    "MAX_BYTES",
    "MAX_ROWS",
    "MAX_UNPACKED_BYTES",
    "AmbiguousError",
    "Column",
    "Label",
    "Number",
    "ReadError",
    "Row",
    "Sheet",
    "Table",
    "parse_dates",
    "parse_number",
    "read_sheets",
    "read_table",
    "split_unit",
]
