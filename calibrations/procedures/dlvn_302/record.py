"""The Biên bản of ĐLVN 302: the rows of Phụ lục 1, and all that U is worked out from."""

from typing import Any, cast

from django.utils.translation import gettext_lazy as _

from calibrations.entry.work import Work
from calibrations.procedures import exhibits, workings
from calibrations.procedures.dlvn_302.entry import CURRENTS, anneal_count, before_path
from calibrations.procedures.workings import certified, given, working
from common.tables import Heading, Table
from common.wording import Figure, Text, digits, figure, joined, lower_bound, phrase
from metrology.procedures.dlvn_302.uncertainty import IMMERSION_COEFFICIENTS
from metrology.procedures.dlvn_302.worksheet import SEQUENCE, points_for
from metrology.results import SprtResult

READINGS_A_LINE = 4


def result_of(work: Work) -> SprtResult:
    return cast(SprtResult, work.result)


def millikelvin(kelvins: float | None, decimals: int = 3) -> Figure:
    return figure(None if kelvins is None else kelvins * 1000, decimals)


def _series_names(work: Work) -> list[tuple[Text, str, str]]:
    """Each series' name, the path of its entries and that of its result. The last anneal's are TPW0 and TPW1."""
    names: list[tuple[Text, str, str]] = []
    last = anneal_count(work.inputs) - 1
    for index in range(last + 1):
        earlier = "" if index == last else phrase("Anneal %(number)s", number=index + 1)
        names.append((joined(", ", "TPW0", earlier), before_path(work.inputs, index), f"anneals.{index}.before"))
        names.append((joined(", ", "TPW1", earlier), f"anneals.{index}.after", f"anneals.{index}.after"))
    for pair in SEQUENCE.values():
        names += [(name, f"series.{name}", f"series.{name}") for name in pair]
    return names


def _form_rows(work: Work) -> list[dict[str, Any]]:
    rows = []
    for name, key, path in _series_names(work):
        series = result_of(work).get("series", {}).get(path)
        sides = []
        for current in CURRENTS:
            side: dict[str, Any] = {"lines": []}
            if f"{key}.i1" in work.layout.places:
                side["lines"] = exhibits.readings_by_line(work.inputs, f"{key}.{current}", READINGS_A_LINE)
            if series and current == "i1":
                side |= {"n": series["n1"], "mean": figure(series["R1"], 7), "s": digits(series["s1"], 3)}
            elif series:
                side |= {"n": series["n2"], "mean": figure(series["R2"], 7), "s": digits(series["s2"], 3)}
            sides.append(side)
        rows.append({"name": name, "sides": sides, "R": figure(series["R"] if series else None, 7)})
    return rows


def _series_at(work: Work, point: str) -> str:
    """The name of the series that a point's budget takes. The water point's is the last TPW."""
    last_point = points_for(work.worksheet["subranges"])[-1]
    return SEQUENCE[last_point][1] if point == "TPW" else SEQUENCE[point][0]


def _inputs(work: Work) -> Table:
    """The inputs that differ from point to point, with the points side by side."""
    points = [str(budget["name"]) for budget in result_of(work)["budgets"]]
    columns = []
    for point in points:
        cell, name = work.worksheet["cells"][point], _series_at(work, point)
        series = result_of(work)["series"][f"series.{name}"]
        columns.append(
            [
                name,
                digits(result_of(work)["points"][point]["sensitivity"], 5),
                millikelvin(cell["U"]),
                figure(cell.get("k", 2.0)),
                millikelvin(cell["drift"]),
                figure(cell["immersion_depth"]),
                millikelvin(IMMERSION_COEFFICIENTS[point], 2),
                figure((series["R2"] - series["R1"]) * 1e6, 1),
            ]
        )
    names = [
        ("", _("Series"), ""),
        ("c", _("Sensitivity"), "Ω/K"),
        ("U", _("Fixed-point cell"), "mK"),
        ("k", _("Coverage factor"), ""),
        ("d", _("Drift of the cell"), "mK"),
        ("h", _("Immersion depth"), "m"),
        ("dt/dh", _("Coefficient of Phụ lục 4"), "mK/m"),
        ("R2 − R1", _("Self-heating"), "µΩ"),
    ]
    rows = [[*name, *values] for name, values in zip(names, zip(*columns, strict=True), strict=True)]
    headings = [Heading(_("Symbol")), Heading(_("Quantity")), Heading(_("Unit")), *map(Heading, points)]
    return Table(_("Inputs at each fixed point"), headings, rows)


def _formulas(work: Work) -> dict[str, Text]:
    sheet, result = work.worksheet, result_of(work)
    resistor = sheet["resistor"]
    bath = workings.medium_working(sheet["resistor_bath"])
    if "temperature_coefficient" in resistor:
        through_it = workings.medium_working(sheet["resistor_bath"], "|α|·(Rs/c)·")
        bath = joined("; ", through_it, given("α", resistor["temperature_coefficient"], "1/K"))
    interpolation: Text = "0"
    if "8" in result["subranges"]:
        residual = given("ΔGa", result["subranges"]["8"]["gallium_residual"] * 1000, "mK")
        interpolation = working("|ΔGa|/√2 (TPW, Ga, Sn, Zn)", residual)
    R_TPW0 = result["series"][f"anneals.{len(result['anneals']) - 1}.before"]["R"]
    return {
        "u_ch1": "U/k",
        "u_ch2": "d/√3",
        "u_ch3": working("(Ub/kb)·Rs/c", certified(sheet["bridge"], "", "b"), given("Rs", resistor["nominal"], "Ω")),
        "u_ch4": working("(Us/ks)·Rs/c", certified(resistor, "", "s")),
        "u_ch5": bath,
        "u_bk1": joined(", ", "√Σ((s/c)²/n)", _("over these points' series at 1 mA")),
        "u_bk2": interpolation,
        "u_bk3": "h·|dt/dh|/√3",
        "u_bk4": "|R2 − R1|/(c·√3)",
        "u_bk5": working("|ΔR|/(2√3·c(TPW))", given("ΔR", (R_TPW0 - result["R_TPW"]) * 1e6, "µΩ")),
    }


def budget_table(work: Work, formulas: dict[str, Text] | None = None) -> Table:
    """All the points side by side. With `formulas`, these take the place of the distributions."""
    budgets = result_of(work)["budgets"]
    rows: list[list[Any]] = []
    for lines in zip(*(exhibits.budget_lines(budget["terms"]) for budget in budgets), strict=True):
        line = lines[0]
        how = (line.formula or formulas[line.symbol]) if formulas else line.distribution
        rows.append([line.symbol, line.name, how, *(millikelvin(at_point.u) for at_point in lines)])
    combined = exhibits.root_sum_of(["u_ch", "u_bk"]) if formulas else ""
    rows.append(["u_c", _("Combined standard uncertainty"), combined, *(millikelvin(b["u"]) for b in budgets)])
    rows.append(["U", phrase("Expanded uncertainty, k = %(k)s", k=2), "", *(millikelvin(b["U"]) for b in budgets)])
    names = (_("Symbol"), _("Source of uncertainty"), _("Formula and inputs") if formulas else _("Distribution"))
    headings = [*map(Heading, names), *(Heading(str(budget["name"]), "mK") for budget in budgets)]
    return Table(_("Uncertainty budget"), headings, rows)


def _budgets(work: Work) -> list[Table]:
    if not result_of(work)["budgets"]:
        return []
    table = budget_table(work, _formulas(work))
    legend = _(
        "Ub and Us are relative, and Rs is the resistor's nominal value. ΔGa: how far gallium lies off the curve "
        "through tin and zinc. ΔR = R(TPW0) − R_TPW, at zero current."
    )
    table.notes += [legend, *workings.scope_notes(work)]
    return [_inputs(work), table]


def _insulation(work: Work) -> dict[str, Any]:
    """Return the reading and the maker's least, in MΩ."""
    found: dict[str, Any] = dict(work.inputs.numbers("insulation", "required"))
    if (megohms := work.inputs.megohms("insulation.measured")) is not None:
        found["measured"] = lower_bound(megohms) if work.inputs.is_bound("insulation.measured") else megohms
    return found


def record(work: Work) -> dict[str, Any]:
    sheet, result = work.worksheet, result_of(work)
    failures = {finding["code"] for finding in work.findings("failure")}
    attempts = [
        entered | {"change": millikelvin(found["stability"])}
        for entered, found in zip(sheet["anneals"], result.get("anneals", ()), strict=False)
    ]
    points = sorted(result.get("points", {}).items(), key=lambda item: item[1]["t"])
    return {
        "rows": _form_rows(work),
        "resistor": sheet.get("resistor", {}).get("value") if sheet.get("readings_in") == "ratio" else None,
        "W": {name: figure(point["W"], 8) for name, point in points},
        "technical": None if "inspection" in failures else not failures & {"insulation", "stability"},
        "insulation": _insulation(work),
        "anneals": attempts,
        "budgets": _budgets(work),
    }
