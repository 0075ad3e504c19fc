"""The tables of an HTML page, one under another on one sheet, as Excel opens them."""

from collections.abc import Mapping

from .cell_text import RAISED, marked_up_text, stored_number
from .errors import MAX_CELLS, MAX_COLUMNS, too_many_cells
from .kinds import NUMBERS, kind_of
from .model import Sheet
from .sheet_builder import SheetBuilder, count_in

_CELLS = frozenset(["td", "th"])
_UNSEEN = frozenset(["script", "style", "title", "xml", "template", "select", "noscript"])
_BREAKS = frozenset(["br", "p", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6", "body"])


class HtmlTables:
    """A target for lxml's parser. Text between tables becomes a row too, since a title may give the unit."""

    def __init__(self) -> None:
        self._builder = SheetBuilder()
        self._builder.begin_sheet("")
        self._pieces: list[str] = []
        self._cell: Mapping[str, str] | None = None
        """The attributes of the open cell."""
        self._column = 0
        self._merged_until: dict[int, int] = {}
        """By column, the last line that a cell from above covers."""
        self._merged_left = MAX_CELLS
        self._unseen_depth = 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag in _CELLS:
            self._flush()
            self._cell = attributes
        elif tag == "tr":
            self._flush()
            self._builder.line += 1
            self._column = 0
        elif tag == "table":
            self._flush()
            self._merged_until.clear()
        elif tag in _UNSEEN:
            self._unseen_depth += 1
        elif tag == "sup":
            self._pieces.append(RAISED)
        elif tag in _BREAKS:
            self._break()

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            self._flush()
        elif tag in _UNSEEN:
            self._unseen_depth -= 1
        elif tag in _BREAKS:
            self._break()

    def data(self, text: str) -> None:
        if not self._unseen_depth:
            self._pieces.append(text)

    def close(self) -> list[Sheet]:
        self._flush()
        return self._builder.sheets

    def _break(self) -> None:
        if self._cell is None:
            self._flush()
        else:
            self._pieces.append(" ")

    def _flush(self) -> None:
        if self._cell is None and not self._pieces:
            return
        text = marked_up_text(" ".join("".join(self._pieces).split()))
        self._pieces.clear()
        if self._cell is not None:
            self._put(text, self._cell)
            self._cell = None
        elif text:
            self._builder.line += 1
            self._builder.put(0, text)

    def _put(self, text: str, attributes: Mapping[str, str]) -> None:
        line, width = self._builder.line, 1
        while self._merged_until.get(self._column, -1) >= line:
            self._column += 1
        if attributes:
            width = min(count_in(attributes.get("colspan"), 1) or 1, MAX_COLUMNS)
            self._merge_down(width, count_in(attributes.get("rowspan"), 1))
            # Excel and LibreOffice keep the unrounded number in an attribute; a date keeps its serial there.
            stored = stored_number(attributes.get("x:num") or attributes.get("sdval") or "")
            text = stored if stored and kind_of(text) in NUMBERS and not text.endswith("%") else text
        self._builder.put(self._column, text)
        self._column += width

    def _merge_down(self, width: int, height: int) -> None:
        if height > 1:
            self._merged_left -= width * height
            if self._merged_left < 0 or self._column > MAX_COLUMNS:
                raise too_many_cells()
            last = self._builder.line + height - 1
            self._merged_until.update(dict.fromkeys(range(self._column, self._column + width), last))
