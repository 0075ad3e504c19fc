"""The results of ĐLVN 302 on pages and paper."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.entry.layout import Step
from calibrations.entry.work import Work
from calibrations.procedures import exhibits
from calibrations.procedures.base import Response
from calibrations.procedures.dlvn_302.entry import CURRENTS, POINT_NAMES, anneal_count, before_path
from calibrations.procedures.exhibits import DISTRIBUTIONS, Exhibit
from common.tables import Heading, Quantities, Table
from common.wording import Figure, Text, digits, figure, joined, phrase, scientific
from metrology.curves.characteristic import Characteristic
from metrology.in_use import Calibration
from metrology.procedures.dlvn_302.worksheet import SEQUENCE
from metrology.report import Result

READINGS_A_LINE = 4


def _millikelvin(kelvins: float | None, decimals: int = 3) -> Figure:
    return figure(None if kelvins is None else kelvins * 1000, decimals)


def _points(result: Result) -> list[tuple[str, dict[str, Any]]]:
    return sorted(result.get("points", {}).items(), key=lambda item: item[1]["t"])


def live(step: Step, work: Work) -> list[Exhibit]:
    result = work.result
    rows: list[list[Any]] = []
    for path in dict.fromkeys(column.key.rpartition(".")[0] for column in step.reading_columns):
        if series := result.get("series", {}).get(path):
            name = {"before": "TPW0", "after": "TPW1"}.get(last := path.rpartition(".")[2], last)
            rows.append([f"{name} · R (0 mA)", figure(series["R"], 7), "Ω"])
            rows.append([joined(" · ", name, _("Self-heating")), _millikelvin(series["self_heating"], 2), "mK"])
    if point := result.get("points", {}).get(step.path):
        rows.append([f"W({step.path})", figure(point["W"], 8), ""])
    for index, attempt in enumerate(result.get("anneals", ())):
        if step.path == f"anneals.{index}" and attempt["stability"] is not None:
            rows.append([_("Change on annealing"), _millikelvin(attempt["stability"]), "mK"])
    return [Quantities(_("Results so far"), rows)] if rows else []


def _coefficients(subrange: str, figures: dict[str, Any], result: Result, current: int) -> Table:
    suffix = "_1mA" if current else ""
    rows = [
        ["R_TPW", figure(result.get(f"R_TPW{suffix}"), 6), "Ω"],
        [f"a{subrange}", scientific(figures[f"a{suffix}"]), ""],
        [f"b{subrange}", scientific(figures[f"b{suffix}"]), ""],
        ["t_min", figure(figures["low"]), "°C"],
        ["t_max", figure(figures["high"]), "°C"],
    ]
    title = phrase("Sub-range %(number)s at %(current)s mA", number=subrange, current=current)
    # A readout measures at 1 mA, so that is the set which a machine reading the DCC should take.
    return Quantities(title, rows, role="gp_coefficients" if current else "labsite_zeroCurrentCoefficients")


def _t_R_table(subrange: str, figures: dict[str, Any]) -> Table:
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
    result, points = work.result, _points(work.result)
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
        change, limit = _millikelvin(result["stability"], 2), result["stability_limit"] * 1000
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
    found = work.result["budgets"]
    if not found:
        return []
    rows = [
        [
            row["symbol"],
            _(row["name"]),
            DISTRIBUTIONS[row["distribution"]],
            *(_millikelvin(b["terms"][i]["contribution"]) for b in found),
        ]
        for i, row in enumerate(found[0]["terms"])
    ]
    rows.append(["u_c", _("Combined standard uncertainty"), "", *(_millikelvin(b["u"]) for b in found)])
    rows.append(["U", phrase("Expanded uncertainty, k = %(k)s", k=2), "", *(_millikelvin(b["U"]) for b in found)])
    headings = [
        *map(Heading, (_("Symbol"), _("Source of uncertainty"), _("Distribution"))),
        *(Heading(b["name"], "mK") for b in found),
    ]
    sources: dict[str, list[str]] = {}
    for row in (row for b in found for row in b["terms"] if row["source"]):
        sources.setdefault(row["symbol"], []).append(row["source"])
    notes = [
        joined(": ", symbol, exhibits.source_text("; ".join(dict.fromkeys(texts)))) for symbol, texts in sources.items()
    ]
    return [
        Table(_("Uncertainty budget"), headings, rows, notes),
        exhibits.budget_chart(max(found, key=lambda b: b["U"])),
    ]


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


def record(work: Work) -> dict[str, Any]:
    """The rows of Phụ lục 1. Earlier anneals stand above the last, whose series are TPW0 and TPW1."""
    inputs, result, last = work.inputs, work.result, anneal_count(work.inputs) - 1
    names = [
        (
            name if index == last else joined(", ", name, phrase("Anneal %(number)s", number=index + 1)),
            path,
            f"anneals.{index}.{side}",
        )
        for index in range(last + 1)
        for name, side, path in (
            ("TPW0", "before", before_path(inputs, index)),
            ("TPW1", "after", f"anneals.{index}.after"),
        )
    ]
    names += [(name, f"series.{name}", f"series.{name}") for pair in SEQUENCE.values() for name in pair]
    rows = []
    for name, key, path in names:
        series = result.get("series", {}).get(path, {})
        sides = [
            {
                "lines": exhibits.readings_by_line(inputs, f"{key}.{current}", READINGS_A_LINE)
                if f"{key}.i1" in work.layout.places
                else [],
                "mean": figure(series.get(f"R{current[1]}"), 7),
                "s": digits(series.get(f"s{current[1]}")),
            }
            for current in CURRENTS
        ]
        rows.append({"name": name, "sides": sides, "R": figure(series.get("R"), 7)})
    failures = {finding["code"] for finding in work.findings("failure")}
    attempts = [
        sheet | {"change": _millikelvin(found["stability"])}
        for sheet, found in zip(work.worksheet["anneals"], result.get("anneals", ()), strict=False)
    ]
    return {
        "rows": rows,
        "resistor": work.worksheet.get("resistor", {}).get("value")
        if work.worksheet.get("readings_in") == "ratio"
        else None,
        "W": {name: figure(point["W"], 8) for name, point in _points(result)},
        "technical": None if "inspection" in failures else not failures & {"insulation", "stability"},
        "insulation": inputs.numbers("insulation", "measured", "required"),
        "anneals": attempts,
    }


def responses(result: Result) -> list[Response]:
    return [Response(p["t"], p["R"], p["sensitivity"], p["U"]) for _name, p in _points(result) if "U" in p]


def _curves(result: Result, at_1mA: bool) -> list[Characteristic]:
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
    U = float(result["reported"]["U"])
    return Calibration(
        "Ω",
        [(point["t"], U) for _name, point in _points(result)],
        curves=_curves(result, at_1mA=True),
        current=1.0,
        zero_current_curves=_curves(result, at_1mA=False),
    )
