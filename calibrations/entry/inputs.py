"""Typed entries, read as values. A bad entry is kept as typed, has an error, and counts as empty."""

import copy
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from calibrations.entry.layout import EXCLUDED, Field, Layout, split_cell
from common.forms import DayField
from common.wording import Text, joined, phrase
from metrology.chain import Chain, Figures
from metrology.readings import ReadError, split_unit

LARGEST = 1e15
_SPELLINGS = {"ohm": "Ω", "C": "°C", "oC": "°C", "%": "%RH"}
_BOUND_SIGN = re.compile(r"\s*(?:>=|[>≥＞⩾])\s*")
_MEGOHMS = {None: 1, "MΩ": 1, "GΩ": 1000, "TΩ": 1_000_000}
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[.,]000")


@lru_cache(maxsize=20_000)
def _parse(text: str) -> tuple[str, str | None] | ReadError:
    try:
        digits, unit = split_unit(text)
    except ReadError as error:
        return error.with_traceback(None)
    return digits, unit and _SPELLINGS.get(unit, unicodedata.normalize("NFKC", unit))


def digits_of(text: str) -> str:
    """A typed number's digits with a decimal point, trailing zeros kept; empty if it is no number."""
    parsed = _parse(text) if text else None
    return parsed[0] if isinstance(parsed, tuple) else ""


def _in_megohms(text: str) -> str:
    """Return an insulation reading without its ">" and in MΩ. A text that is no such reading stays as it is."""
    sign = _BOUND_SIGN.match(text)
    amount = text[sign.end() :] if sign else text
    parsed = _parse(amount)
    if isinstance(parsed, ReadError):
        return text
    digits, unit = parsed[0], parsed[1] and re.sub("(?i)ohms?", "Ω", parsed[1])
    return format(Decimal(digits) * _MEGOHMS[unit], "f") if unit in _MEGOHMS else amount


def day_of(text: str) -> date | None:
    try:
        return DayField().to_python(text)
    except ValidationError:
        return None


def problem_with(text: str, field: Field) -> Text:
    if field.kind == "date":
        return "" if day_of(text) else DayField.default_error_messages["invalid"]
    if field.choices:
        return "" if text in field.choices else _("Choose one of the options.")
    if field.kind != "number":
        return ""
    if field.may_be_bound and _BOUND_SIGN.match(text) and _GROUPED.search(text):
        # The end of a range is a round number, so ">2,000" is hardly 2 MΩ; but that is not ours to guess.
        return _("Write the bound without a mark between thousands, such as >2000.")
    parsed = _parse(_in_megohms(text) if field.may_be_bound else text)
    if isinstance(parsed, ReadError):
        return joined("", parsed.detail)
    value, unit = float(parsed[0]), parsed[1]
    if unit and unit != field.unit:
        return phrase("Enter the number alone, without “%(unit)s”, in the unit shown.", unit=unit)
    above = -273.15 if field.above is None and field.unit == "°C" else field.above
    if above is not None and value <= above:
        return phrase("Enter a number above %(limit)s.", limit=float(above))
    least, most = -LARGEST if field.least is None else field.least, field.most or LARGEST
    if value < least:
        return phrase("Enter at least %(limit)s.", limit=float(least))
    return phrase("Enter at most %(limit)s.", limit=float(most)) if value > most else ""


class Inputs:
    """All that a worksheet is built from. Building it needs no database, so a frozen one can be built again."""

    def __init__(self, entries: Mapping[str, str], standards: Mapping[str, Figures] | None = None) -> None:
        self.entries = entries
        self.standards = dict(standards or {})
        self.chain = Chain(self.standards)
        """The only way by which a standard's figures reach a worksheet."""
        self.errors: dict[str, Text] = {}
        self.cautions: dict[str, Any] = {}
        """Warnings by key, as messages of `metrology`, so that they can be frozen in no particular language."""
        self._hidden: set[str] = set()
        self.places: dict[str, str] = {}
        """A worksheet's path → the key of its entries, where the two differ."""
        self.cells: dict[str, list[str]] = {}
        """A series' key → the key of each of its readings."""

    def working_copy(self) -> "Inputs":
        """A copy for building a worksheet, which notes its problems and places there and leaves these as they are."""
        other = copy.copy(self)
        other.standards, other.errors = dict(self.standards), dict(self.errors)
        other.cautions, other.places, other.cells = {}, {}, {}
        other.chain = Chain(other.standards)
        return other

    def validate(self, layout: Layout) -> None:
        """An entry whose field the page no longer shows is kept, but counts as empty from here on."""
        for key, text in self.entries.items():
            if (field := layout.field_of(key)) is None:
                self._hidden.add(key)
            elif problem := problem_with(text, field):
                self.errors[key] = problem

    def text(self, key: str) -> str:
        return "" if key in self.errors or key in self._hidden else self.entries.get(key, "")

    def number(self, key: str) -> float | None:
        digits = digits_of(self.text(key))
        return float(digits) if digits else None

    def numbers(self, prefix: str, *names: str) -> dict[str, float]:
        """The fields `prefix.name` that are filled in."""
        values = {name: self.number(f"{prefix}.{name}") for name in names}
        return {name: value for name, value in values.items() if value is not None}

    def megohms(self, key: str) -> float | None:
        """An insulation reading, or its bound if that is all that the megohmmeter showed."""
        digits = digits_of(_in_megohms(self.text(key)))
        return float(digits) if digits else None

    def is_bound(self, key: str) -> bool:
        return self.megohms(key) is not None and bool(_BOUND_SIGN.match(self.text(key)))

    @cached_property
    def _rows(self) -> dict[str, list[int]]:
        rows = defaultdict(list)
        for cell in filter(None, map(split_cell, self.entries)):
            rows[cell[0]].append(cell[1])
        return rows

    def rows(self, *columns: str) -> list[int]:
        return sorted({row for column in columns for row in self._rows.get(column, ())})

    def is_excluded(self, key: str) -> bool:
        return EXCLUDED + key in self.entries

    def series(self, *columns: str) -> list[float]:
        """The readings that count, row by row."""
        keys = (f"{column}.{row}" for row in self.rows(*columns) for column in columns)
        found = {key: value for key in keys if (value := self.number(key)) is not None and not self.is_excluded(key)}
        self.cells[columns[0]] = list(found)
        return list(found.values())

    def standard(self, key: str, *used_at: float) -> Figures | None:
        """The standard chosen under a key, for its particulars. Using it outside its range is an error there."""
        return self.chain.attend(key, *used_at)

    def set_aside(self, key: str) -> None:
        """A standard that is chosen but not used: it is not listed or traced, and its lapse blocks nothing."""
        if self.standards.pop(key, None):
            self.errors.pop(key, None)

    def figures(self, key: str, form: Callable[..., dict[str, Any]], *used_at: float) -> dict[str, Any] | None:
        """A standard's figures in one of the worksheet's forms, such as `Figures.bath`."""
        standard = self.standard(key, *used_at)
        return form(standard, *used_at) if standard else None

    def entry_key(self, path: str) -> str:
        parts = path.split(".")
        for length in range(len(parts), 0, -1):
            if (known := ".".join(parts[:length])) in self.places:
                return ".".join([self.places[known], *parts[length:]])
        return path
