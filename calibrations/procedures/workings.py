"""The parts of a Biên bản from which an assessor works U out again: each series, each input and each formula."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.entry.layout import WAIVED
from calibrations.entry.work import Work
from calibrations.procedures import exhibits
from calibrations.procedures.blocks import REFERENCE
from common.tables import Heading, Table
from common.wording import Figure, Text, digits, figure, joined, phrase
from metrology.messages import brief
from metrology.results import SeriesFigures

INPUT_DIGITS = 4
# The symbol of each figure of a bath or a dry block, in the order in which they are printed.
MEDIUM_SYMBOLS = {"stability": "δs", "uniformity": "δu", "axial": "δa", "radial": "δr", "loading": "δl"}
_MEDIUM_NAMES = {
    "stability": _("stability"),
    "uniformity": _("uniformity"),
    "axial": _("axial uniformity"),
    "radial": _("radial uniformity"),
    "loading": _("loading effect"),
}


def given(symbol: Text, value: float, unit: str = "") -> Text:
    """One input, as in "U = 0.008 K"."""
    return joined("\N{NO-BREAK SPACE}", symbol, "=", exhibits.with_unit(figure(brief(value, INPUT_DIGITS)), unit))


def certified(standard: Mapping[str, Any], unit: str, index: str = "") -> Text:
    """A worksheet's standard, as in "U = 0.008 K; k = 2"."""
    return joined("; ", given(f"U{index}", standard["U"], unit), given(f"k{index}", standard.get("k", 2.0)))


def working(formula: Text, *inputs: Text) -> Text:
    return joined(": ", formula, joined("; ", *inputs))


def medium_widths(medium: Mapping[str, Any]) -> dict[str, float]:
    """The half-widths of a worksheet's bath or dry block, by their keys."""
    return {key: medium[key] for key in MEDIUM_SYMBOLS if key in medium}


def medium_working(medium: Mapping[str, Any], factor: str = "") -> Text:
    widths = medium_widths(medium)
    squares = " + ".join(f"{MEDIUM_SYMBOLS[key]}²" for key in widths)
    inputs = [given(joined(" ", _MEDIUM_NAMES[key], MEDIUM_SYMBOLS[key]), width, "K") for key, width in widths.items()]
    return working(f"{factor}√({squares})/√3", *inputs)


def scope_notes(work: Work) -> list[Text]:
    """The CMCs, since one may decide the U that is stated."""
    lines = [
        joined("", float(line["low"]), " … ", float(line["high"]), " °C: ", float(line["cmc"]), " K")
        for line in work.worksheet.get("scope") or ()
    ]
    if not lines:
        return []
    return [phrase("The stated U is never below the laboratory's CMC: %(lines)s.", lines=joined("; ", *lines))]


def whole_range_budget(work: Work, workings: Mapping[str, Text], *notes: Text) -> Table:
    """The one budget of ĐLVN 303 or 244, with each row's formula and inputs by its symbol."""
    budget = exhibits.result_of(work)["budgets"][0]
    lines = exhibits.budget_lines(budget["terms"])
    rows: list[list[Any]] = []
    for line in lines:
        rows.append([line.symbol, line.name, line.formula or workings[line.symbol], digits(line.u, 3)])
    groups = [line.symbol for line in lines if line.formula]
    rows += [
        ["u_c", _("Combined standard uncertainty"), exhibits.root_sum_of(groups), digits(budget["u"], 3)],
        ["U", phrase("Expanded uncertainty, k = %(k)s", k=budget["k"]), "k·u_c", digits(budget["U"], 3)],
        ["U", _("As stated"), "", exhibits.reported(work.result, "U")],
    ]
    headings = [
        Heading(_("Symbol")),
        Heading(_("Source of uncertainty")),
        Heading(_("Formula and inputs")),
        Heading("u", budget["unit"]),
    ]
    return Table(exhibits.budget_title(budget), headings, rows, [*notes, *scope_notes(work)])


def mean_as_read(work: Work, *columns: str) -> tuple[Figure, str]:
    """The mean of these columns' readings before any conversion or correction, and their unit."""
    place = work.layout.places.get(columns[0])
    if place is None:
        return Figure(), ""
    keys = [f"{column}.{row}" for column in columns for row in work.inputs.rows(column)]
    typed = [exhibits.reading(work.inputs, key) for key in keys if not work.inputs.is_excluded(key)]
    readings = [reading for reading in typed if reading]
    unit = place.field.unit or exhibits.RATIO_UNIT
    if not readings:
        return Figure(), unit
    decimals = max(len(figure(float(reading)).partition(".")[2]) for reading in readings)
    return figure(fmean(map(float, readings)), decimals + 1), unit


class SeriesTable:
    """Collects n, the mean and s of each series: first as it was read, then as the calculation took it."""

    def __init__(self, work: Work) -> None:
        self.work = work
        self.rows: list[list[Any]] = []

    def add(
        self,
        point: Text,
        columns: Sequence[str],
        series: SeriesFigures | None,
        unit: str = "°C",
        correction: float | None = None,
    ) -> None:
        """`columns` are the entries' keys; `series` is the result's, in `unit`."""
        if not series:
            return
        mean, read_in = mean_as_read(self.work, *columns)
        of_a_difference = unit.replace("°C", "K")
        converted = Figure()
        if read_in != unit:
            decimals = 2 - math.floor(math.log10(series["s"])) if series["s"] > 1e-9 else 6
            converted = figure(series["mean"], max(decimals, 0))
        self.rows.append(
            [
                point,
                self.work.layout.places[columns[0]].field.label,
                Figure(series["n"]),
                exhibits.with_unit(mean, read_in),
                exhibits.with_unit(converted, unit),
                exhibits.with_unit(digits(series["s"], 3), of_a_difference),
                exhibits.with_unit(figure(correction or None, 5), of_a_difference),
            ]
        )

    def table(self) -> Table:
        """The table, without the columns that no series fills."""
        names = (_("Point"), _("Series"), "n", _("Mean as read"), _("Converted"), "s", _("Correction"))
        filled = [index for index in range(len(names)) if any(row[index] for row in self.rows)]
        rows = [[row[index] for index in filled] for row in self.rows]
        return Table(_("Means and standard deviations"), [Heading(names[index]) for index in filled], rows)


def reference_tables(work: Work, temperatures: Sequence[float]) -> list[Table]:
    """The reference's coefficients, and the R and dR/dt by which an ohmmeter's or a bridge's terms become kelvins."""
    reference = work.inputs.standards.get(REFERENCE)
    if reference is None or not reference.curves:
        return []
    readout = work.inputs.standards.get("standard.readout")
    reads_a_resistance = work.inputs.text("reference_in") in ("ohm", "ratio")
    has_terms_in_ohms = readout is not None and readout.range_unit == "Ω"
    if not reads_a_resistance and not has_terms_in_ohms:
        return []
    tables = exhibits.reference_curves([curve.model_dump() for curve in reference.curves])
    rows = []
    for t in sorted(set(temperatures)) if has_terms_in_ohms else ():
        if curve := reference.curve_at(t):
            R, slope = curve.at(t)
            rows.append([figure(t), digits(R, 6), digits(slope, 5)])
    headings = [Heading("t", "°C"), Heading("R", "Ω"), Heading("dR/dt", "Ω/K")]
    return [*tables, Table(_("Sensitivity of the reference"), headings, rows)] if rows else tables


def checklist_table(work: Work) -> Table:
    """Each item of the inspection and each confirmation, with its answer."""
    rows = []
    for key, place in work.layout.places.items():
        if key.startswith(exhibits.CHECKLISTS) and (answer := work.inputs.text(key)):
            reason = work.inputs.text(WAIVED + key) if answer == "not-applicable" else ""
            rows.append([place.field.label, joined(": ", place.field.choices.get(answer, answer), reason)])
    return Table(_("Inspection and confirmations"), [Heading(_("Requirement")), Heading(_("Outcome"))], rows)
