"""Sheets put together cell by cell, within the limits."""

from .errors import MAX_CELLS, MAX_COLUMNS, MAX_LINES, too_many_cells, too_many_rows
from .model import Row, Sheet


def count_in(attribute: str | None, default: int) -> int:
    """A span or an index, or the default where the attribute is missing or no count."""
    digits = (attribute or "").strip()
    return int(digits[:9]) if digits.isdecimal() else default


class SheetBuilder:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.line = 0
        self._cells_left = MAX_CELLS

    def begin_sheet(self, name: str) -> None:
        self.sheets.append(Sheet(name, []))
        self.line = 0

    def put(self, column: int, text: str) -> None:
        """Fill a cell of the current line, to the right of those filled so far. Empty cells cost nothing."""
        if not text:
            return
        if self.line > MAX_LINES:
            raise too_many_rows()
        # Sloppy markup has cells before its first row.
        self.line = self.line or 1
        rows = self.sheets[-1].rows
        if not rows or rows[-1].line != self.line:
            rows.append(Row(self.line, []))
        cells = rows[-1].cells
        gap = max(0, column - len(cells))
        self._cells_left -= gap + 1
        if len(cells) + gap >= MAX_COLUMNS or self._cells_left < 0:
            raise too_many_cells()
        cells += [""] * gap
        cells.append(text)
