"""A display's indication on paper: with the display's own digits, in a row that adds up."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from calibrations.procedures.exhibits import reported
from common.wording import Figure, Text, figure

BINARY_NOISE = 1e-9  # °C
MOST_TOLERANCE_DECIMALS = 3
MEAN_NOTE = _("An indication with more digits than the display has is the mean of its readings.")


class Shown(NamedTuple):
    """A point's two temperatures as they are printed."""

    temperature: Figure
    indication: Figure
    is_finer_than_the_display: bool = False


def _places(number: str) -> int:
    return len(number.partition(".")[2])


def _decimals(number: str) -> int:
    return len(number.partition(".")[2].rstrip("0"))


def _shown(temperature: Figure, indication: Figure, correction: Decimal, mean: float, resolution: float) -> Shown:
    # Three figures that are each rounded on their own can miss their sum by one in the last place.
    if abs(float(indication) - mean) < BINARY_NOISE:
        # The indication is exact, so they miss only where the true temperature lies half way between two roundings.
        true, indicated = Decimal(indication) + correction, Decimal(indication)
    else:
        true, indicated = Decimal(temperature), Decimal(temperature) - correction

    of_the_display = _decimals(figure(resolution))
    needed = _decimals(f"{indicated:f}")
    allowed_by_U = _places(indication)
    decimals = min(max(of_the_display, needed), allowed_by_U)
    return Shown(Figure(f"{true:f}"), Figure(f"{indicated:.{decimals}f}"), needed > of_the_display)


def with_correction(point: Mapping[str, Any], resolution: float | None) -> Shown:
    """Return the figures of a point of DKD-R 5-1, whose `value` is the correction."""
    temperature, indication = reported(point, "temperature"), reported(point, "indication")
    if not resolution or "indication" not in point.get("reported", ()):
        return Shown(temperature, indication)
    return _shown(temperature, indication, Decimal(reported(point, "value")), point["indication"], resolution)


def with_error(point: Mapping[str, Any], resolution: float | None) -> Shown:
    """Return the figures of a point of ĐLVN 244, which states the error."""
    temperature, indication = reported(point, "reference"), reported(point, "reading")
    if not resolution or "reading" not in point.get("reported", ()):
        return Shown(temperature, indication)
    return _shown(temperature, indication, -Decimal(reported(point, "error")), point["reading"], resolution)


def aligned(rows: Sequence[Shown]) -> list[Shown]:
    """Return a table's rows with the decimals of its finest mean in every indication, as far as each row's U allows."""
    finest = max((_places(row.indication) for row in rows if row.is_finer_than_the_display), default=0)
    found = []
    for row in rows:
        decimals = min(finest, _places(row.temperature))
        is_short = bool(row.indication) and _places(row.indication) < decimals
        found.append(row._replace(indication=Figure(f"{Decimal(row.indication):.{decimals}f}")) if is_short else row)
    return found


def tolerances(points: Sequence[Mapping[str, Any]]) -> list[Figure]:
    """Return a table's tolerances with the decimals of its errors, or with more if one of them needs more."""
    needed = max(_decimals(figure(point["tolerance"], MOST_TOLERANCE_DECIMALS)) for point in points)
    of_errors = max(_places(reported(point, "error")) for point in points)
    decimals = min(max(needed, of_errors), MOST_TOLERANCE_DECIMALS)
    return [figure(point["tolerance"], decimals) for point in points]


def notes(rows: Sequence[Shown]) -> list[Text]:
    """Return what must be said beneath a table of these rows."""
    return [MEAN_NOTE] if any(row.is_finer_than_the_display for row in rows) else []
