"""The sheets of an Excel 2003 XML file (SpreadsheetML)."""

from collections.abc import Mapping
from dataclasses import replace

from .cell_text import RAISED, cell_text, marked_up_text, stored_number
from .decoding import not_a_table
from .model import Sheet
from .sheet_builder import SheetBuilder, count_in

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_DAY_ZERO = "1899-12-31T"


def _attribute(attributes: Mapping[str, str], name: str) -> str | None:
    return attributes.get(f"{{{NAMESPACE}}}{name}") or attributes.get(name) if attributes else None


def _value(text: str, kind: str | None) -> str:
    if kind == "Number":
        return stored_number(text) or cell_text(text)
    if kind == "Boolean":
        return "TRUE" if text.strip() == "1" else "FALSE"
    if kind == "DateTime":
        return text.strip().removeprefix(_DAY_ZERO).removesuffix(".000").removesuffix("T00:00:00").replace("T", " ")
    return marked_up_text(text)


class XmlWorkbook:
    """A target for lxml's parser."""

    def __init__(self) -> None:
        self._builder = SheetBuilder()
        self._pieces: list[str] = []
        self._kind: str | None = None
        self._column = self._next_column = 0
        self._repeats = 0
        self._in_comment = False

    def doctype(self, *_: str | None) -> None:
        """Entities can only be declared here, and Excel writes no such declaration."""
        raise not_a_table()

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        match tag.rpartition("}")[2]:
            case "Cell":
                self._column = count_in(_attribute(attributes, "Index"), self._next_column + 1) - 1
                self._next_column = self._column + 1 + count_in(_attribute(attributes, "MergeAcross"), 0)
            case "Data":
                self._kind = _attribute(attributes, "Type")
                self._pieces.clear()
            case "Row":
                following = self._builder.line + self._repeats + 1
                self._builder.line = max(following, count_in(_attribute(attributes, "Index"), 0))
                self._repeats = count_in(_attribute(attributes, "Span"), 0)
                self._next_column = 0
            case "Worksheet":
                self._builder.begin_sheet(cell_text(_attribute(attributes, "Name") or ""))
                self._repeats = 0
            case "Comment":
                self._in_comment = True
            case "Sup":
                self._pieces.append(RAISED)
            case "Visible":
                self._pieces.clear()

    def end(self, tag: str) -> None:
        sheets = self._builder.sheets
        match tag.rpartition("}")[2]:
            case "Data" if sheets and not self._in_comment:
                self._builder.put(self._column, _value("".join(self._pieces), self._kind))
            case "Comment":
                self._in_comment = False
            case "Visible" if sheets:
                sheets[-1] = replace(sheets[-1], hidden="Hidden" in "".join(self._pieces))

    def data(self, text: str) -> None:
        self._pieces.append(text)

    def close(self) -> list[Sheet]:
        return self._builder.sheets
