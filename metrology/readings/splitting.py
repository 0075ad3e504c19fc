"""Text split into rows of cells by a given delimiter."""

import csv
import re
from collections.abc import Iterator
from functools import lru_cache

from .errors import MAX_CELLS, MAX_COLUMNS, MAX_LINES, too_many_cells, too_many_rows
from .kinds import masked
from .model import Row
from .units import READOUT_OHMS, known_symbol

ONE_CELL = ""
SPACES = " "
WIDE_GAPS = "  "

_LONGEST_LINE = 100_000
_DECLARATION = re.compile(r'"?sep=([^\w\n"])"?[,;\t ]*(?=\n|\Z)', re.IGNORECASE)
# A semicolon parts words too, but begins a comment, and two of them hold an empty cell.
_WORD = re.compile(r'"[^"]*"|^ *;|[^ =;]+|(?<=;)(?= *;)')
_COLON_BEFORE_NUMBER = re.compile(r":(?<=[^\W\d]:)(?=[-+]?\d)")
_COMMA_AFTER_NUMBER = re.compile(r",(?<=\d,)(?= )")
_DETACHED_PLUS = re.compile(r"\+(?<!\S\+) +\d")
_DETACHED_SIGN = re.compile(r"(?<!\S)([-+−]) +(?=\d)")
_TERMINAL_STAMP = re.compile(r"\[([\w /.-]{0,30}\d:\d\d:\d\d[\w .]{0,20})\] +")
_WIDE_GAP = re.compile(r"[ \t]{2,}|\t")
_HALF_DAYS = ("AM", "PM", "am", "pm", "SA", "CH")


def declared_delimiter(text: str) -> tuple[str | None, str]:
    """The delimiter in Excel's `sep=;` line, and the text with that line blanked."""
    found = _DECLARATION.match(text)
    return (found[1], text[found.end() :]) if found else (None, text)


def lines_of(text: str) -> list[str]:
    text = text.rstrip("\n")
    # Some programs leave a blank line after every row.
    if text.count("\n") > 2 * MAX_LINES:
        raise too_many_rows()
    lines = text.split("\n")
    if len(lines) - lines.count("") > MAX_LINES:
        raise too_many_rows()
    if max(map(len, lines)) > _LONGEST_LINE:
        raise too_many_cells()
    return lines


def _unguarded(cell: str) -> str:
    """Excel's ="00123" keeps digits as text."""
    return cell[2:-1].replace('""', '"').strip() if cell.startswith('="') and cell.endswith('"') else cell


class _QuotedRows:
    """Splits lines that hold quotes. A quote that never closes properly is plain text, and swallows no lines."""

    def __init__(self, lines: list[str], delimiter: str) -> None:
        self.lines = lines
        self.delimiter = delimiter or "\0"
        ending = re.escape(self.delimiter)
        self.field = re.compile(rf' *=?"((?:[^"]|"")*+)" *(?={ending}|\n|\Z)|[^{ending}\n]*')
        self.dialect = csv.reader([], delimiter=self.delimiter, skipinitialspace=True, strict=True).dialect

    def split(self, index: int) -> tuple[list[str], int]:
        """The cells of the row that starts at a line, and how many lines it takes."""
        line = self.lines[index]
        if '="' not in line:
            try:
                return next(csv.reader([line], self.dialect)), 1
            except csv.Error:
                pass
        text = self._until_balanced(index)
        cells, position = [], 0
        while field := self.field.match(text, position):
            cells.append(field[0] if field[1] is None else field[1].replace('""', '"'))
            position = field.end() + 1
            if text[field.end() : position] != self.delimiter:
                break
        return cells, text.count("\n", 0, position - 1) + 1

    def _until_balanced(self, index: int) -> str:
        quotes = 0
        for end in range(index, len(self.lines)):
            quotes += self.lines[end].count('"')
            if quotes % 2 == 0:
                return "\n".join(self.lines[index : end + 1])
        return self.lines[index]


def _delimited(lines: list[str], delimiter: str) -> Iterator[Row]:
    quoted = _QuotedRows(lines, delimiter)
    index = 0
    while index < len(lines):
        line = lines[index]
        if '"' in line:
            cells, taken = quoted.split(index)
            yield Row(index + 1, [_unguarded(cell.strip()) for cell in cells])
            index += taken
        else:
            index += 1
            if delimiter and line.startswith("[") and (stamp := _TERMINAL_STAMP.match(line)):
                line = stamp[1] + delimiter + line[stamp.end() :]
            yield Row(index, list(map(str.strip, line.split(delimiter or "\0"))))


def _is_suffix(word: str) -> bool:
    # A lone A is more often a channel than amperes.
    return word in (*_HALF_DAYS, READOUT_OHMS) or (word != "A" and known_symbol(word) is not None)


def _cell_spans(line: str) -> list[slice]:
    """Where the cells of a line stand. A unit belongs to the number before it."""
    spans: list[slice] = []
    for word in _WORD.finditer(line):
        before = line[spans[-1].start : word.start()].rstrip(" ") if spans else ""
        if before[-1:].isdigit() and not word[0][-1:].isdigit() and _is_suffix(word[0]):
            spans[-1] = slice(spans[-1].start, word.end())
        else:
            spans.append(slice(*word.span()))
    return spans


def _spaced(lines: list[str]) -> Iterator[Row]:
    text = _COLON_BEFORE_NUMBER.sub(": ", "\n".join(lines).replace("\t", " "))
    # A dash on its own may part two cells or stand for a missing one, but not where plus signs stand alone too.
    if _DETACHED_PLUS.search(text):
        text = _DETACHED_SIGN.sub(r"\1", text)
    text = _COMMA_AFTER_NUMBER.sub("", text)
    # Lines that differ only in their digits split alike.
    spans_of = lru_cache(maxsize=1024)(_cell_spans)
    for number, (line, shape) in enumerate(zip(text.split("\n"), masked(text).split("\n"), strict=True), 1):
        yield Row(number, [line[span].strip('"').strip() for span in spans_of(shape)])


def split_rows(lines: list[str], delimiter: str) -> list[Row]:
    """The rows that are not blank, with their cells trimmed."""
    if delimiter == SPACES:
        found = _spaced(lines)
    elif delimiter == WIDE_GAPS:
        found = (Row(number, _WIDE_GAP.split(line.strip())) for number, line in enumerate(lines, 1))
    else:
        found = _delimited(lines, delimiter)
    rows, cells = [], 0
    for row in found:
        if any(row.cells):
            rows.append(row)
            cells += len(row.cells)
            if cells > MAX_CELLS:
                raise too_many_cells()
            if len(row.cells) > MAX_COLUMNS and any(row.cells[MAX_COLUMNS:]):
                raise too_many_cells()
    return rows
