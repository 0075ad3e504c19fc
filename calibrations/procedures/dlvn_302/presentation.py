"""The results of ĐLVN 302 on pages and paper."""

from typing import Any, cast

from django.utils.translation import gettext_lazy as _

from calibrations.entry.layout import Step
from calibrations.entry.work import Work
from calibrations.procedures import exhibits
from calibrations.procedures.base import Response
from calibrations.procedures.dlvn_302.entry import POINT_NAMES
from calibrations.procedures.dlvn_302.record import READINGS_A_LINE as READINGS_A_LINE
from calibrations.procedures.dlvn_302.record import budget_table, millikelvin, result_of
from calibrations.procedures.dlvn_302.record import record as record
from calibrations.procedures.exhibits import Exhibit
from common.tables import Heading, Quantities, Table
from common.wording import Figure, Text, figure, joined, phrase, scientific
from metrology.curves.characteristic import Characteristic
from metrology.in_use import Calibration
from metrology.report import Result
from metrology.results import SprtPoint, SprtResult, SprtSubrange


def _points(result: SprtResult) -> list[tuple[str, SprtPoint]]:
    return sorted(result.get("points", {}).items(), key=lambda item: item[1]["t"])


def live(step: Step, work: Work) -> list[Exhibit]:
    result = result_of(work)
    rows: list[list[Any]] = []
    for path in dict.fromkeys(column.key.rpartition(".")[0] for column in step.reading_columns):
        if series := result.get("series", {}).get(path):
            name = {"before": "TPW0", "after": "TPW1"}.get(last := path.rpartition(".")[2], last)
            rows.append([f"{name} · R (0 mA)", figure(series["R"], 7), "Ω"])
            rows.append([joined(" · ", name, _("Self-heating")), millikelvin(series["self_heating"], 2), "mK"])
    if point := result.get("points", {}).get(step.path):
        rows.append([f"W({step.path})", figure(point["W"], 8), ""])
    for index, attempt in enumerate(result.get("anneals", ())):
        if step.path == f"anneals.{index}" and attempt["stability"] is not None:
            rows.append([_("Change on annealing"), millikelvin(attempt["stability"]), "mK"])
    return [Quantities(_("Results so far"), rows)] if rows else []


def _coefficients(subrange: str, figures: SprtSubrange, result: SprtResult, current: int) -> Table:
    if current:
        R_TPW, a, b = result.get("R_TPW_1mA"), figures["a_1mA"], figures["b_1mA"]
    else:
        R_TPW, a, b = result.get("R_TPW"), figures["a"], figures["b"]
    rows = [
        ["R_TPW", figure(R_TPW, 6), "Ω"],
        [f"a{subrange}", scientific(a), ""],
        [f"b{subrange}", scientific(b), ""],
        ["t_min", figure(figures["low"]), "°C"],
        ["t_max", figure(figures["high"]), "°C"],
    ]
    title = phrase("Sub-range %(number)s at %(current)s mA", number=subrange, current=current)
    # A readout measures at 1 mA, so that is the set which a machine reading the DCC should take.
    return Quantities(title, rows, role="gp_coefficients" if current else "labsite_zeroCurrentCoefficients")


def _t_R_table(subrange: str, figures: SprtSubrange) -> Table:
    headings = [
        Heading("t90", "°C", "labsite_temperature"),
        Heading("R", "Ω"),
        Heading("W"),
        Heading("dR/dt", "Ω/K"),
        Heading("dW/dt", "1/K"),
    ]
    rows = [
        [Figure(row["t"]), figure(row["R"], 5), figure(row["W"], 7), figure(row["dR_dt"], 5), figure(row["dW_dt"], 7)]
        for row in figures["table"]
    ]
    return Table(phrase("Table of sub-range %(number)s, at zero current", number=subrange), headings, rows, long=True)


def results(work: Work) -> list[Table]:
    result, points = result_of(work), _points(result_of(work))
    headings = [
        Heading(_("Fixed point")),
        Heading("t90", "°C", "basic_referenceValue", U=4),
        Heading("R (0 mA)", "Ω", "basic_measuredValue"),
        Heading("W"),
        Heading("U", "K"),
    ]
    rows = [
        [POINT_NAMES[name], figure(p["t"]), exhibits.reported(p, "R", 6), figure(p["W"], 7), exhibits.reported(p, "U")]
        for name, p in points
    ]
    table = exhibits.with_scope_marks(
        Table(_("At the fixed points"), headings, rows), [point for _name, point in points]
    )
    if "stability" in result:
        change, limit = millikelvin(result["stability"], 2), result["stability_limit"] * 1000
        table.notes.append(
            phrase("Stability at the TPW on annealing: %(change)s mK (limit %(limit)s mK).", change=change, limit=limit)
        )
    subranges = result.get("subranges", {}).items()
    return [
        *([table] if rows else []),
        *(_coefficients(name, figures, result, current) for name, figures in subranges for current in (0, 1)),
        *(_t_R_table(*subrange) for subrange in subranges if "R_TPW" in result),
    ]


def budgets(work: Work) -> list[Exhibit]:
    """All the points side by side, and a chart of the largest."""
    found = result_of(work)["budgets"]
    if not found:
        return []
    sources: dict[str, list[str]] = {}
    for row in (row for b in found for row in b["terms"] if row["source"]):
        sources.setdefault(row["symbol"], []).append(row["source"])
    table = budget_table(work)
    for symbol, texts in sources.items():
        table.notes.append(joined(": ", symbol, exhibits.source_text("; ".join(dict.fromkeys(texts)))))
    return [table, exhibits.budget_chart(max(found, key=lambda budget: budget["U"]))]


def specification(work: Work) -> Text:
    return joined("", nominal, " Ω") if (nominal := work.worksheet.get("nominal_resistance")) else ""


def statements(work: Work) -> list[Text]:
    return [
        _(
            "The coefficients are those of the ITS-90 deviation function "
            "W − Wr = a(W − 1) + b(W − 1)², with W = R/R_TPW."
        ),
        _(
            "The thermometer meets §9.1 of ĐLVN 302:2016 for insulation, stability, purity and U ≤ 0.010 °C. "
            "Decision rule: each value is compared directly with its limit."
        ),
    ]


def responses(result: Result) -> list[Response]:
    own = cast(SprtResult, result)
    return [Response(p["t"], p["R"], p["sensitivity"], p["U"]) for _name, p in _points(own) if "U" in p]


def _curves(result: SprtResult, at_1mA: bool) -> list[Characteristic]:
    curves = []
    for subrange, figures in result["subranges"].items():
        if at_1mA:
            coefficients = {"R_TPW": result["R_TPW_1mA"], "a": figures["a_1mA"], "b": figures["b_1mA"]}
        else:
            coefficients = {"R_TPW": result["R_TPW"], "a": figures["a"], "b": figures["b"]}
        low = min(figures["low"], 0.0)  # ITS-90 defines sub-range 8 from 0 °C
        curves.append(
            Characteristic(
                model="its-90", subrange=int(subrange), coefficients=coefficients, low=low, high=figures["high"]
            )
        )
    return curves


def calibration(result: Result) -> Calibration:
    """The curves for use at 1 mA, with the largest U of the fixed points throughout."""
    own = cast(SprtResult, result)
    U = float(own["reported"]["U"])
    return Calibration(
        "Ω",
        [(point["t"], U) for _name, point in _points(own)],
        curves=_curves(own, at_1mA=True),
        current=1.0,
        zero_current_curves=_curves(own, at_1mA=False),
    )
