"""Tables and charts that look the same in every procedure."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, cast

from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs, digits_of
from calibrations.entry.layout import WAIVED, Block, Field, Layout, Step
from calibrations.entry.work import Work
from common.charts import Bars, Plot, Trace, in_full
from common.listing import Badge
from common.tables import Heading, Quantities, Table
from common.wording import (
    Excluded,
    Figure,
    LowerBound,
    Text,
    digits,
    figure,
    joined,
    lazy_text,
    lower_bound,
    phrase,
    say,
    scientific,
)
from instruments.figures import FROM_HISTORY, FROM_MAKER
from instruments.models.standards import CURVE_NAMES
from metrology.chain import Source
from metrology.messages import brief
from metrology.monte_carlo import covers_too_little
from metrology.results import BlackbodyPoint, Budget, DkdPoint, GlassPoint, Limit, ResultBase, SprtPoint, Term
from metrology.series import summarise

Exhibit = Table | Plot | Bars
Point = BlackbodyPoint | DkdPoint | GlassPoint | SprtPoint
ReportedKey = Literal[
    "R",
    "U",
    "U_kelvin",
    "correction",
    "emissivity",
    "error",
    "indication",
    "radiation",
    "reading",
    "reference",
    "temperature",
    "total_error",
    "value",
]
DISTRIBUTIONS = {
    "normal": _("normal"),
    "rectangular": _("rectangular"),
    "triangular": _("triangular"),
    "u-shaped": _("U-shaped"),
}
OUTSIDE_SCOPE = _("* Outside the laboratory's accredited scope.")
RATIO_UNIT = "Ω/Ω"  # the only readings without a unit are a bridge's ratios
CHECKLISTS = ("inspection.", "confirmations.")
# The subtotals of the ĐLVN budgets. Each gathers the rows that bear its symbol and a number.
SUBTOTALS = {
    "u_ch": _("The standards together"),
    "u_bk": _("The thermometer together"),
    "u_A": _("Type A together"),
    "u_B": _("Type B together"),
}


class BudgetLine(NamedTuple):
    """A term of a budget, or a subtotal: only that has a `formula`."""

    symbol: str
    name: Text
    u: float
    source: Text = ""
    distribution: Text = ""
    formula: str = ""


def result_of(work: Work) -> ResultBase:
    """The part of the result that every procedure has."""
    return cast(ResultBase, work.result)


def scope_mark(point: Point) -> str:
    return "*" if point.get("accredited") is False else ""


def with_scope_marks(table: Table, points: Sequence[Point]) -> Table:
    if any(map(scope_mark, points)):
        table.headings = [*table.headings, Heading(_("Note"))]
        table.rows = [[*row, scope_mark(point)] for row, point in zip(table.rows, points, strict=True)]
        table.notes.append(OUTSIDE_SCOPE)
    return table


def reported(point: Mapping[str, Any] | None, key: ReportedKey, decimals: int = 4) -> Figure:
    """As the certificate states it, once there is a U to round it by."""
    if point is None:
        return Figure()
    return figure(point["reported"][key]) if key in point.get("reported", ()) else figure(point.get(key), decimals)


def source_text(source: str) -> Text:
    return lazy_text(
        lambda: source.replace(FROM_MAKER, gettext(FROM_MAKER)).replace(FROM_HISTORY, gettext(FROM_HISTORY))
    )


def with_unit(value: Figure, unit: str) -> Figure:
    """A figure that carries its unit, for a column whose rows differ in it."""
    return Figure(f"{value}\N{NO-BREAK SPACE}{unit}") if value and unit else value


def root_sum_of(symbols: Sequence[str]) -> str:
    return "√({})".format(" + ".join(f"{symbol}²" for symbol in symbols))


def budget_lines(terms: Sequence[Term]) -> list[BudgetLine]:
    """The terms, with each of the form's subtotals after its last term."""
    groups: dict[str, list[BudgetLine]] = {}
    for term in terms:
        source, distribution = source_text(term["source"]), DISTRIBUTIONS[term["distribution"]]
        line = BudgetLine(term["symbol"], _(term["name"]), term["contribution"], source, distribution)
        groups.setdefault(line.symbol.rstrip("0123456789"), []).append(line)
    lines = []
    for symbol, group in groups.items():
        lines += group
        if symbol in SUBTOTALS:
            u = math.hypot(*(line.u for line in group))
            symbols = [line.symbol for line in group]
            formula = root_sum_of(symbols) if len(symbols) <= 3 else f"√({symbols[0]}² + … + {symbols[-1]}²)"
            lines.append(BudgetLine(symbol, SUBTOTALS[symbol], u, formula=formula))
    return lines


def budget_table(budget: Budget) -> Table:
    headings = [_("Symbol"), _("Source of uncertainty"), _("Taken from"), _("Distribution")]
    rows = [
        [line.symbol, line.name, line.source, line.distribution, digits(line.u, 3)]
        for line in budget_lines(budget["terms"])
    ]
    rows.append(["u_c", _("Combined standard uncertainty"), "", "", digits(budget["u"], 3)])
    rows.append(["U", phrase("Expanded uncertainty, k = %(k)s", k=budget["k"]), "", "", digits(budget["U"], 3)])
    return Table(budget_title(budget), [*map(Heading, headings), Heading("u", budget["unit"])], rows)


def budget_title(budget: Budget) -> Text:
    return joined(" · ", _("Uncertainty budget"), budget["name"])


def budget_chart(budget: Budget) -> Bars:
    bars = [(row["symbol"].replace("_", " ") or _(row["name"]), row["contribution"]) for row in budget["terms"]]
    return Bars(joined("", _("Contributions"), " · ", budget["name"], f" ({budget['unit']})"), bars)


def budgets(work: Work) -> list[Exhibit]:
    return [
        exhibit for budget in result_of(work)["budgets"] for exhibit in (budget_table(budget), budget_chart(budget))
    ]


def limits_table(work: Work) -> Table:
    def allowed(limit: Limit) -> Text:
        low, high = (None if end is None else brief(end, 7) for end in (limit["low"], limit["high"]))
        if low is None or high is None:
            return joined(" ", "≤", in_full(high or 0)) if low is None else joined(" ", "≥", in_full(low))
        return joined(" ", "±", in_full(high)) if low == -high else joined(" … ", in_full(low), in_full(high))

    def value_of(limit: Limit) -> Figure | LowerBound:
        if limit.get("is_lower_bound"):
            return lower_bound(limit["value"])
        return in_full(brief(limit["value"], 7 if abs(limit["value"]) > 0.5 else 3))

    def unit_of(limit: Limit) -> str:
        # ĐLVN 303 states its errors in °C, so the other differences beside them are in °C too.
        return "°C" if limit["unit"] == "K" and work.result["procedure"] == "dlvn-303" else limit["unit"]

    rows = [
        [
            capfirst(say(limit["name"])),
            value_of(limit),
            allowed(limit),
            unit_of(limit),
            Badge(_("Met"), "good") if limit["met"] else Badge(_("Not met"), "bad"),
        ]
        for limit in result_of(work)["limits"]
    ]
    return Table(
        _("Limits"), [Heading(text) for text in (_("Quantity"), _("Value"), _("Limit"), _("Unit"), _("Outcome"))], rows
    )


def prescribes_k(work: Work) -> bool:
    """Return whether the procedure fixes k = 2, as each ĐLVN does. Nobody can then act on a Monte Carlo check."""
    return str(work.result["procedure"]).startswith("dlvn-")


def _coverage_badge(check: Mapping[str, Any], is_prescribed: bool) -> Badge:
    if check["agrees"]:
        return Badge(_("About 95 %"))
    if covers_too_little(check):
        return Badge(_("Under 95 %"), "" if is_prescribed else "warn")
    return Badge(_("Over 95 %: on the safe side"))


def monte_carlo_table(work: Work, checks: Sequence[Mapping[str, Any]]) -> Table:
    rows = [
        [
            budget["name"],
            digits(budget["U"], 3),
            digits(check["U"], 3),
            budget["unit"],
            figure(100 * check["coverage"], 1),
            figure(check["k"], 2),
            _coverage_badge(check, prescribes_k(work)),
        ]
        for budget, check in zip(result_of(work)["budgets"], checks, strict=True)
    ]
    names = (
        _("Budget"),
        _("U of the budget"),
        _("U for 95 %"),
        _("Unit"),
        _("±U covers (%)"),
        _("k for 95 %"),
        _("Outcome"),
    )
    notes = [_("JCGM 101, a million trials with a fixed seed. It is a check only, and changes no stated U.")]
    if prescribes_k(work):
        notes.append(_("The procedure prescribes k = 2, so there is nothing to change."))
    return Table(_("Monte Carlo check"), [Heading(name) for name in names], rows, notes)


def standards_table(work: Work) -> Table:
    rows = [[str(s), s.number, s.issuer, s.valid_until] for s in work.standards()]
    return Table(
        _("Standards"),
        [Heading(text) for text in (_("Standard"), _("Certificate"), _("Issuer"), _("Valid until"))],
        rows,
    )


def _along_the_points(sources: Sequence[Source]) -> Text:
    """One figure's values side by side. Neighbouring places with the same value are joined into a span."""
    stretches: list[list[Source]] = []
    for source in sorted(sources, key=lambda source: -math.inf if source.at is None else source.at):
        previous = stretches[-1][-1] if stretches else None
        if previous and previous.at is not None and _value_of(previous) == _value_of(source):
            stretches[-1].append(source)
        else:
            stretches.append([source])
    parts = []
    for stretch in stretches:
        first, last = stretch[0], stretch[-1]
        if first.at is None:
            parts.append(joined("", _value_of(first)))
            continue
        ends = dict.fromkeys([figure(first.at), figure(last.at)])
        place = joined("\N{NO-BREAK SPACE}", joined("…", *ends), first.at_unit)
        parts.append(joined("\N{NO-BREAK SPACE}", _value_of(first), joined("", "(", place, ")")))
    return joined("; ", *parts)


def _value_of(source: Source) -> Figure:
    """A typed figure keeps its digits, as a resistor's value must; a computed one gets four."""
    is_typed = source.at is None and brief(source.value, 10) == brief(source.value, 13)
    return with_unit(in_full(brief(source.value, 10 if is_typed else 4)), source.unit)


def sources_table(work: Work) -> Table:
    """Each figure that was taken from a standard. It has no rows for a submission of the first release."""
    by_standard: dict[str, dict[tuple[str, float | None, str], list[Source]]] = {}
    for source in work.sources:
        figures = by_standard.setdefault(source.standard, {})
        figures.setdefault((source.figure, source.k, source.origin), []).append(source)
    rows = []
    for standard, figures in by_standard.items():
        for index, ((name, k, origin), sources) in enumerate(figures.items()):
            what = joined(", ", _(name), k and joined("", "k\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}", float(k)))
            values = joined(" ", _along_the_points(sources), "" if sources[0].unit else _("(relative)"))
            rows.append(["" if index else standard, what, values, _(origin) if origin else ""])
    names = (_("Standard"), _("Quantity"), _("Value (where it was taken)"), _("Taken from"))
    return Table(_("Figures taken from the standards"), [Heading(name) for name in names], rows)


def standards_in_brief(work: Work) -> Table:
    rows = [
        [s.serial, s.number, joined("\N{NO-BREAK SPACE}", figure(s.U_at()), s.U_at() and s.unit), s.valid_until]
        for s in work.standards()
    ]
    return Table(
        _("Standards"), [Heading(text) for text in (_("Serial number"), _("Certificate"), "U", _("Valid until"))], rows
    )


def curve_name(model: str, subrange: int | None) -> Text:
    return joined(" · ", CURVE_NAMES[model], subrange and phrase("Sub-range %(number)s", number=subrange))


def coefficient_rows(
    model: str, coefficients: Mapping[str, float], subrange: int | None, significant: int = 10
) -> list[list[Any]]:
    """Rows of (name, figure, unit). An ITS-90 coefficient bears its sub-range's number, as in a4 and b4.

    Ten digits, since rounded coefficients must still give the table, though their terms may nearly cancel.
    """
    units = {"R0": "Ω", "R_TPW": "Ω"}
    if model == "callendar-van-dusen":
        units |= {"A": "1/K", "B": "1/K²", "C": "1/K⁴"}
    rows = []
    for name, value in coefficients.items():
        label = f"{name}{subrange}" if subrange and name != "R_TPW" else name
        rows.append([label, scientific(value, significant), units.get(name, "")])
    return rows


def reference_curves(curves: Sequence[Mapping[str, Any]]) -> list[Table]:
    """The coefficients by which the reference's ohms became temperatures."""
    tables: list[Table] = []
    for curve in curves:
        model, subrange = curve["model"], curve.get("subrange")
        span = joined("", curve["low"], " … ", curve["high"], " °C")
        title = joined(" · ", _("Reference"), curve_name(model, subrange), span)
        rows = coefficient_rows(model, curve["coefficients"], subrange)
        if curve.get("origin"):
            rows.append(["t0", figure(curve["origin"]), "°C"])
        tables.append(Quantities(title, rows))
    return tables


def entries_table(work: Work, for_record: bool = False) -> Table:
    """What was entered outside the grids. The record leaves out what its heading states, and the checklists."""
    rows = []
    for key, (_step, block, field, is_column) in work.layout.places.items():
        text = work.inputs.text(key)
        is_idle_waiver = field == block.waiver_field and work.is_filled(block)
        if not text or is_column or is_idle_waiver or field.kind in ("standard", "person", "date"):
            continue
        is_listed = key.removeprefix(WAIVED).startswith(CHECKLISTS)
        if not (for_record and (is_listed or key in ("location", "environment.temperature", "environment.humidity"))):
            value = (
                joined(" ", Figure(digits_of(text)), field.unit)
                if field.kind == "number"
                else field.choices.get(text, text)
            )
            rows.append([block.title, field.label, value])
    return Table(_("Other entries"), [Heading(_("Part")), Heading(_("Entry")), Heading(_("Value"))], rows)


def reading(inputs: Inputs, key: str) -> Figure:
    """A reading with its digits as typed."""
    return (Excluded if inputs.is_excluded(key) else Figure)(digits_of(inputs.entries.get(key, "")))


def readings_by_line(inputs: Inputs, column: str, width: int) -> list[tuple[str, list[Figure]]]:
    """Lines of readings, each with the number of its first, padded so that the lines align."""
    count = max(inputs.rows(column), default=-1) + 1
    return [
        (
            str(start + 1).rjust(len(str(count)), "\N{FIGURE SPACE}"),
            [reading(inputs, f"{column}.{row}") for row in range(start, min(start + width, count))],
        )
        for start in range(0, count, width)
    ]


def readings_table(step: Step, block: Block, inputs: Inputs) -> Table:
    rows = inputs.rows(*(column.key for column in block.columns))
    headings = [Heading("#"), *(Heading(column.label, column.unit or RATIO_UNIT) for column in block.columns)]
    cells = [[Figure(row + 1), *(reading(inputs, f"{column.key}.{row}") for column in block.columns)] for row in rows]
    return Table(joined(" · ", step.title, block.title), headings, cells)


def readings_tables(work: Work) -> list[Table]:
    blocks = ((step, block) for step in work.layout.steps for block in step.blocks if block.holds_readings)
    return [table for step, block in blocks if (table := readings_table(step, block, work.inputs)).rows]


def _former_column(layout: Layout, key: str) -> Text:
    """A column that left the plan is named after its like among those that remain."""
    family, *middle, last = key.split(".")
    if family != "points" or not middle or not middle[0].isdecimal():
        return " · ".join([*middle, last])
    like = next(
        (place.field for name, place in layout.places.items() if place.is_column and name.endswith(f".{last}")), None
    )
    label = joined(" ", like.label, like.unit and f"({like.unit})") if like else last
    return joined(" · ", phrase("Row %(number)s of the plan", number=int(middle[0]) + 1), label)


def unused_table(work: Work) -> Table:
    rows = [
        [_former_column(work.layout, column), joined("; ", *(reading(work.inputs, key) for key in keys))]
        for column, keys in work.unused().items()
    ]
    return Table(_("Entered, but not used"), [Heading(_("Entry")), Heading(_("Readings"))], rows)


def _counted(inputs: Inputs, column: Field) -> list[tuple[int, float]]:
    cells = ((row, f"{column.key}.{row}") for row in inputs.rows(column.key))
    return [
        (row + 1, value)
        for row, key in cells
        if (value := inputs.number(key)) is not None and not inputs.is_excluded(key)
    ]


def statistics(step: Step, inputs: Inputs) -> list[Exhibit]:
    rows = []
    for column in step.reading_columns:
        values = [value for _row, value in _counted(inputs, column)]
        series = summarise(values)
        decimals = min(max((len(figure(value).partition(".")[2]) for value in values), default=0) + 1, 12)
        rows.append(
            [column.label, Figure(len(values)), figure(series and series.mean, decimals), digits(series and series.s)]
        )
    return (
        [Table(_("Readings"), [Heading(""), Heading("n"), Heading(_("Mean")), Heading("s")], rows)]
        if any(row[1] != "0" for row in rows)
        else []
    )


def plateaus(step: Step, inputs: Inputs) -> list[Exhibit]:
    """Columns of one series and one unit share a plot; but a reference's ohms are far from another thermometer's."""
    groups: dict[tuple[str, str, bool], list[Trace]] = {}
    for column in step.reading_columns:
        if points := _counted(inputs, column):
            group = column.key.rpartition(".")[0], column.unit, column.shared and column.unit == "Ω"
            groups.setdefault(group, []).append(Trace(column.label, points))
    return [
        Plot(
            traces[0].label if len(traces) == 1 else _("Course of the readings"),
            _("Reading"),
            unit,
            traces,
            height=180,
            least_x_step=1,
        )
        for (_series, unit, _apart), traces in groups.items()
    ]


def errors_plot(points: Sequence[tuple[float, float, float, float | None]]) -> list[Exhibit]:
    """From (t, error, U, permitted error) at each point."""
    limited = sorted((t, limit) for t, _error, _U, limit in points if limit)
    traces = [Trace(_("Error ± U"), [point[:3] for point in points])]
    traces += [
        Trace(_("Limit") if sign > 0 else "", [(t, sign * limit) for t, limit in limited], "limit") for sign in (1, -1)
    ]
    return [Plot(_("Errors"), "t (°C)", "°C", traces, 520, 240)] if points else []
