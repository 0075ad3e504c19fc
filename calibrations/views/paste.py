"""Readings pasted into a grid. They go through the same reader as files.

In a typed cell a lone mark is always the decimal mark, and so it is in a pasted 50,010. Only where the number
could well be in the thousands is the person asked; the answer holds until they sign out.
"""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.models import Role
from calibrations.entry.inputs import Inputs
from calibrations.entry.sent import session_of
from calibrations.entry.sizes import expected_size
from calibrations.importing import unit_problem
from common.errors import error_body
from common.wording import Text, is_vietnamese, number, phrase, say, show
from metrology.readings import AmbiguousError, ReadError, read_table
from metrology.readings.model import Mark, Table

NEAR = 3  # a reading fits if it is within this factor of what is expected; the two meanings are 1000 apart
LARGEST_PLAUSIBLE = {"°C": 2000.0, "Ω": 1e9}  # no ratio, current or voltage here runs into the thousands
_OTHER: dict[Mark, Mark] = {".": ",", ",": "."}
_ANSWER = "pasted-decimal-mark"


class Doubt(NamedTuple):
    """A pasted column that reads in two ways, with the size of each."""

    position: int
    as_typed: float
    as_thousands: float
    examples: tuple[str, str]


class Question(NamedTuple):
    """`written` is the mark in doubt. `point_says_thousands` is false where nothing is known of the column."""

    written: Mark
    doubt: Doubt
    point_says_thousands: bool


def _refusal(text: Text) -> JsonResponse:
    return JsonResponse(error_body("refused", [(None, str(text))]), status=400)


def _as_typed(text: bytes) -> tuple[Table, Mark]:
    """Return the table with a lone mark as the decimal mark, and the mark that might group thousands instead."""
    try:
        return read_table(text), "."
    except AmbiguousError:
        written: Mark = "," if b"," in text else "."
        return read_table(text, decimal=written), written


def _doubts(text: bytes, table: Table, written: Mark) -> list[Doubt]:
    try:
        grouped = read_table(text, decimal=_OTHER[written])
    except ReadError:
        return []
    if len(grouped.columns) != len(table.columns) or grouped.lines != table.lines:
        return []
    doubts = []
    for index, (typed, other) in enumerate(zip(table.columns, grouped.columns, strict=True)):
        differing = [(a, b) for a, b in zip(typed.texts, other.texts, strict=True) if a and b and a != b]
        if differing:
            as_typed = median(abs(float(a)) for a, _b in differing)
            as_thousands = median(abs(float(b)) for _a, b in differing)
            doubts.append(Doubt(index, as_typed, as_thousands, differing[0]))
    return doubts


def _expected(name: str, unit: str) -> float | None:
    session = session_of(name)
    return expected_size(Inputs(session.entries), name.partition(":")[2], unit) if session else None


def _fits(size: float, expected: float) -> bool:
    return expected / NEAR <= size <= expected * NEAR


def _question(doubts: Sequence[Doubt], written: Mark, units: Sequence[str], names: Sequence[str]) -> Question | None:
    """Return what must be asked, or None if the numbers mean what they would if typed."""
    fit_thousands, unknown = [], []
    for doubt in doubts:
        unit = units[doubt.position]
        if doubt.as_thousands > LARGEST_PLAUSIBLE.get(unit, 0):
            return None  # one paste has one decimal mark, so one column settles it for all
        expected = _expected(names[doubt.position], unit) if doubt.position < len(names) else None
        if expected is None:
            unknown.append(doubt)
        elif _fits(doubt.as_typed, expected):
            return None
        elif _fits(doubt.as_thousands, expected):
            fit_thousands.append(doubt)
    if fit_thousands:
        return Question(written, fit_thousands[0], True)
    # Instruments write a decimal point in every country; a comma is the decimal mark of Vietnamese.
    is_the_usual_mark = written == "." or is_vietnamese()
    return Question(written, unknown[0], False) if unknown and not is_the_usual_mark else None


def _ask(question: Question) -> JsonResponse:
    as_typed, as_thousands = map(number, question.doubt.examples)
    choices = [
        {"label": _("Decimal mark: %(number)s") % {"number": as_typed}, "decimal": question.written},
        {"label": _("Thousands: %(number)s") % {"number": as_thousands}, "decimal": _OTHER[question.written]},
    ]
    ask = _("Is the mark in these numbers a decimal mark, or does it group thousands?")
    return JsonResponse({"ask": ask, "choices": choices})


def _remembered(request: Request, question: Question) -> Mark | None:
    """Return the earlier answer, unless the point contradicts it."""
    answer: Mark | None = request.session.get(_ANSWER)
    return None if question.point_says_thousands and answer == question.written else answer


def _rows(table: Table, units: Sequence[str], *notes: Text) -> JsonResponse:
    if len(table.columns) > len(units):
        return _refusal(
            _("What you pasted has more columns than fit here. Copy fewer, or import the file and pick them.")
        )
    for column, unit in zip(table.columns, units, strict=False):
        if problem := unit_problem(column, unit):
            return _refusal(problem)
    rows = [list(map(number, row)) for row in zip(*(column.texts for column in table.columns), strict=True)]
    return JsonResponse({"rows": rows, "notes": [show(note) for note in (*table.notes, *notes)]})


def _answer(request: Request) -> JsonResponse:
    # A selection is whole, so its last line must not be taken for one that was cut off.
    text = request.POST.get("text", "").encode(errors="replace") + b"\n"
    units, names = request.POST.getlist("units"), request.POST.getlist("names")
    for mark in _OTHER:
        if request.POST.get("decimal") == mark:
            request.session[_ANSWER] = mark
            return _rows(read_table(text, decimal=mark), units)

    table, written = _as_typed(text)
    fits_the_grid = len(table.columns) <= len(units)
    question = _question(_doubts(text, table, written), written, units, names) if fits_the_grid else None
    if question is None:
        return _rows(table, units)
    if answer := _remembered(request, question):
        note = phrase("Read with “%(mark)s” as the decimal mark, as you answered before.", mark=answer)
        return _rows(read_table(text, decimal=answer), units, note)
    return _ask(question)


@allow(Role.TECHNICIAN)
@require_POST
def paste(request: Request) -> HttpResponse:
    """Return the rows to fill in, or a question. `units` and `names` are of the cells from the cursor rightwards."""
    try:
        return _answer(request)
    except ReadError as error:
        return _refusal(say(error.detail))
