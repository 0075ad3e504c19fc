"""The Biên bản of DKD-R 5-1: each point's budget as in Annex A, and all that it is worked out from."""

import math
from typing import Any, cast

from django.utils.translation import gettext_lazy as _

from calibrations.entry.work import Work
from calibrations.procedures import exhibits, workings
from calibrations.procedures.dkd_r_5_1 import by_channel, channels, terms
from calibrations.procedures.exhibits import DISTRIBUTIONS, with_unit
from common.tables import Heading, Quantities, Table
from common.wording import Figure, Text, digits, figure, joined, phrase
from metrology.messages import brief
from metrology.procedures.dkd_r_5_1.checks import COPPER_PER_KELVIN
from metrology.procedures.dlvn_302.uncertainty import IMMERSION_COEFFICIENTS
from metrology.results import Budget, DkdPoint, DkdResult, Term

OWN_UNIT = "[x]"
MOST_DOF_SHOWN = by_channel.MOST_DOF_SHOWN
# How each check's readings become a rectangular half-width, by its key in the result.
_HALF_WIDTHS: dict[str, Text] = {
    "bath_log": _(
        "§7: stability is half the widest range of one thermometer; uniformity is the widest spread at one instant. "
        "The larger of the log's and the record's figure counts."
    ),
    "immersion": _("§8.2: the change at 90 % of the depth."),
    "thermal_emf": _("§8.4.4: half the difference between the two directions."),
    "self_heating": _(
        "§8.4.5: (R2 − R1)·I²/(I2² − I1²), times the point's R/R1; half of that where the results are at zero current."
    ),
    "hot_insulation": _("§8.4.6: R² over the insulation resistance."),
    "asymmetry": _("§8.4.7: half the difference between the two directions."),
    "hysteresis": _("§8.4.8: half the difference between rising and falling."),
}


def result_of(work: Work) -> DkdResult:
    return cast(DkdResult, work.result)


def _estimate(value: float, u: float) -> Figure:
    """The value, no further than the third digit of its uncertainty."""
    return figure(brief(round(value, 2 - math.floor(math.log10(u))) if u else value, 9))


def _input_unit(term: Term, gain: float, unit: str) -> str:
    """The unit of a term that reaches a quantity in `unit` through `gain`.

    Among the standards, only an ohmmeter or a bridge that reads the reference has a gain. A typed term may have any.
    """
    if math.isclose(abs(gain), 1):
        return unit
    return "Ω" if term["source"] else OWN_UNIT


def _line(term: Term, unit: str, budget_unit: str, is_the_mean: bool) -> list[Any]:
    of_estimate = "°C" if is_the_mean and unit == "K" else unit
    return [
        _(term["name"]),
        exhibits.source_text(term["source"]),
        DISTRIBUTIONS[term["distribution"]],
        with_unit(_estimate(term["estimate"], term["u"]), of_estimate),
        with_unit(digits(term["u"], 3), unit),
        with_unit(figure(brief(term["sensitivity"])), f"{budget_unit}/{unit}"),
        digits(term["contribution"], 3),
    ]


def annex_table(budget: Budget, point: DkdPoint) -> Table:
    """Annex A's two tables in one: the temperature's terms (A.1), then the thermometer's."""
    split, c, unit = budget["reference_terms"], abs(point["sensitivity"]), budget["unit"]
    rows = []
    for index, term in enumerate(budget["terms"][:split]):
        rows.append(_line(term, _input_unit(term, term["sensitivity"] / c, "K"), unit, index == 0))
    rows.append(
        [
            _("= Temperature of the thermometer"),
            "",
            "",
            with_unit(_estimate(point["temperature"], point["u_temperature"]), "°C"),
            with_unit(digits(point["u_temperature"], 3), "K"),
            with_unit(figure(brief(c)), f"{unit}/K"),
            digits(c * point["u_temperature"], 3),
        ]
    )
    for index, term in enumerate(budget["terms"][split:]):
        rows.append(_line(term, _input_unit(term, term["sensitivity"], unit), unit, index == 0))
    value = with_unit(_estimate(point["value"], budget["u"]), unit)
    rows.append([_("= Result"), "", "", value, "", "", digits(budget["u"], 3)])
    rows.append([phrase("Expanded uncertainty, k = %(k)s", k=budget["k"]), "", "", "", "", "", digits(budget["U"], 3)])
    if point["U"] > budget["U"]:
        cmc = [with_unit(figure(point["cmc"]), "K"), with_unit(figure(brief(c)), f"{unit}/K")]
        rows.append([_("The CMC, stated instead"), "", "", "", *cmc, digits(point["U"], 3)])
    names: tuple[Text, ...] = (
        _("Source of uncertainty"),
        _("Taken from"),
        _("Distribution"),
        _("Estimate"),
        "u",
        _("Sensitivity"),
    )
    headings = [*map(Heading, names), Heading(_("Contribution"), unit)]
    notes = [phrase("Effective degrees of freedom: %(dof)s.", dof=by_channel.degrees_of_freedom(budget))]
    if any(row[4].endswith(OWN_UNIT) for row in rows):
        notes.append(_("[x] is the unit in which that term was typed."))
    return Table(exhibits.budget_title(budget), headings, rows, notes)


def points_by_row(work: Work) -> dict[int, list[tuple[channels.Channel, DkdPoint]]]:
    """Return the result's points under their rows of the plan, each with its channel."""
    found: dict[int, list[tuple[channels.Channel, DkdPoint]]] = {}
    for reading, point in zip(channels.readings(work.inputs), result_of(work).get("points", ()), strict=False):
        found.setdefault(reading.row, []).append((reading.channel, point))
    return dict(sorted(found.items()))


def _place(work: Work, row: int) -> Text:
    stage = _("Before adjustment") if work.inputs.text(f"plan.stage.{row}") else ""
    return joined(" ", figure(work.inputs.number(f"plan.nominal.{row}")), "°C", stage)


def _series(work: Work) -> Table:
    table = workings.SeriesTable(work)
    for row, points in points_by_row(work).items():
        place = _place(work, row)
        for index, (channel, point) in enumerate(points):
            if index == 0:
                table.add(place, [f"points.{row}.reference"], point["series"].get("reference"))
            table.add(place, [channel.key_at(row)], point["series"].get("indication"), result_of(work)["unit"])
    return table.table()


def _budgets(work: Work) -> list[Table]:
    """Return each point's budget in full. For a logger that is the channel with the largest U, and all follow."""
    result = result_of(work)
    evaluated = [point for point in result.get("points", ()) if "U" in point]
    budget_of = {id(point): budget for budget, point in zip(result["budgets"], evaluated, strict=True)}
    tables = []
    for row, points in points_by_row(work).items():
        pairs = [(budget_of[id(point)], point) for _channel, point in points if "U" in point]
        if pairs:
            tables.append(annex_table(*max(pairs, key=lambda pair: pair[1]["U_kelvin"])))
        if len(pairs) > 1:
            tables += by_channel.budgets_across(_place(work, row), pairs)
    return tables


def _typed_terms(work: Work) -> Table:
    """The further terms as they were typed, without the columns that none of them uses."""
    inputs = work.inputs
    columns = [column for column in terms.COLUMNS if inputs.rows(column.key)]
    rows = []
    for row in inputs.rows(*(column.key for column in columns)):
        cells: list[Any] = []
        for column in columns:
            key = f"{column.key}.{row}"
            text = inputs.text(key)
            cells.append(exhibits.reading(inputs, key) if column.kind == "number" else column.choices.get(text, text))
        rows.append(cells)
    return Table(_("Further terms"), [Heading(column.label, column.unit) for column in columns], rows, [terms.HELP])


def _rules(work: Work) -> list[Text]:
    """How each u follows from the figures printed elsewhere on the record."""
    checks = result_of(work).get("checks", {})
    rules: list[Text] = [
        _(
            "u is s/√n for a mean, U/k for a certificate, and a/√3 for a rectangular half-width a (a/√6 if triangular, "
            "a/√2 if U-shaped). A resolution counts by half. A relative figure is multiplied by the resistance."
        )
    ]
    half_widths = [rule for key, rule in _HALF_WIDTHS.items() if key in checks]
    if checks.get("connection", {}).get("wires") in (2, 3):
        leads = phrase(
            "§8.4.1–2: the leads in the reading × %(coefficient)s/K × the variation of their temperature.",
            coefficient=COPPER_PER_KELVIN,
        )
        half_widths.append(leads)
    if half_widths:
        rules.append(joined(" ", _("The half-widths of the checks:"), *half_widths))
    if checks.keys() & {"immersion", "self_heating", "asymmetry", "hysteresis"}:
        rules.append(
            _(
                "Immersion, self-heating, asymmetry and hysteresis are turned into kelvins at the point nearest to "
                "their readings, and hold in kelvins at every point."
            )
        )
    for point in dict.fromkeys(point["fixed_point"] for point in result_of(work)["points"] if point["fixed_point"]):
        coefficient = figure(1000 * abs(IMMERSION_COEFFICIENTS[point]), 2)
        rules.append(phrase("Hydrostatic head at %(point)s: %(head)s mK/m of depth.", point=point, head=coefficient))
    return [*rules, *workings.scope_notes(work)]


def _curve_tables(result: DkdResult, channel: str = "") -> list[Table]:
    curve, of_channel = result.get("curve"), by_channel.title_of(channel)
    if not curve:
        return []
    rows = [[figure(row["t"], 3), digits(row["residual"]), digits(row["kelvin"])] for row in curve["residuals"]]
    headings = [Heading("t", "°C"), Heading(_("Residual"), result["unit"]), Heading(_("Residual"), "K")]
    if result["unit"] == "°C":  # the two residuals are then the same figure
        del headings[1]
        rows = [[t, kelvins] for t, _in_own_unit, kelvins in rows]
    uncertainties = exhibits.coefficient_rows(curve["model"], curve["uncertainties"], curve.get("subrange"), 2)
    return [
        Table(joined(" · ", of_channel, _("Residuals")), headings, rows),
        Quantities(joined(" · ", of_channel, _("Standard uncertainties of the coefficients")), uncertainties),
    ]


def record(work: Work) -> dict[str, Any]:
    points = [point for point in result_of(work).get("points", ()) if "U" in point]
    budgets, curves = _budgets(work), _curve_tables(result_of(work))
    for name, own in by_channel.results_by_channel(result_of(work)).items():
        curves += _curve_tables(own, name)
    compared_at = [point["nominal"] for point in points if point["nominal"] is not None and not point["fixed_point"]]
    return {
        "series": _series(work),
        "rules": _rules(work) if budgets else [],
        "budgets": budgets,
        "tables": [_typed_terms(work)],
        "small_tables": [*workings.reference_tables(work, compared_at), *curves],
    }
