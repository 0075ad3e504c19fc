"""The results of DKD-R 5-1 on pages and paper."""

from typing import Any, cast

from django.utils.translation import gettext_lazy as _

from calibrations.entry.layout import Step
from calibrations.entry.work import Work
from calibrations.outcomes import badge_of
from calibrations.procedures import displays, exhibits
from calibrations.procedures.base import Response
from calibrations.procedures.dkd_r_5_1 import by_channel, checks, influences
from calibrations.procedures.dkd_r_5_1.entry import MATERIALS
from calibrations.procedures.dkd_r_5_1.record import annex_table, points_by_row, result_of
from calibrations.procedures.dkd_r_5_1.record import record as record
from calibrations.procedures.exhibits import Exhibit, reported
from common.charts import Plot, Trace
from common.listing import Badge
from common.tables import Heading, Quantities, Table
from common.wording import Text, figure, joined, phrase
from metrology.curves.characteristic import Characteristic, Model
from metrology.in_use import Calibration, corrections_by_reading
from metrology.procedures.dkd_r_5_1.curve import RANGE_DECIMALS
from metrology.report import Result
from metrology.results import DkdCurve, DkdPoint, DkdResult

OUTCOMES = {
    "pass": _("Conforms"),
    "conditional-pass": _("Conditionally conforms"),
    "conditional-fail": _("Conditionally does not conform"),
    "fail": _("Does not conform"),
}
_RULES = {
    "simple": _("simple acceptance: the error must lie within the tolerance, with no allowance for U"),
    "guard-band": _("guard band w = U: the error plus U must lie within the tolerance"),
    "four-outcomes": _("ILAC G8:09/2019 with w = U: within U of the tolerance, the outcome is conditional"),
}
_EQUATIONS: dict[str, Text] = {
    "callendar-van-dusen": _(
        "R = R0·(1 + A·t + B·t² + C·(t − 100)·t³), with t in °C; the C term applies below 0 °C only."
    ),
    "steinhart-hart": _("1/T = A + B·ln R + C·(ln R)³, with T in K and R in Ω."),
    "its-90": _("W − Wr = a(W − 1) + b(W − 1)² + c(W − 1)³, with W = R/R_TPW."),
}
# ITS-90, §3.3: each sub-range's deviation function W − Wr, with # for its number.
_LINEAR = "a#·(W − 1)"
_QUADRATIC = _LINEAR + " + b#·(W − 1)²"
_CUBIC = _QUADRATIC + " + c#·(W − 1)³"
_DEVIATION_FUNCTIONS = {
    4: _LINEAR + " + b#·(W − 1)·ln W",
    5: _QUADRATIC,
    6: _CUBIC + " + d#·(W − W(Al))²",
    7: _CUBIC,
    8: _QUADRATIC,
    9: _QUADRATIC,
    10: _LINEAR,
    11: _LINEAR,
}
_VALUE_NAMES = {"Ω": _("Resistance"), "°C": _("Correction"), "mA": _("Output current"), "V": _("Output voltage")}
_VALUE_SYMBOLS = {"Ω": "R", "°C": "Δt", "mA": "I", "V": "V"}


def _evaluated(result: DkdResult, before_adjustment: bool | None = False) -> list[DkdPoint]:
    return [p for p in result.get("points", ()) if "U" in p and before_adjustment in (None, p["before_adjustment"])]


def _channels_so_far(points: list[DkdPoint], unit: str) -> Table:
    degrees = by_channel.unit_of_differences(unit)
    has_errors = all("error" in point for point in points)
    is_judged = all("conformity" in point for point in points)
    headings = [
        Heading(_("Channel")),
        Heading(_("Error"), degrees) if has_errors else Heading(_VALUE_NAMES[unit], unit),
        Heading("U", degrees),
    ]
    if is_judged:
        headings.append(Heading(_("Conformity")))
    rows = []
    for point in points:
        row: list[Any] = [
            point["channel"],
            reported(point, "error" if has_errors else "value"),
            reported(point, "U_kelvin"),
        ]
        if is_judged:
            tone = {"pass": "good", "fail": "bad"}.get(point["conformity"], "warn")
            row.append(Badge(OUTCOMES[point["conformity"]], tone))
        rows.append(row)
    return Table(_("Results so far"), headings, rows)


def live(step: Step, work: Work) -> list[Exhibit]:
    result = result_of(work)
    if step.slug in ("inspection", "checks"):
        return list(checks.tables(work.result, inputs=work.inputs))
    if step.slug == "budget":
        return budgets(work)[:2]
    at_steps = {f"points.{row}": points for row, points in points_by_row(work).items()}
    points = [point for _channel, point in at_steps.get(step.path, ()) if "U" in point]
    if not points:
        return []
    if "channels" in result:
        return [_channels_so_far(points, result["unit"])]
    point, unit = points[0], result["unit"]
    rows: list[list[Any]] = [
        [_("True temperature"), reported(point, "temperature"), "°C"],
        [_VALUE_NAMES[unit], reported(point, "value"), unit],
        ["U", reported(point, "U"), unit],
        *([["U", reported(point, "U_kelvin"), "K"]] if unit != "°C" else []),
        *([[_("Error"), reported(point, "error"), by_channel.unit_of_differences(unit)]] if "error" in point else []),
        *([[_("Conformity"), OUTCOMES[point["conformity"]], ""]] if "conformity" in point else []),
    ]
    return [Quantities(_("Results so far"), rows)]


def _points_table(title: Text, points: list[DkdPoint], unit: str, resolution: float | None) -> Table:
    def stated(key: exhibits.ReportedKey) -> list[Text]:
        return [reported(point, key) for point in points]

    true_temperature = Heading(_("True temperature"), "°C", "basic_referenceValue")
    columns: list[tuple[Heading, list[Text]]]
    notes: list[Text] = []
    if unit == "°C":
        shown = displays.aligned([displays.with_correction(point, resolution) for point in points])
        notes = displays.notes(shown)
        columns = [
            (true_temperature, [row.temperature for row in shown]),
            (Heading(_("Indication"), "°C", "basic_measuredValue"), [row.indication for row in shown]),
            (Heading(_("Correction"), "°C", "labsite_correction", U=3), stated("value")),
            (Heading("U", "°C"), stated("U")),
        ]
    else:
        columns = [
            (true_temperature, stated("temperature")),
            (Heading(_VALUE_NAMES[unit], unit, "basic_measuredValue", U=2), stated("value")),
            (Heading("U", unit), stated("U")),
            (Heading("U", "K"), stated("U_kelvin")),
        ]
    if any(point["k"] != 2 for point in points):
        columns.append((Heading("k"), [figure(point["k"], 2) for point in points]))
    if all("conformity" in point for point in points):
        of_a_difference = by_channel.unit_of_differences(unit)
        columns += [
            (Heading(_("Error"), of_a_difference, "labsite_errorInKelvin"), stated("error")),
            (Heading(_("Tolerance ±"), of_a_difference, "basic_toleranceLimitUpper"), [*displays.tolerances(points)]),
            (Heading(_("Conformity")), [OUTCOMES[point["conformity"]] for point in points]),
        ]
    if any(point["fixed_point"] for point in points):
        columns.append((Heading(_("Fixed point")), [point["fixed_point"] for point in points]))
    rows = [[cells[row] for _heading, cells in columns] for row in range(len(points))]
    table = Table(title, [heading for heading, _cells in columns], rows, notes, k=[point["k"] for point in points])
    return exhibits.with_scope_marks(table, points)


def _equation(curve: DkdCurve, unit: str) -> list[Text]:
    """The sentences that say how the curve's coefficients are used."""
    if subrange := curve.get("subrange"):
        function = _DEVIATION_FUNCTIONS[subrange].replace("#", str(subrange))
        sentences = [phrase("W − Wr = %(function)s, with W = R/R_TPW.", function=function)]
        if "d" in curve["coefficients"]:
            sentences.append(_("The d term applies above 660.323 °C only; W(Al) is W there, by a, b and c."))
        return sentences
    if curve["model"] in _EQUATIONS:
        return [_EQUATIONS[curve["model"]]]
    polynomial = phrase(
        "%(value)s in %(unit)s = a0 + a1·%(t)s + a2·%(t)s² + …, with t in °C.",
        value=_VALUE_NAMES[unit],
        unit=unit,
        t="(t − t0)" if curve["origin"] else "t",
    )
    return [polynomial]


def _curve_tables(curve: DkdCurve, unit: str, is_accredited: bool) -> list[Table]:
    rows = exhibits.coefficient_rows(curve["model"], curve["coefficients"], curve.get("subrange"))
    if curve["origin"]:
        rows.append(["t0", figure(curve["origin"]), "°C"])
    rows += [["t_min", figure(curve["low"]), "°C"], ["t_max", figure(curve["high"]), "°C"]]
    title = joined(" · ", _("Curve"), exhibits.curve_name(curve["model"], curve.get("subrange")))
    headings = [
        Heading("t", "°C", "labsite_temperature"),
        Heading(_VALUE_SYMBOLS[unit], unit, "labsite_correction" if unit == "°C" else ""),
        Heading("U", unit),
        *[Heading("U", "K")] * (unit != "°C"),
    ]
    table = [
        [figure(row["t"]), *(reported(row, key) for key in ("value", "U", "U_kelvin"))][: len(headings)]
        for row in curve["table"]
    ]
    legend = joined(": ", _VALUE_SYMBOLS[unit], _VALUE_NAMES[unit])
    notes = [legend, phrase("U is the curve's own expanded uncertainty, with k = %(k)s.", k=curve["k"])]
    if not is_accredited:
        notes.append(_("* The curve rests on points outside the accredited scope."))
    return [
        Quantities(
            title,
            rows,
            *_equation(curve, unit),
            role="gp_coefficients" if unit == "Ω" else "labsite_coefficients",
        ),
        Table(joined(" ", _("Table of the curve"), "" if is_accredited else "*"), headings, table, notes, long=True),
    ]


def _stage_tables(result: DkdResult, work: Work, plain_title: Text) -> list[Table]:
    """Return the points before any adjustment and after it; without one, a single table under `plain_title`."""
    before, final, unit = _evaluated(result, True), _evaluated(result), result.get("unit", "")
    resolution = work.inputs.number("resolution")
    tables = []
    if before:
        tables.append(_points_table(_("Before adjustment"), before, unit, resolution))
        tables[0].is_before_adjustment = True
    if final:
        tables.append(_points_table(_("After adjustment") if before else plain_title, final, unit, resolution))
    return tables


def _tables_of_curve(result: DkdResult, work: Work) -> list[Table]:
    return _curve_tables(result["curve"], result["unit"], work.outside_scope == "none") if "curve" in result else []


def results(work: Work) -> list[Table]:
    result = result_of(work)
    of_checks = checks.tables(work.result, work.worksheet.get("current"), inputs=work.inputs)
    if "channels" not in result:
        return [
            *_stage_tables(result, work, _("At the calibration points")),
            *of_checks,
            *_tables_of_curve(result, work),
        ]
    tables = [by_channel.summary(result, OUTCOMES)]
    plain_title = _("As found and as left") if "adjustment" in result else ""
    for name, own in by_channel.results_by_channel(result).items():
        for table in [*_stage_tables(own, work, plain_title), *_tables_of_curve(own, work)]:
            table.title = joined(" · ", by_channel.title_of(name), table.title)
            table.channel = name
            tables.append(table)
    # What holds for every channel's table is said once, beneath the last that needs it.
    with_the_note = [table for table in tables if displays.MEAN_NOTE in table.notes]
    for table in with_the_note[:-1]:
        table.notes.remove(displays.MEAN_NOTE)
    for table in of_checks:
        table.notes.append(_("These figures stand for all channels."))
    return [*tables, *of_checks]


def _plots_of(result: DkdResult) -> list[Exhibit]:
    points = _evaluated(result)
    found = exhibits.errors_plot(
        [(p["temperature"], p["error"], p["U_kelvin"], p.get("tolerance")) for p in points if "error" in p]
    )
    if curve := result.get("curve"):
        traces = [Trace(_("Residuals"), [(row["t"], row["kelvin"]) for row in curve["residuals"]])]
        for sign in (1, -1):
            band = [(row["t"], sign * row["U_kelvin"]) for row in curve["table"]]
            traces.append(Trace(_("U of the curve") if sign > 0 else "", band, "limit"))
        found.append(Plot(_("Residuals"), "t (°C)", "K", traces, 520, 240))
    return found


def plots(work: Work) -> list[Exhibit]:
    result = result_of(work)
    if "channels" not in result:
        return _plots_of(result)
    points = [point for point in _evaluated(result) if "error" in point]
    return by_channel.errors_plot(points)


def budgets(work: Work) -> list[Exhibit]:
    """The point with the largest U comes first, with its chart; the others follow in the plan's order."""
    pairs = list(zip(result_of(work)["budgets"], _evaluated(result_of(work), None), strict=True))
    if not pairs:
        return []
    worst = max(pairs, key=lambda pair: pair[1]["U_kelvin"])
    first, others = annex_table(*worst), [annex_table(*pair) for pair in pairs if pair is not worst]
    if others:
        first.title = joined(" · ", first.title, _("the largest U"))
    return [first, exhibits.budget_chart(worst[0]), *others]


def _nominal_curve(work: Work) -> list[Text]:
    """What the errors were taken against, so that the customer can work them out again."""
    sensor, unit = work.worksheet.get("sensor"), result_of(work)["unit"]
    if span := work.worksheet.get("transmitter"):
        return [
            phrase(
                "The transmitter's span: %(temperature_low)s to %(temperature_high)s °C "
                "gives %(output_low)s to %(output_high)s %(unit)s, linearly.",
                unit=unit,
                **span,
            )
        ]
    if not sensor or "conformity" not in result_of(work):
        return []
    at = "25 °C" if sensor["material"] == "thermistor" else "0 °C"
    beta = joined("", "β = ", sensor["beta"], " K") if "beta" in sensor else ""
    nominal = joined(
        ", ", MATERIALS[sensor["material"]], joined("", f"R({at}) = ", sensor["nominal_resistance"], " Ω"), beta
    )
    return [phrase("The errors are taken against the nominal curve: %(sensor)s.", sensor=nominal)]


def conformity(result: Result) -> Badge | None:
    own = cast(DkdResult, result)
    if "conformity" not in own:
        return None
    return badge_of("dkd-r-5-1", "pass", own["conformity"]["outcome"])


def statements(work: Work) -> list[Text]:
    found: list[Text] = influences.statements(work.inputs)
    if result_of(work)["unit"] == "°C":
        found.insert(0, _("True temperature = indication + correction."))
    if waived := [block.title for block in work.waived_blocks()]:
        found.append(phrase("Not examined in this calibration: %(checks)s.", checks=joined("; ", *waived)))
    found += _nominal_curve(work)
    found += by_channel.statements(result_of(work))
    if asked := result_of(work).get("conformity"):
        degrees = by_channel.unit_of_differences(result_of(work)["unit"])
        stated = joined("", "±", asked["tolerance"], " ", degrees)
        if asked["tolerance_per_degree"]:
            stated = joined("", "±(", asked["tolerance"], " + ", asked["tolerance_per_degree"], "·|t|) ", degrees)
        found.append(
            phrase(
                "Against %(tolerance)s, at the points calibrated: %(outcome)s. Decision rule: %(rule)s.",
                tolerance=phrase("IEC 60751 class %(name)s", name=asked["tolerance_class"])
                if asked["tolerance_class"]
                else stated,
                outcome=OUTCOMES[asked["outcome"]],
                rule=_RULES[asked["rule"]],
            )
        )
    return found


def responses(result: Result) -> list[Response]:
    own = cast(DkdResult, result)
    return [
        Response(p["temperature"], p["indication"], p["sensitivity"], p["U_kelvin"], p.get("channel", ""))
        for p in _evaluated(own)
    ]


def _corrections(points: list[DkdPoint]) -> list[tuple[float, float]]:
    return corrections_by_reading((p["reported"]["indication"], p["reported"]["temperature"]) for p in points)


def _by_curve(curve: DkdCurve, unit: str) -> Calibration:
    fitted = Characteristic(
        model=cast(Model, curve["model"]),
        subrange=curve.get("subrange"),
        coefficients=curve["coefficients"],
        low=curve["low"],
        high=curve["high"],
        origin=curve["origin"],
    )
    found = Calibration(
        unit,
        [(row["t"], float(row["reported"]["U_kelvin"])) for row in curve["table"]],
        curve["k"],
        range_rounding=0.5 * 10**-RANGE_DECIMALS,
        largest_residual=max(abs(row["kelvin"]) for row in curve["residuals"]),
    )
    return found._replace(correction_curve=fitted) if unit == "°C" else found._replace(curves=[fitted])


def calibrations(result: Result) -> dict[str, Calibration]:
    """Return each channel's calibration by its name. An instrument without channels has its one under ""."""
    own = cast(DkdResult, result)
    found = {}
    for name, of_channel in (by_channel.results_by_channel(own) or {"": own}).items():
        if usable := calibration(cast(Result, of_channel)):
            found[name] = usable
    return found


def calibration(result: Result) -> Calibration | None:
    """The curve, else a display's table of corrections. None for any other output without a curve, and for a logger."""
    own = cast(DkdResult, result)
    if "channels" in own:
        return None
    points, unit, curve = _evaluated(own), own["unit"], own.get("curve")
    if curve and curve["monotonic"]:
        found = _by_curve(curve, unit)
    elif unit == "°C":
        along = [(p["temperature"], float(p["reported"]["U"])) for p in points]
        found = Calibration(unit, along, min(p["k"] for p in points), corrections=_corrections(points))
    else:
        return None
    if heating := own["checks"].get("self_heating"):
        found = found._replace(current=0.0 if heating["extrapolated"] else heating["current"])
    before = _evaluated(own, before_adjustment=True)
    return found._replace(adjusted=bool(before), as_found=_corrections(before) if unit == "°C" else [])
