"""Rows with a delimiter too few or too many, whose numbers may stand in the wrong column."""

from collections import Counter

from .body import Body
from .kinds import EMPTY, FRACTION, TEXT, has_number
from .notes import Skip
from .splitting import SPACES, WIDE_GAPS


def _habitual_kinds(body: Body) -> set[str]:
    """The kinds of row that recur under a heading wide enough, from a program that omits empty cells at the end."""
    first = body.readings[0]
    named = max(map(len, body.kinds[max(0, first - 3) : first]), default=0)
    counts = Counter(body.kinds[index] for index in body.readings)
    usual = counts.most_common(1)[0][0]
    return {
        kinds
        for kinds, count in counts.items()
        if count > 1
        and max(len(kinds), len(usual)) <= named
        and FRACTION in kinds
        and all(kind == other or EMPTY in (kind, other) for kind, other in zip(kinds, usual, strict=False))
    }


def _misaligned(body: Body) -> list[int]:
    widths = [len(body.rows[index].cells) for index in body.readings]
    if widths.count(body.width) == len(widths):
        return []
    spaced = body.grid.delimiter in (SPACES, WIDE_GAPS)
    habitual = set() if spaced else _habitual_kinds(body)
    last_number = body.pattern.rindex(FRACTION)
    # Columns of unequal length give rows that only ever get shorter.
    tapering = not spaced and widths == sorted(widths, reverse=True) and widths.count(widths[-1]) > 1
    found = []
    for order, (index, width) in enumerate(zip(body.readings, widths, strict=True)):
        if width == body.width or body.kinds[index] in habitual:
            continue
        surplus = body.kinds[index][body.width :].partition(TEXT)[0]
        if (width <= last_number or has_number(surplus)) and not (tapering and (order or widths[1] == width)):
            found.append(index)
    return found


def leave_out_misaligned(body: Body) -> None:
    if body.grid.delimiter is not None and body.readings:
        body.leave_out(_misaligned(body), Skip.INCOMPLETE)
