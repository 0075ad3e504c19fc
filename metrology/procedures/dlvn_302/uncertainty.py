"""§8 and Phụ lục 2 of ĐLVN 302: ten terms at each fixed point."""

import math

from metrology import its90
from metrology.budget import Term, budget, components, rectangular, scatter, term
from metrology.its90 import FIXED_POINTS
from metrology.messages import brief, message, translatable
from metrology.procedures.common import (
    accredited,
    check_standard,
    cmc_at,
    has_figures,
    need,
    not_below_cmc,
    stated,
    warn_of_a_short_budget,
)
from metrology.procedures.dlvn_302.coverage import warn_if_W_is_not_covered
from metrology.procedures.dlvn_302.measurement import Measurement
from metrology.procedures.dlvn_302.worksheet import MEASURED_FOR, Cell, Worksheet
from metrology.report import Report
from metrology.results import Budget
from metrology.results.dlvn_302 import SprtFigures
from metrology.rounding import reported_value

CELL_U_LIMITS = {"Hg": 0.0006, "TPW": 0.0005, "Ga": 0.0006, "Sn": 0.0006, "Zn": 0.0009}  # K, Bảng 2
BRIDGE_U_LIMIT, RESISTOR_U_LIMIT = 1e-7, 1e-6  # relative, Bảng 2
IMMERSION_COEFFICIENTS = {"Hg": 7.1e-3, "TPW": -0.73e-3, "Ga": -1.2e-3, "Sn": 2.2e-3, "Zn": 2.7e-3}  # K/m, Phụ lục 4
U_LIMIT = 0.010  # K, §9.1


def check_standards(sheet: Worksheet, points: list[str], report: Report[SprtFigures]) -> bool:
    """Whether the standards bring every figure that the budget needs."""
    complete = []
    for point in points:
        cell, name = sheet.cell(point), message("the %(point)s cell", point=point)
        complete.append(check_standard(cell, f"cells.{point}", name, CELL_U_LIMITS[point], "K", report))
        if cell and cell.immersion_depth is None:
            what = message("%(figure)s of %(standard)s", figure=message("immersion depth"), standard=name)
            need(report, f"cells.{point}.immersion_depth", what)
            complete.append(False)
    complete += [
        check_standard(sheet.bridge, "bridge", message("the bridge"), BRIDGE_U_LIMIT, "", report),
        check_standard(sheet.resistor, "resistor", message("the standard resistor"), RESISTOR_U_LIMIT, "", report),
        has_figures(sheet.resistor_bath, "resistor_bath", message("the resistor's bath"), report),
    ]
    resistor = sheet.resistor
    if resistor and (resistor.nominal is None or (resistor.value is None and sheet.readings_in == "ratio")):
        need(report, "resistor.value", message("the standard resistor's nominal and certified values"))
        return False
    return all(complete)


def evaluate_uncertainty(
    sheet: Worksheet, measured: dict[str, Measurement], R_TPW0: float, report: Report[SprtFigures]
) -> None:
    R_TPW = measured["TPW"].R
    c = {point: R_TPW * its90.reference(FIXED_POINTS[point])[1] for point in measured}
    u_bk1 = scatter(
        "u_bk1",
        translatable("Scatter of the thermometer's readings"),
        [(found.s1 / c[point] / math.sqrt(found.n1), found.n1) for point, found in measured.items()],
    )
    u_bk5 = rectangular("u_bk5", translatable("Stability at the TPW"), (R_TPW0 - R_TPW) / (2 * c["TPW"]))
    up_to_zinc = report.figures["subranges"].get("8")
    residual = up_to_zinc["gallium_residual"] if up_to_zinc else 0.0
    points, budgets, heads = report.figures["points"], {}, {}
    for point, found in measured.items():
        cell = sheet.cell(point)
        assert cell
        # Eq. (9) with N = 4 points and h = 2 coefficients; only gallium can lie off the curve.
        interpolation = abs(residual) / math.sqrt(2) if point in (*MEASURED_FOR[8], "TPW") else 0.0
        heads[point] = (cell.immersion_depth or 0.0) * IMMERSION_COEFFICIENTS[point]
        terms = [
            *_laboratory_terms(sheet, cell, c[point]),
            u_bk1,
            term("u_bk2", translatable("Deviation from the interpolating equation"), interpolation),
            rectangular("u_bk3", translatable("Immersion depth"), heads[point]),
            rectangular("u_bk4", translatable("Self-heating"), (found.R2 - found.R1) / c[point]),
            u_bk5,
        ]
        budgets[point] = budget(point, "K", terms)
        report.budgets.append(budgets[point])
        cmc = cmc_at(FIXED_POINTS[point], sheet.scope)
        U = not_below_cmc(budgets[point]["U"], cmc, point, f"cells.{point}", report)
        figures = points[point]
        figures["sensitivity"] = c[point]
        figures["components"] = components(terms)
        figures["U"] = U
        figures["accredited"] = accredited(FIXED_POINTS[point], sheet.scope)
        figures["reported"] = {"R": reported_value(found.R, U * c[point]), "U": stated(U, cmc)}
    worst = max(measured, key=lambda point: points[point]["U"])
    U = report.figures["U"] = points[worst]["U"]
    # Rounding up to a CMC can lift a point above the one whose U was largest.
    report.figures["reported"] = {"U": max((points[point]["reported"]["U"] for point in measured), key=float)}
    warn_if_W_is_not_covered(heads, report)
    warn_of_a_short_budget(sheet, budgets[worst]["u"], U, report)
    if not report.within(message("expanded uncertainty U"), U, "K", high=U_LIMIT):
        _fail(worst, budgets[worst], U, report)


def _laboratory_terms(sheet: Worksheet, cell: Cell, c: float) -> list[Term]:
    bridge, resistor, bath = sheet.bridge, sheet.resistor, sheet.resistor_bath
    assert bridge and resistor and resistor.nominal and bath
    kelvin_per_relative = resistor.nominal / c
    if resistor.temperature_coefficient is None:
        bath_name, bath_gain = translatable("Bath of the standard resistor"), 1.0
    else:
        bath_name = translatable("Bath of the standard resistor, through its temperature coefficient")
        bath_gain = resistor.temperature_coefficient * kelvin_per_relative
    bath_widths = [width * bath_gain for width in bath.half_widths()]
    return [
        term("u_ch1", translatable("Fixed-point cell"), cell.u, source=cell.source),
        rectangular("u_ch2", translatable("Drift of the cell"), cell.drift or 0.0, source=cell.drift_source),
        term("u_ch3", translatable("Resistance bridge"), bridge.u * kelvin_per_relative, source=bridge.source),
        term("u_ch4", translatable("Standard resistor"), resistor.u * kelvin_per_relative, source=resistor.source),
        rectangular("u_ch5", bath_name, *bath_widths, source=bath.source),
    ]


def _fail(point: str, worst: Budget, U: float, report: Report[SprtFigures]) -> None:
    largest = max(worst["terms"], key=lambda row: row["contribution"])
    ours = largest["symbol"].startswith("u_ch")
    text = message(
        "§9.1: U = %(U)s °C at %(point)s exceeds 0.010 °C. The largest term, %(symbol)s (%(name)s), is %(whose)s.",
        U=brief(U),
        point=point,
        symbol=largest["symbol"],
        name=message(largest["name"]),
        whose=message("the laboratory's") if ours else message("the thermometer's"),
    )
    report.failure("uncertainty", f"cells.{point}" if ours else "series", text)
