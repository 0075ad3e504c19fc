"""A DCC's results as the figures of a standard's certificate: corrections or curves, U, and any adjustment."""

from collections import defaultdict
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common.wording import phrase
from instruments.curves import in_stored_form, is_R_TPW, read_curve, subrange_named_by
from instruments.dcc_nodes import Column, Node, column_of, converted, having, nodes_at, numbers_at, text_at
from metrology import its90
from metrology.curves.characteristic import COEFFICIENTS, Characteristic
from metrology.curves.slopes import slope_between_points
from metrology.limits import above, inside
from metrology.messages import brief

_TABLES = f".//dcc:list[dcc:quantity{having('basic_referenceValue')}][not(ancestor::dcc:measurementMetaData)]"
_SAME_POINT = 1.0  # K: a point that is visited again lies within this of its first visit
_U_DIGITS = 3
# A curve that misses the DCC's own table by more than both of these has been misread, or miswritten.
_GROSS_MISS_KELVIN, _GROSS_MISS_IN_U = 0.1, 5


class _Uncertainty(NamedTuple):
    t: float
    U: float
    """In kelvin."""
    k: float


def figures_of(root: Node) -> dict[str, Any]:
    """The fields of a standard's certificate that the results give."""
    tables = nodes_at(root, _TABLES)
    before = [table for table in tables if _is_before_adjustment(table)]
    final = [table for table in tables if table not in before and nodes_at(table, "ancestor::dcc:result")]
    if len(final) > 1:
        raise ValidationError(_("The DCC has several tables of results. Type in the one that is this standard's."))
    table = final[0]
    reference, measured = _required(table, "basic_referenceValue"), _required(table, "basic_measuredValue")
    if reference.is_in_ohms:
        raise ValueError("the reference values are no temperatures")

    if measured.is_in_ohms:
        stored = _curves(nodes_at(table, "ancestor::dcc:measurementResult")[0], reference.values)
        curves = [read_curve(curve) for curve in stored]
        uncertainties = _uncertainties(table, reference, measured, curves)
        _check_against_table(curves, uncertainties, measured)
        figures: dict[str, Any] = {"curves": stored}
        ends = [end for curve in curves for end in (curve.low, curve.high)]
        # Between fixed points, an SPRT's U can exceed that of both neighbours: its largest holds throughout.
        by_range = not any(curve.model == "its-90" for curve in curves)
        figures |= _stated(uncertainties, _uncertainties_of_the_curve(root), ends, by_range)
    else:
        figures = {"corrections": _corrections(table)}
        figures |= _stated(_uncertainties(table, reference, measured, []), [], measured.values, by_range=True)

    if before or nodes_at(root, ".//dcc:influenceCondition[dcc:status='afterAdjustment']"):
        figures["adjusted"] = True
    if before and not measured.is_in_ohms:
        figures["as_found"] = _corrections(before[0])
    return figures


def _is_before_adjustment(table: Node) -> bool:
    """PTB's example puts that table into an influence condition; others mark or name the result that holds it."""
    holders = "(ancestor::dcc:influenceCondition | ancestor::dcc:result | .)"
    marks = nodes_at(table, f"{holders}/dcc:status/text() | {holders}/@refType | {holders}/dcc:name/dcc:content/text()")
    # A condition that has no table of its own speaks of the results beside it.
    beside = f"dcc:influenceConditions/dcc:influenceCondition[not({_TABLES})]/dcc:status/text()"
    statuses = nodes_at(table, f"(ancestor::dcc:measurementResult | ancestor::dcc:result | .)/{beside}")
    if "afterAdjustment" not in statuses:
        marks += statuses
    return any("beforeadjustment" in mark.replace(" ", "").lower() for mark in marks)


def _column(table: Node, ref_type: str, is_difference: bool = False) -> Column | None:
    found = nodes_at(table, f"dcc:quantity{having(ref_type)}")
    return column_of(found[0], is_difference) if found else None


def _required(table: Node, ref_type: str) -> Column:
    column = _column(table, ref_type)
    if not column or not column.values:
        raise ValueError(ref_type)
    return column


def _corrections(table: Node) -> list[list[float]]:
    """Rows of [reading, correction], rising. A reading that occurs twice gets the mean of its corrections."""
    true, readings = _required(table, "basic_referenceValue").values, _required(table, "basic_measuredValue").values
    corrections = [t - reading for t, reading in zip(true, readings, strict=True)]
    # Our own DCC prints the correction, which may differ in its last digit from that of the two rounded columns.
    if printed := _column(table, "labsite_correction", is_difference=True):
        corrections = printed.values
    by_reading = defaultdict(list)
    for reading, correction in zip(readings, corrections, strict=True):
        by_reading[reading].append(correction)
    return [[reading, round(fmean(by_reading[reading]), 10)] for reading in sorted(by_reading)]


def _curves(measurement: Node, temperatures: list[float]) -> list[dict[str, Any]]:
    curves = []
    for result in nodes_at(measurement, f".//dcc:result{having('gp_coefficients')}"):
        given = _labelled_values(result)
        low, high = given.pop("t_min", min(temperatures)), given.pop("t_max", max(temperatures))
        origin = given.pop("t0", 0.0)
        if any(map(is_R_TPW, given)):
            curves += _its90_curves(given, low, high)
        else:
            curves.append(_other_curve(given, {"origin": origin, "low": low, "high": high}))
    return curves


def _labelled_values(result: Node) -> dict[str, float]:
    values = {}
    for real in nodes_at(result, ".//si:real[si:label][not(ancestor::dcc:measurementMetaData)]"):
        label, value = text_at(real, "si:label"), numbers_at(real, "si:value")[0]
        has_a_unit = label in ("R0", "t_min", "t_max", "t0") or is_R_TPW(label)
        values[label] = converted(value, text_at(real, "si:unit")) if has_a_unit else value
    return values


def _its90_curves(given: dict[str, float], low: float, high: float) -> list[dict[str, Any]]:
    """One curve for each sub-range that the names give: a4, b4, a8 and b8 may stand in one list."""
    numbers = sorted({number for name in given if (number := subrange_named_by(name))})
    if len(numbers) < 2:
        return [in_stored_form({"model": "its-90", "coefficients": given, "origin": 0.0, "low": low, "high": high})]
    curves = []
    for number in numbers:
        own = {name: value for name, value in given.items() if subrange_named_by(name) in (None, number)}
        subrange = its90.SUBRANGES.get(number)
        span = (max(low, subrange.low), min(high, subrange.high)) if subrange else (low, high)
        curves += _its90_curves(own, *span)
    return curves


def _other_curve(given: dict[str, float], span: dict[str, float]) -> dict[str, Any]:
    for model, (required, optional) in COEFFICIENTS.items():
        curve = in_stored_form({"model": model, "coefficients": given, **span})
        if set(required) <= set(curve["coefficients"]) <= {*required, *optional}:
            return curve
    names = ", ".join(given)[:200]
    raise ValidationError(phrase("The DCC's coefficients %(names)s belong to no curve known here.", names=names))


def _curve_at(t: float, curves: list[Characteristic]) -> Characteristic | None:
    return next((curve for curve in curves if inside(t, curve.low - _SAME_POINT, curve.high + _SAME_POINT)), None)


def _uncertainties(
    table: Node, reference: Column, measured: Column, curves: list[Characteristic]
) -> list[_Uncertainty]:
    """Each point's U, from the first column that states one. Ohms become kelvins by the slope at that very point."""
    differences = [
        _column(table, name, is_difference=True) for name in ("basic_measurementError", "labsite_correction")
    ]
    stating = next((column for column in (*differences, measured, reference) if column and column.U), None)
    if stating is None:
        raise ValueError("no uncertainty")
    points = list(zip(reference.values, measured.values, strict=True))
    found = []
    for t, U, k in zip(reference.values, stating.U, stating.k, strict=True):
        slope = 1.0
        if stating.is_in_ohms:
            curve = _curve_at(t, curves)
            slope = curve.at(t)[1] if curve else slope_between_points(points, t)
        found.append(_Uncertainty(t, U / abs(slope), k))
    return found


def _uncertainties_of_the_curve(root: Node) -> list[tuple[float, float]]:
    """The (t, U in kelvin) of the curve's table in our own DCC. Between the points, that U can exceed theirs."""
    in_kelvin = r"dcc:quantity[dcc:name/dcc:content='U'][si:realListXMLList/si:unitXMLList='\kelvin']"
    for table in nodes_at(root, f".//dcc:list[dcc:quantity{having('labsite_temperature')}][{in_kelvin}]"):
        U = column_of(nodes_at(table, in_kelvin)[0], is_difference=True)
        return list(zip(_required(table, "labsite_temperature").values, U.values, strict=True))
    return []


def _check_against_table(curves: list[Characteristic], uncertainties: list[_Uncertainty], measured: Column) -> None:
    for (t, U, _k), R in zip(uncertainties, measured.values, strict=True):
        if curve := _curve_at(t, curves):
            computed, slope = curve.at(t)
            if above(abs((computed - R) / slope), max(_GROSS_MISS_KELVIN, _GROSS_MISS_IN_U * U)):
                text = phrase(
                    "At %(t)s °C the DCC's coefficients give %(computed)s Ω, but its table has %(printed)s Ω.",
                    t=t,
                    computed=brief(computed, 7),
                    printed=R,
                )
                raise ValidationError(text)


def _stated(
    points: list[_Uncertainty], of_curve: list[tuple[float, float]], ends: list[float], by_range: bool
) -> dict[str, Any]:
    """U and k; and where U varies, `ranges`, each with the largest U from one point to the next."""
    factors = {point.k for point in points}
    largest_k = max(factors)
    k = largest_k if len(factors) == 1 else 2.0  # a certificate here has one k, so differing ones are brought to 2
    known = [(point.t, point.U * k / point.k) for point in points] + [(t, U * k / largest_k) for t, U in of_curve]
    figures: dict[str, Any] = {"U": brief(max(U for _t, U in known), _U_DIGITS), "k": k}

    borders: list[float] = []
    for t in sorted(point.t for point in points):
        if not borders or above(t - borders[-1], _SAME_POINT):
            borders.append(t)
    ranges: list[list[float]] = []
    for low, high in pairwise(borders):
        largest = brief(max(U for t, U in known if inside(t, low - _SAME_POINT, high + _SAME_POINT)), _U_DIGITS)
        if ranges and ranges[-1][2] == largest:
            ranges[-1][1] = high
        else:
            ranges.append([low, high, largest])
    if by_range and len(ranges) > 1:
        # The ranges must not cut short what the corrections or the curves cover.
        covered = [*ends, *(point.t for point in points)]
        ranges[0][0], ranges[-1][1] = min(covered), max(covered)
        figures["ranges"] = ranges
    return figures
