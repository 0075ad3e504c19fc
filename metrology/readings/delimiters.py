"""Which delimiter a text uses."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from metrology.messages import message

from .errors import AmbiguousError, ReadError, excerpt, no_readings
from .kinds import FRACTION, NUMBERS, TEXT, has_number, pattern_of, row_kinds
from .model import Mark, Row
from .notes import place
from .numerals import form_of, plain_characters, with_minus
from .splitting import ONE_CELL, SPACES, WIDE_GAPS, split_rows
from .units import known_symbol

_NEVER_IN_NUMBERS = ("\t", ";", "|")
_SAMPLE_LINES = 150
_SAMPLE_CHARACTERS = 60_000
_DIGIT = re.compile(r"\d")
_UNSPLIT = re.compile(r"^[\W\d_]+$|(?:^|[\s,;|])[-+−]?\d+[.,]\d+(?:[eE][-+]?\d+)?(?:$|[\s,;|])")


@dataclass
class _Fit:
    """The rows that one delimiter splits alike, and how many of their digits then stand in numbers."""

    rows: list[Row] = field(default_factory=list)
    digits: int = 0
    unsplit_digits: int = 0
    has_fractions: bool = False

    @property
    def purity(self) -> float:
        return self.digits / (self.digits + self.unsplit_digits or 1)

    @property
    def score(self) -> float:
        return self.digits * self.purity**2

    def covers(self, other: "_Fit") -> bool:
        shared = {row.line for row in self.rows} & {row.line for row in other.rows}
        return len(shared) > len(other.rows) / 2


def _sample(lines: list[str]) -> list[str]:
    """The first lines where they stand, and some from beyond any long preamble."""
    middle = max(_SAMPLE_LINES, len(lines) // 2)
    sample: list[str] = []
    for part in (lines[:_SAMPLE_LINES], lines[middle : middle + _SAMPLE_LINES]):
        size = 0
        for line in part:
            sample.append(line)
            size += len(line)
            if size > _SAMPLE_CHARACTERS:
                break
    return sample if any(sample) else [line for line in lines if line][:_SAMPLE_LINES]


def _trial(sample: list[str], delimiter: str) -> list[Row]:
    try:
        return split_rows(sample, delimiter)
    except ReadError:
        if delimiter in (SPACES, WIDE_GAPS):
            return []
        raise


def _fit(sample: list[str], delimiter: str) -> _Fit:
    rows = [row for row in _trial(sample, delimiter) if len(row.cells) > 1 or delimiter == ONE_CELL]
    fits: defaultdict[object, _Fit] = defaultdict(_Fit)
    for row, kinds in zip(rows, row_kinds(rows), strict=True):
        if not has_number(kinds):
            continue
        fit = fits[pattern_of(kinds) if delimiter in (SPACES, WIDE_GAPS) else len(row.cells)]
        fit.rows.append(row)
        for cell, kind in zip(row.cells, kinds, strict=False):
            if kind in NUMBERS:
                fit.digits += len(_DIGIT.findall(cell))
                fit.has_fractions |= kind == FRACTION
            elif kind == TEXT and _UNSPLIT.search(cell):
                fit.unsplit_digits += len(_DIGIT.findall(cell))
    return max(fits.values(), key=lambda fit: fit.score, default=_Fit())


def _counts(rows: list[Row], position: int) -> bool:
    """Whether a column steps up evenly, as a count or a clock does and the head or tail of a reading does not."""
    cells = [row.cells[position] for row in rows[:20]]
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return False
    steps = Counter(int(after) - int(before) for before, after in pairwise(cells))
    step, count = steps.most_common(1)[0]
    return (
        step > 0 and count > 0.6 * steps.total() and (count > 1 or (cells == ["1", "2"] and "." in rows[0].cells[-1]))
    )


def _names_above(sample: list[str], fit: _Fit) -> list[str]:
    """The comma-separated names above the rows, unless the comma there is one of prose, "R, Ω" or "1,414 mA"."""
    rows = [row for row in split_rows(sample[: fit.rows[0].line - 1], ",") if not has_number(row_kinds([row])[0])]
    if not rows:
        return []
    line, names = sample[rows[-1].line - 1], [cell for cell in rows[-1].cells if cell]
    prose = ", " in line and ", " not in sample[fit.rows[0].line - 1]
    if len(names) < 2 or prose or re.search(r"(?<!\w)\d+,\d", line):
        return []
    return [] if len(names) == 2 and known_symbol(names[1]) and not fit.has_fractions else names


def _comma_question(sample: list[str], fit: _Fit) -> AmbiguousError:
    line = fit.rows[0].line
    detail = message(
        "%(place)s: the comma in “%(text)s” may be a decimal mark or separate two columns. Choose the decimal mark.",
        place=place([line]),
        text=excerpt(sample[line - 1]),
    )
    return AmbiguousError(detail, "decimal")


def _comma_splits_number(sample: list[str], comma: _Fit, decimal: Mark | None) -> bool:
    """Whether lines that each read as one number, such as 25,368 or 1,100.52, are two cells."""
    names, counting = _names_above(sample, comma), _counts(comma.rows, 0)
    if comma.has_fractions:
        return bool(names) or counting
    if decimal == "," or not (names or counting):
        return decimal == "." and any(len(row.cells[-1]) != 3 for row in comma.rows)
    if decimal == "." or (names and counting):
        return True
    if any(re.match(r"0\d", row.cells[1]) for row in comma.rows):
        return False
    raise _comma_question(sample, comma)


def _check_whole_numbers(sample: list[str], comma: _Fit, decimal: Mark | None) -> None:
    """Refuse 1,25,368 where unquoted decimal commas may have been taken for delimiters."""
    kinds = row_kinds(comma.rows[:1])[0]
    names = _names_above(sample, comma)
    side_by_side = FRACTION * 2 in pattern_of(kinds) and re.search(r"\d,\d", sample[comma.rows[0].line - 1])
    if comma.has_fractions or not side_by_side or len(names) >= len(kinds) or decimal == ".":
        return
    if not names and decimal is None:
        raise _comma_question(sample, comma)
    raise ReadError(
        message(
            "%(place)s: commas serve both as decimal marks and between columns. Save the file with semicolons or tabs.",
            place=place([comma.rows[0].line]),
        )
    )


def _cuts_unread_numbers(sample: list[str], comma: _Fit) -> bool:
    """Whether the comma may only cut a number that cannot be read, such as ~25,368, into a tail that can."""
    has_points = comma.has_fractions or re.search(r"\d\.\d", sample[comma.rows[0].line - 1])
    return comma.unsplit_digits > 0 and not has_points


def readings_delimiter(lines: list[str], decimal: Mark | None) -> str:
    """The delimiter under which most digits stand in numbers."""
    sample = _sample(lines)
    fits = {delimiter: _fit(sample, delimiter) for delimiter in (*_NEVER_IN_NUMBERS, ONE_CELL, ",", WIDE_GAPS, SPACES)}
    chosen = max(fits, key=lambda delimiter: fits[delimiter].score)
    best, single, comma, spaces = fits[chosen], fits[ONE_CELL], fits[","], fits[SPACES]
    if not best.rows:
        return ONE_CELL

    def serves(fit: _Fit) -> bool:
        return fit.purity > 0.9 and fit.covers(best)

    for delimiter in _NEVER_IN_NUMBERS:
        if serves(fits[delimiter]):
            return delimiter
    if serves(single):
        # Shapes take 0,100.02 for a number, but no group of thousands begins with 0.
        if not all(form_of(with_minus(plain_characters(row.cells[0]).strip())) for row in single.rows):
            return "," if serves(comma) and comma.has_fractions else SPACES
        if serves(comma) and _comma_splits_number(sample, comma, decimal):
            return ","
        two_columns = serves(spaces) and (_counts(spaces.rows, 0) or _counts(spaces.rows, -1))
        return SPACES if two_columns else ONE_CELL
    comma_is_proven = serves(comma) and (comma.has_fractions or _names_above(sample, comma))
    if chosen == "," and not comma_is_proven and serves(spaces) and spaces.has_fractions:
        chosen = SPACES
    if chosen == "," and not comma_is_proven and decimal != "." and _cuts_unread_numbers(sample, comma):
        other = next((delimiter for delimiter in _NEVER_IN_NUMBERS if fits[delimiter].covers(comma)), ONE_CELL)
        if other == ONE_CELL and decimal is None:
            raise _comma_question(sample, comma)
        return other
    if chosen == "," or comma_is_proven:
        _check_whole_numbers(sample, comma, decimal)
        return ","
    if chosen in (SPACES, WIDE_GAPS):
        gaps = fits[WIDE_GAPS]
        if serves(gaps) and gaps.purity == 1 and len(gaps.rows) >= len(spaces.rows):
            return WIDE_GAPS
        if chosen == SPACES and _is_prose(spaces):
            raise no_readings()
    return chosen


def _is_prose(spaces: _Fit) -> bool:
    words = row_kinds(spaces.rows[:1])[0].count(TEXT)
    return words > 0 and len(spaces.rows) < 3 and (words > 1 or not spaces.has_fractions)


def text_delimiter(lines: list[str]) -> str:
    """The delimiter that splits a table of mostly text into the most even rows."""
    sample = _sample(lines)

    def evenness(delimiter: str) -> float:
        widths = [len(row.cells) for row in _trial(sample, delimiter)]
        split = Counter(width for width in widths if width > 1)
        return (split.total() + max(split.values())) / (2 * len(widths)) if split else 0

    scores = {delimiter: evenness(delimiter) for delimiter in (*_NEVER_IN_NUMBERS, ",")}
    unquoted = re.sub(r'"[^"]*"', "_", "\n".join(sample))
    for delimiter in ";,":
        # In an address a space follows each comma; the heading then shows whether it also parts the columns.
        if unquoted.count(delimiter + " ") > 0.8 * unquoted.count(delimiter):
            scores[delimiter] *= 0.9 if delimiter in unquoted.lstrip().partition("\n")[0] else 0
    scores[","] *= 0.85
    chosen = max(scores, key=scores.__getitem__)
    return chosen if scores[chosen] > 0.2 else ONE_CELL
