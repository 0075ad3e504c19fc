"""The checks of DKD-R 5-1 §5 to §8: their fields, their part of the worksheet, and their lines on the certificate."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import WAIVED, Block, Field
from calibrations.procedures import blocks, routes
from calibrations.procedures.blocks import YES_NO, setting, standard
from common.tables import Quantities, Table
from common.wording import Text, digits, figure, joined, lower_bound, number, phrase
from instruments.models import Kind
from metrology.messages import brief, message
from metrology.report import Result

DEPTH = "immersion.depth"
LOG_COLUMNS = [f"bath_log.thermometer_{position}" for position in range(1, 5)]
_PAIRS = {
    "immersion": ("full", "reduced"),
    "thermal_emf": ("forward", "reverse", "current"),
    "asymmetry": ("forward", "reverse"),
    "hysteresis": ("rising", "falling"),
    "self_heating": ("current_1", "value_1", "current_2", "value_2"),
}
LEAST_DECIMALS, MOST_DECIMALS = 4, 6  # of a corrected ice point
_RESISTANCE_ONLY = ("thermal_emf", "asymmetry", "self_heating")


def _measured(key: str, label: Text, unit: str, **more: Any) -> Field:
    return Field(key, label, unit=unit, required=True, **more)


def _as_read(inputs: Inputs, unit: str) -> str:
    """A check is read as the points are: with a bridge, perhaps in ratios."""
    return "" if unit == "Ω" and inputs.text("meter_in") == "ratio" else unit


def _insulation(key: str, title: Text, *more: Field) -> Block:
    least = setting(f"{key}.required", _("Least, if not IEC 60751's"), unit="MΩ", least=0)
    measured = _measured(f"{key}.measured", _("Measured"), "MΩ", above=0, may_be_bound=True)
    return Block(title, [measured, least, *more], help=blocks.INSULATION_HELP, waiver=key)


def on_receipt(inputs: Inputs, unit: str) -> list[Block]:
    read = _as_read(inputs, unit)
    kinds = {"read": _("As it was read"), "corrected": _("Corrected, as a certificate states it")}
    aged = "ageing.ice_point.1" in inputs.entries
    ageing = [
        _measured("ageing.ice_point.0", _("Ice point before ageing"), read),
        setting("ageing.previous", _("Ice point at the last calibration"), unit=unit),
        *([] if unit == "°C" else [setting("ageing.previous_is", _("That value is"), kinds)]),
        Field("ageing.ice_point.1", _("After the first ageing"), unit=read),
        Field("ageing.ice_point.2", _("After the second ageing"), unit=read),
        Field("ageing.temperature", _("Temperature"), unit="°C", required=aged, alike=True),
        Field("ageing.hours", _("Duration"), unit="h", least=0, required=aged, alike=True),
        setting("ageing.highest_permitted", _("The maker's highest temperature"), unit="°C"),
        *([] if unit == "°C" else [setting("ageing.sensitivity", _("Sensitivity, if known"), unit=f"{unit}/K")]),
    ]
    megohmmeter = standard("megohmmeter", _("Megohmmeter"), Kind.MEGOHMMETER)
    hint = _("A sensor that has moved by at most 30 % of the target uncertainty since its last calibration needs none.")
    return [
        _insulation("insulation", _("Insulation at room temperature (§5)"), megohmmeter),
        Block(_("Ageing (§6)"), ageing, help=hint, waiver="ageing"),
    ]


def _connection(inputs: Inputs) -> Block:
    wires = inputs.text("connection.wires")
    fields = [setting("connection.wires", _("Wires"), {n: n for n in "234"}, required=True)]
    if wires in ("2", "3"):
        fields += [
            _measured("connection.loop_resistance", _("Loop resistance"), "Ω", least=0),
            _measured("connection.lead_temperature", _("Temperature of the leads"), "°C"),
            _measured("connection.lead_temperature_variation", _("It varied by ±"), "K", least=0),
        ]
    if wires == "3":
        leads = {"2": _("Two: the whole loop"), "1": _("One: half the loop"), "0": _("None: the meter compensates")}
        fields.append(setting("connection.leads_in_reading", _("Leads included in the readings"), leads, required=True))
    return Block(_("Connection (§8.4.1–3)"), fields)


def during_calibration(inputs: Inputs, unit: str) -> list[Block]:
    read = _as_read(inputs, unit)

    def pair(key: str, title: Text, first: Text, second: Text, *more: Field) -> Block:
        fields = [
            _measured(f"{key}.{name}", label, read) for name, label in zip(_PAIRS[key], (first, second), strict=False)
        ]
        return Block(title, [*fields, *more], waiver=key)

    # The depth stands apart from its test, since §8.2 wants it on the certificate even where the test is waived.
    is_tested = any(f"immersion.{name}" in inputs.entries for name in _PAIRS["immersion"])
    depth = Field(DEPTH, _("Immersion depth"), unit="mm", above=0, required=is_tested, alike=True)
    log = [Field(key, phrase("Thermometer %(number)s", number=key[-1]), unit="°C", shared=True) for key in LOG_COLUMNS]
    minutes = _measured("bath_log.minutes", _("Duration"), "min", least=0, shared=True)
    heating = [
        _measured("self_heating.current_1", _("Usual current"), "mA", above=0, alike=True),
        _measured("self_heating.value_1", _("Reading at it"), read, above=0),
        _measured("self_heating.current_2", _("Second current"), "mA", above=0, alike=True),
        _measured("self_heating.value_2", _("Reading at it"), read, above=0),
        setting("self_heating.extrapolate", _("State the results at zero current"), YES_NO),
    ]
    directions = _("Reading, current forward"), _("Reading, current reversed")
    of_a_resistance = [
        _connection(inputs),
        pair(
            "thermal_emf",
            _("Thermal EMF (§8.4.4)"),
            *directions,
            _measured("thermal_emf.current", _("Current"), "mA", above=0, alike=True),
        ),
        Block(_("Self-heating (§8.4.5)"), heating, waiver="self_heating"),
        pair("asymmetry", _("Asymmetry (§8.4.7)"), *directions),
    ]
    return [
        Block(_("Immersion (§8.2)"), [depth], help=_("The certificate states it, with or without the test.")),
        pair("immersion", _("Immersion test (§8.2)"), _("At full depth"), _("At 90 % of it")),
        *of_a_resistance * (unit == "Ω"),
        _insulation("hot_insulation", _("Insulation at the highest temperature (§8.4.6)")),
        pair("hysteresis", _("Hysteresis (§8.4.8)"), _("Coming from below"), _("Coming from above")),
        Block(
            _("Log of the bath (§7)"),
            [minutes],
            log,
            rows=5,
            help=_("Over 20 minutes, with two or more thermometers at the edges of the working space."),
            holds_readings=True,
            waiver="bath_log",
        ),
    ]


def _ageing(inputs: Inputs, unit: str, automatic: bool) -> dict[str, Any] | None:
    values = list(inputs.numbers("ageing.ice_point", "0", "1", "2").values())
    figures = inputs.numbers("ageing", "previous", "temperature", "hours", "highest_permitted", "sensitivity")
    if figures.get("sensitivity") == 0:
        del figures["sensitivity"]
    if not values:
        return None
    ageing: dict[str, Any] = {"ice_point": values, **figures}
    if unit != "°C":
        # The certificate prints the ice point beside corrected results, so it takes the meter's correction too.
        measured = inputs.chain.measure(routes.of_meter(inputs), values)
        ageing["ice_point"] = measured.readings
        ageing["correction"] = measured.correction if automatic else None
        ageing["previous_corrected"] = inputs.text("ageing.previous_is") == "corrected" or None
    return ageing


def _bath_log(inputs: Inputs) -> dict[str, Any] | None:
    """Only rows that every thermometer has: uniformity compares readings of the same instant."""
    used, minutes = [column for column in LOG_COLUMNS if inputs.rows(column)], inputs.number("bath_log.minutes")
    cells = ([f"{column}.{row}" for column in used] for row in inputs.rows(*used))
    rows = [[inputs.number(key) for key in keys] for keys in cells if not any(map(inputs.is_excluded, keys))]
    whole = [row for row in rows if None not in row]
    if minutes is None:
        return None
    if len(used) < 2 or len(whole) < 2 or len(whole) < len(rows):
        inputs.errors["bath_log.minutes"] = _(
            "The log needs two or more thermometers, each with a reading in every row."
        )
        return None
    return {"minutes": minutes, "thermometers": [list(column) for column in zip(*whole, strict=True)]}


def build(inputs: Inputs, unit: str, automatic: bool = True) -> dict[str, Any]:
    sheet: dict[str, Any] = {"ageing": _ageing(inputs, unit, automatic), "bath_log": _bath_log(inputs)}
    scale = inputs.chain.measure(routes.of_meter(inputs)).scale if unit == "Ω" else 1.0
    for key in ("insulation", "hot_insulation"):
        ohms = blocks.insulation(inputs, key)
        sheet[key] = ohms if "measured" in ohms else None
    for key, names in _PAIRS.items():
        values = inputs.numbers(key, *names)
        if len(values) == len(names) and (unit == "Ω" or key not in _RESISTANCE_ONLY):
            sheet[key] = {name: x if name.startswith("current") else x * scale for name, x in values.items()}
    if "immersion" in sheet and (depth := inputs.number(DEPTH)):
        sheet["immersion"]["depth"] = depth / 1000
    if DEPTH not in inputs.entries and "immersion" not in sheet and inputs.text(WAIVED + "immersion"):
        inputs.cautions[DEPTH] = message("§8.2 wants it on the certificate, even without the test.")
    if heating := sheet.get("self_heating"):
        heating["extrapolate"] = inputs.text("self_heating.extrapolate") == "yes"
        if heating["current_1"] == heating["current_2"]:
            inputs.errors["self_heating.current_2"] = _("The two currents must differ.")
            del sheet["self_heating"]
    if unit == "Ω" and (wires := inputs.text("connection.wires")):
        leads = inputs.numbers("connection", "loop_resistance", "lead_temperature", "lead_temperature_variation")
        in_reading = inputs.text("connection.leads_in_reading") if wires == "3" else ""
        sheet["connection"] = {"wires": int(wires), "leads_in_reading": int(in_reading) if in_reading else None}
        sheet["connection"] |= {} if wires == "4" else leads
    return sheet


def remembered(result: Result) -> dict[str, str]:
    """The last ice point. A result of version 0.1 has it as it was read, and no `correction` beside it."""
    ageing = result.get("checks", {}).get("ageing")
    if not ageing:
        return {"ageing.previous": "", "ageing.previous_is": ""}
    is_corrected = "correction" in ageing and result.get("unit") != "°C"
    return {"ageing.previous": number(brief(ageing["after"], 9)), "ageing.previous_is": "corrected" * is_corrected}


def _like(corrected: float, as_read: float | None) -> float:
    """A corrected value, with about the decimals of its reading."""
    if as_read is None:
        return corrected
    return round(corrected, min(max(len(figure(as_read).partition(".")[2]), LEAST_DECIMALS), MOST_DECIMALS))


def _megohms(insulation: dict[str, Any]) -> str:
    megohms = insulation["measured"] / 1e6
    return lower_bound(megohms) if insulation.get("is_lower_bound") else figure(megohms)


def _lines(checks: dict[str, Any], unit: str) -> Iterator[list[Any]]:
    if found := checks.get("insulation"):
        yield [_("Insulation at room temperature (§5)"), _megohms(found), "MΩ"]
    if found := checks.get("hot_insulation"):
        yield [_("Insulation at the highest temperature (§8.4.6)"), _megohms(found), "MΩ"]
    if found := checks.get("ageing"):
        yield [
            _("Ice point on receipt") if found["waived"] else _("Ice point before ageing"),
            figure(_like(found["before"], found.get("before_as_read"))),
            unit,
        ]
        moved = (
            _("Change since the last calibration; no ageing needed")
            if found["waived"]
            else _("Change in the last ageing")
        )
        yield [moved, digits(found["change"]), "K"]
    if found := checks.get("bath_log"):
        yield [_("Bath stability"), digits(found["stability"]), "K"]
        yield [_("Bath uniformity"), digits(found["uniformity"]), "K"]
    if found := checks.get("immersion"):
        yield [_("Immersion depth"), figure(found["depth"] and found["depth"] * 1000), "mm"]
        yield [_("Change at 90 % of the depth"), digits(found["change"]), "K"]
    if found := checks.get("connection"):
        yield [_("Wires"), figure(found["wires"]), ""]
        if found["wires"] != 4:
            loop = _("included in the results") if found["wires"] == 2 else _("not included in the results")
            yield [joined(", ", _("Loop resistance"), loop), figure(found["loop_resistance"]), "Ω"]
            yield [_("Temperature of the leads"), figure(found["lead_temperature"]), "°C"]
    if found := checks.get("thermal_emf"):
        yield [phrase("Thermal EMF at %(current)s mA", current=found["current"]), digits(found["microvolts"]), "µV"]
    if found := checks.get("self_heating"):
        how = _("results are at zero current") if found["extrapolated"] else _("included in the results")
        yield [
            joined(", ", phrase("Self-heating at %(current)s mA", current=found["current"]), how),
            digits(found["kelvins"]),
            "K",
        ]
    for key, name in (("asymmetry", _("Asymmetry")), ("hysteresis", _("Hysteresis"))):
        if found := checks.get(key):
            yield [name, digits(found["kelvins"]), "K"]


def tables(result: Result, current: float | None = None, inputs: Inputs | None = None) -> list[Table]:
    """Return the table of checks, if any was made. The `inputs` give the depth where it was not tested."""
    rows = [[_("Measuring current"), figure(current), "mA"]] if current else []
    if inputs and "immersion" not in result.get("checks", {}) and (depth := inputs.number(DEPTH)):
        rows.append([_("Immersion depth"), figure(depth), "mm"])
    rows += [row for row in _lines(result.get("checks", {}), result.get("unit", "")) if row[1]]
    return [Quantities(_("Checks and conditions of measurement"), rows)] if rows else []
