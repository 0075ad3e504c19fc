"""Whether the separator in a number such as 10,000 is its decimal mark."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from statistics import median

from metrology.messages import Message, message

from .errors import AmbiguousError, excerpt
from .kinds import shapes_of
from .model import Mark, StoredNumber
from .notes import place
from .numerals import OVERLOAD, Form, amount_of, form_of, plain_characters

_OTHER: dict[Mark, Mark] = {".": ",", ",": "."}
_DELIMITER_BESIDE = {".": ",", ",": ";"}
_HOTTEST_CELSIUS = 4_000


@dataclass
class Cells:
    """One column's cells in plain characters, each with its form, or None if it is not a number."""

    texts: list[str]
    forms: list[Form | None]
    marks: set[Mark]
    """The decimal marks that its typed numbers prove."""

    @cached_property
    def distinct_forms(self) -> set[Form]:
        return set(filter(None, self.forms))

    @classmethod
    def of(cls, written: list[str]) -> "Cells":
        joined = "\0".join(written)
        texts = written if joined.isascii() else [text.strip() for text in plain_characters(joined).split("\0")]
        shapes = shapes_of(texts)
        by_shape = {shape: form_of(shape) for shape in set(shapes)}
        forms = [by_shape[shape] for shape in shapes]
        typed = {shape for shape, cell in zip(shapes, written, strict=True) if type(cell) is not StoredNumber}
        marks = {form.mark for form in map(by_shape.get, typed) if form and form.mark and not form.doubtful}
        if any(form and form.doubtful for form in by_shape.values()):
            for index, form in enumerate(forms):
                if form is None or form.mark is None or not form.doubtful:
                    continue
                stored = type(written[index]) is StoredNumber
                # No group of thousands begins with 0.
                if stored or texts[index].lstrip("'+- ")[0] == "0":
                    forms[index] = Form(form.end, form.mark, False, form.unit)
                    if not stored:
                        marks.add(form.mark)
        return cls(texts, forms, marks)

    def sizes(self, doubtful: bool) -> Iterator[float]:
        for text, form in zip(self.texts, self.forms, strict=True):
            if (
                form
                and form.doubtful == doubtful
                and 0 < (size := abs(float(amount_of(text, form, form.mark)))) < OVERLOAD
            ):
                yield size


@dataclass(frozen=True)
class Evidence:
    """What the rest of the file says about the decimal mark."""

    chosen: Mark | None
    delimiter: str | None
    in_columns: set[Mark]
    in_other_rows: set[Mark]


def _scale_of_neighbours(cells: Cells) -> int | None:
    """1 or 1000, if the column's clear numbers are about that many times its doubtful ones read as fractions."""
    clear, doubtful = list(islice(cells.sizes(False), 200)), list(islice(cells.sizes(True), 200))
    if not clear or not doubtful:
        return None
    ratio = median(clear) / median(doubtful)
    return 1 if 1 / 3 < ratio < 3 else 1000 if ratio > 100 else None


def _decimal_mark(cells: Cells, written: Mark, evidence: Evidence, is_celsius: bool) -> Mark | None:
    other = _OTHER[written]
    if cells.marks == {written}:
        return written
    if evidence.chosen:
        return evidence.chosen
    scale = _scale_of_neighbours(cells)
    if cells.marks:
        if scale == 1:
            return written if len(cells.marks) > 1 else None
        return other if len(cells.marks) == 1 and scale == 1000 else None
    if scale == 1 or (is_celsius and 1000 * max(cells.sizes(True), default=0) > _HOTTEST_CELSIUS):
        return written
    by_delimiter = evidence.delimiter == _DELIMITER_BESIDE[written]
    if evidence.in_columns == {other} and not by_delimiter:
        # Instruments write points while the person beside them types commas, so only a comma is taken to group.
        return other if written == "," or scale == 1000 else None
    if scale == 1000:
        return None
    if (
        written in evidence.in_columns
        or evidence.in_other_rows == {written}
        or (by_delimiter and not evidence.in_columns)
    ):
        return written
    return written if written == "." and (by_delimiter or other not in evidence.in_other_rows) else None


def settle_marks(
    cells: Cells, lines: list[int], name: str, evidence: Evidence, is_celsius: bool
) -> tuple[dict[Mark, Mark], list[Message]]:
    """For each separator in the column's doubtful numbers, the decimal mark to read them with."""
    settled: dict[Mark, Mark] = {}
    notes = []
    for written in sorted({form.mark for form in cells.distinct_forms if form.doubtful and form.mark}):
        first = next(at for at, form in enumerate(cells.forms) if form and form.doubtful and form.mark == written)
        text = excerpt(cells.texts[first])
        mark = _decimal_mark(cells, written, evidence, is_celsius)
        if mark is None:
            detail = message(
                "%(place)s: “%(text)s” is ambiguous, as “%(mark)s” may be the decimal mark or group thousands. "
                "Choose the decimal mark.",
                place=place([lines[first]]),
                text=text,
                mark=written,
            )
            raise AmbiguousError(detail, "decimal")
        settled[written] = mark
        proven = (
            mark in cells.marks | evidence.in_columns or evidence.delimiter == _DELIMITER_BESIDE[mark] or is_celsius
        )
        if not evidence.chosen and (mark != written or not proven):
            notes.append(
                message(
                    "Column %(column)s: “%(text)s” was read with “%(mark)s” as the decimal mark.",
                    column=name,
                    text=text,
                    mark=mark,
                )
            )
    if len(cells.marks) > 1 or (evidence.chosen and cells.marks - {evidence.chosen}):
        notes.append(message("Column %(column)s: both “.” and “,” were accepted as decimal marks.", column=name))
    return settled, notes
