"""A register's file as rows of typed values, with each problem at its line."""

import re
from dataclasses import dataclass, field
from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from common.forms import read_number
from common.wording import Text, joined, phrase, say
from instruments.registers.headings import CHOICE_WORDS, bare, choice_in, fields_by_heading, procedure_in
from metrology.readings import AmbiguousError, ReadError, Row, Sheet, parse_dates, read_sheets

DateOrder = Literal["dmy", "mdy"] | None
_DATES = ("earlier_calibrated_on", "earlier_due_on", "calibrated_on", "valid_until")
_WHOLE = ("year", "interval_months")
_NUMBERS = (
    "axial_uniformity",
    "radial_uniformity",
    "loading",
    "immersion_depth",
    "nominal",
    "low",
    "high",
    "resolution",
    "maker_drift",
    "U",
    "k",
    "value",
    "stability",
    "uniformity",
)
_COUNTING = ("stt", "tt", "no", "n", "")
_TOTALS = ("tong", "tongcong", "total")
TITLE_LINES = 30


@dataclass
class Record:
    line: int
    values: dict[str, Any]
    problems: list[Text] = field(default_factory=list)


@dataclass
class Contents:
    records: list[Record]
    notes: list[Text]


def _find_headings(sheets: list[Sheet], known: dict[str, str]) -> tuple[Sheet, Row]:
    """The row, on any sheet, that names the most known columns."""
    candidates = [(sheet, row) for sheet in sheets for row in sheet.rows[:TITLE_LINES]]

    def score(candidate: tuple[Sheet, Row]) -> int:
        return len({known.get(bare(cell)) for cell in candidate[1].cells} - {None})

    if not candidates or not score(best := max(candidates, key=score)):
        raise ValidationError(_("No row of known column headings was found. The page lists the headings it knows."))
    return best


def read_register(register: str, content: bytes, order: DateOrder) -> Contents:
    try:
        sheets = read_sheets(content)
    except ReadError as error:
        raise ValidationError(say(error.detail)) from None
    known = fields_by_heading(register)
    sheet, headings = _find_headings(sheets, known)
    names = [known.get(bare(cell)) for cell in headings.cells]
    notes = [
        phrase("Sheet “%(name)s” is not read.", name=other.name)
        for other in sheets
        if other is not sheet and other.rows
    ]
    for name, cell in zip(names, headings.cells, strict=True):
        if name is None and bare(cell) not in _COUNTING:
            notes.append(phrase("Column “%(name)s” is not known, and is left out.", name=cell))
        elif name and names.count(name) > 1:
            raise ValidationError(phrase("Two columns mean the same as “%(name)s”. Rename or remove one.", name=cell))
    records = []
    for row in sheet.rows:
        values = {name: cell for name, cell in zip(names, row.cells, strict=False) if name and cell}
        filled = [bare(cell) for cell in row.cells if cell]
        words = [word for cell in filled if (word := re.sub(r"\d+(e\d+)?", "", cell))]
        is_total = len(words) <= 2 and words and words[0] in _TOTALS and (len(words) == 1 or len(filled) == 2)
        if row.line > headings.line and values and row.cells != headings.cells and not is_total:
            records.append(Record(row.line, values))
            if any(row.cells[len(names) :]):
                records[-1].problems.append(_("The line has more cells than there are headings."))
        elif row is not headings:
            notes.append(phrase("Line %(line)s is not a record, and is left out.", line=row.line))
    _read_dates(records, order)
    for record in records:
        _read_values(record)
    return Contents(records, notes)


def _read_dates(records: list[Record], order: DateOrder) -> None:
    """All the file's dates together settle whether the day or the month comes first."""
    places = [(record, name) for record in records for name in _DATES if name in record.values]
    try:
        days = parse_dates([record.values[name] for record, name in places], order)
    except AmbiguousError as error:
        raise ValidationError({"date_order": say(error.detail)}) from None
    except ReadError as error:
        raise ValidationError(say(error.detail)) from None
    for (record, name), day in zip(places, days, strict=True):
        if isinstance(day, ReadError):
            record.problems.append(say(day.detail))
        if isinstance(day, ReadError) or day is None:
            del record.values[name]
        else:
            record.values[name] = day


def _read_values(record: Record) -> None:
    for name, text in [item for item in record.values.items() if item[0] not in _DATES]:
        try:
            if "\ufffd" in text:
                raise ValidationError(_("A character here is damaged. Type it again, and save the file as UTF-8."))
            if name in _NUMBERS:
                record.values[name] = read_number(text)
            elif name in _WHOLE:
                record.values[name] = _whole(text)
            elif name in CHOICE_WORDS:
                choice = procedure_in(text) if name == "procedure" else choice_in(name, text)
                if choice is None:
                    raise ValidationError(_("This is none of the known choices."))
                record.values[name] = choice
            elif name != "notes":
                record.values[name] = " ".join(text.split())
        except ValidationError as error:
            record.problems.append(joined(": ", f"“{text}”", error.messages[0]))
            del record.values[name]


def _whole(text: str) -> int:
    found = re.fullmatch(r"(\d{1,4})(?:[.,]0+)?\s*(?:tháng|months?)?", text, re.IGNORECASE)
    if not found:
        raise ValidationError(_("Enter a whole number."))
    return int(found[1])
