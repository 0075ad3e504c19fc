"""The entry page of DKD-R 5-1. Its checks and its table of terms have modules of their own."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import WAIVED, Block, Field, Offer, Step
from calibrations.entry.work import Work
from calibrations.procedures import blocks, routes
from calibrations.procedures.blocks import YES_NO, setting, standard
from calibrations.procedures.dkd_r_5_1 import channels, checks, sensor, terms
from calibrations.procedures.dkd_r_5_1.channels import own_points as own_points
from common.wording import Text, in_both_languages, joined
from instruments.models import Kind
from instruments.models.standards import CURVE_NAMES
from metrology.conformity import CLASSES
from metrology.curves.characteristic import MAX_DEGREE
from metrology.procedures.dkd_r_5_1 import worksheet

INSPECTED = {
    "undamaged": _("It is complete and undamaged, with the manual of any transmitter or display."),
    "markings": _("Maker, type and serial number identify it beyond doubt."),
}
CONFIRMATIONS = {"equilibrium": worksheet.CONFIRMATIONS["equilibrium"]}
OUTPUTS = {
    "resistance": _("Resistance"),
    "temperature": _("Temperature: a display or a recorder"),
    "current": _("Transmitter: current"),
    "voltage": _("Transmitter: voltage"),
    "digital": _("Transmitter: digital, in °C"),
}
MATERIALS = {"platinum": _("Platinum"), "nickel": _("Nickel"), "copper": _("Copper"), "thermistor": _("Thermistor")}
RULES = {
    "simple": _("Simple acceptance"),
    "guard-band": _("Guard band w = U"),
    "four-outcomes": _("Four outcomes of ILAC G8"),
}
_COVERAGES: dict[str, Text] = {"k2": "k = 2", "student": _("From Student's t"), "monte-carlo": _("From Monte Carlo")}
_METERS = {"Ω": (Kind.OHMMETER, Kind.BRIDGE), "mA": (Kind.AMMETER,), "V": (Kind.VOLTMETER,)}
_MEDIA = (Kind.BATH, Kind.FURNACE, Kind.DRY_BLOCK)
_SUBRANGES = {
    "4": _("4: argon to water"),
    "5": _("5: mercury to gallium"),
    "6": _("6: water to silver"),
    "7": _("7: water to aluminium"),
    "8": _("8: water to zinc"),
    "9": _("9: water to tin"),
    "10": _("10: water to indium"),
    "11": _("11: water to gallium"),
}
READINGS_A_POINT = 10


def unit_of(inputs: Inputs) -> str:
    return worksheet.UNITS.get(inputs.text("output"), "Ω")


def unit_as_read(inputs: Inputs) -> str:
    """The unit of the thermometer's readings: that of its output, or none for a bridge's ratios."""
    unit = unit_of(inputs)
    return "" if unit == "Ω" and inputs.text("meter_in") == "ratio" else unit


def _item(inputs: Inputs) -> Block:
    unit, fields = unit_of(inputs), [setting("output", _("Output"), OUTPUTS, required=True), sensor.field()]
    if unit == "Ω":
        is_thermistor = inputs.text("sensor.material") == "thermistor"
        nominal = _("Resistance at 25 °C") if is_thermistor else _("Resistance at 0 °C")
        fields += [
            setting("sensor.material", _("Sensor"), MATERIALS, required=True),
            setting("sensor.nominal_resistance", nominal, unit="Ω", above=0, required=True),
            *([setting("sensor.beta", "β", unit="K", above=0, most=20000)] if is_thermistor else []),
            setting("current", _("Measuring current"), unit="mA", above=0),
        ]
    elif unit == "°C":
        fields.append(setting("resolution", _("Resolution of the display"), unit="°C", least=0, required=True))
    else:
        fields += [
            setting("transmitter.temperature_low", _("Span from"), unit="°C", required=True),
            setting("transmitter.temperature_high", _("Span to"), unit="°C", required=True),
            setting("transmitter.output_low", _("Output at its start"), unit=unit, required=True),
            setting("transmitter.output_high", _("Output at its end"), unit=unit, required=True),
        ]
    fields.append(setting("target_uncertainty", _("Target uncertainty"), unit="K", above=0, required=True))
    return Block(_("What is calibrated"), fields)


def is_at_fixed_point(inputs: Inputs, row: int) -> bool:
    return inputs.text(f"plan.method.{row}") == "fixed-point"


def _standards(inputs: Inputs) -> Block:
    unit, planned = unit_of(inputs), blocks.planned(inputs)
    compares = not planned or not all(is_at_fixed_point(inputs, row) for row in planned)
    fields = []
    if compares:
        fields += [
            *blocks.reference_fields(),
            routes.readout_field(required=blocks.reads_ohms(inputs)),
            standard("bath", _("Bath, furnace or dry block"), *_MEDIA, required=False),
        ]
    if unit in _METERS:
        fields.append(standard("meter", _("Meter for the thermometer"), *_METERS[unit], shared=False))
    # The reference's ohms are the whole run's, and so is the resistor behind them.
    fields += routes.bridge_fields(shared=blocks.reads_ohms(inputs))
    if unit == "Ω":
        fields += routes.meter_bridge_fields()
    return Block(_("Standards"), fields)


def _result(inputs: Inputs) -> Block:
    curves = CURVE_NAMES if unit_of(inputs) == "Ω" else {"polynomial": CURVE_NAMES["polynomial"]}
    curve, tolerance = inputs.text("curve"), inputs.text("conformity.tolerance_class")
    fields = [setting("curve", _("Curve"), curves)]
    if curve == "its-90":
        fields.append(setting("curve_options.subrange", _("Sub-range"), _SUBRANGES))
    if curve == "polynomial" or (curve == "its-90" and not inputs.text("curve_options.subrange")):
        degrees = {str(n): str(n) for n in range(1, 1 + (MAX_DEGREE if curve == "polynomial" else 3))}
        fields.append(setting("curve_options.degree", _("Degree"), degrees, required=True))
    if curve == "polynomial":
        fields.append(setting("curve_options.origin", _("Origin t0, for powers of (t − t0)"), unit="°C"))
    if curve == "callendar-van-dusen":
        fields.append(setting("curve_options.hold_C", _("Hold C at IEC 60751's value"), YES_NO))
    if curve:
        fields.append(setting("curve_options.weighted", _("Weight the points by their uncertainty"), YES_NO))
    tolerances: dict[str, Text] = {**{name: f"IEC 60751 {name}" for name in CLASSES}, "stated": _("A stated tolerance")}
    fields.append(setting("coverage", _("Coverage factor"), _COVERAGES, required=True))
    fields.append(setting("conformity.tolerance_class", _("State conformity with"), tolerances))
    if tolerance == "stated":
        fields.append(setting("conformity.tolerance", _("Tolerance ±"), unit="K", above=0, required=True))
        fields.append(
            setting("conformity.tolerance_per_degree", _("Plus, for each degree from 0 °C"), unit="K", least=0)
        )
    if tolerance:
        fields.append(setting("conformity.rule", _("Decision rule"), RULES, required=True))
    return Block(_("What the customer asked for"), fields)


def _plan(inputs: Inputs) -> Step:
    nominal, medium = blocks.plan_columns(_("Cell, or bath if not the usual one"), *_MEDIA, Kind.CELL)
    columns = [
        nominal,
        setting(
            "plan.method", _("Method"), {"comparison": _("Comparison"), "fixed-point": _("Fixed point")}, shared=True
        ),
        medium,
        Field("plan.stage", _("Adjustment"), "choice", choices={"before": _("Before adjustment")}),
    ]
    if unit_of(inputs) != "°C":
        columns.append(setting("plan.sensitivity", _("Sensitivity, if known"), unit=f"{unit_of(inputs)}/K"))
    columns.append(Field("plan.skipped", _("This thermometer sits it out"), "choice", choices={"yes": _("Yes")}))
    hint = joined(
        " ", _("A point is by comparison in the usual bath, unless its row says otherwise."), blocks.PLAN_HELP
    )
    points = Block(_("Points, in the order of measurement"), columns=columns, rows=5, help=hint)
    return Step("plan", _("Plan"), [points, *channels.adjustment(inputs)])


def _point(inputs: Inputs, row: int, t: float, read: list[channels.Reading]) -> Step:
    path, unit = f"points.{row}", unit_as_read(inputs)
    above = 0 if unit_of(inputs) == "Ω" else None
    columns: list[Field] = []
    means: list[tuple[str, Text, str, str, str]] = []
    for channel in (reading.channel for reading in read if reading.row == row):
        label = channel.name or _("Thermometer")
        columns.append(Field(channel.key_at(row), label, unit=unit, above=above, channel=channel.name))
        means.append((channel.key_at(row), label, unit, unit.replace("°C", "K"), channel.name))
    if not is_at_fixed_point(inputs, row):
        columns.insert(0, blocks.reference_column(f"{path}.reference", inputs))
        means.insert(0, (f"{path}.reference", _("Reference"), "°C", "K", ""))
    summaries = [
        replace(field, shared=key.endswith(".reference"), channel=of_channel)
        for key, name, of_mean, of_u, of_channel in means
        for field in (
            Field(f"{key}_mean", joined(" · ", name, _("Mean")), unit=of_mean),
            Field(f"{key}_u", joined(" · ", name, _("u of the mean")), unit=of_u, least=0),
            Field(f"{key}_n", joined(" · ", name, "n"), least=1, most=1e9),
        )
    ]
    before = _("Before adjustment") if inputs.text(f"plan.stage.{row}") else ""
    return Step(
        f"point-{row + 1}",
        joined(" · ", blocks.point_title(t), before),
        [
            Block(_("Readings"), columns=columns, rows=READINGS_A_POINT, holds_readings=True, across=True, joint=True),
            Block(_("Or the means, as an instrument gave them"), summaries, folded=True),
        ],
        path,
    )


def steps(inputs: Inputs) -> list[Step]:
    unit, read = unit_of(inputs), channels.readings(inputs)
    set_up = [*blocks.conditions(inputs), _item(inputs), *channels.table(inputs), _standards(inputs), _result(inputs)]
    return [
        Step("set-up", _("Set-up"), set_up),
        Step(
            "inspection",
            _("Inspection and ageing"),
            [blocks.inspection("§5", INSPECTED), *channels.said_to_be_for_all(inputs, checks.on_receipt(inputs, unit))],
        ),
        _plan(inputs),
        *(_point(inputs, row, t, read) for row, t in blocks.planned(inputs).items()),
        Step("checks", _("Checks"), channels.said_to_be_for_all(inputs, checks.during_calibration(inputs, unit))),
        Step("budget", _("Budget"), terms.table(inputs), wide=True),
        blocks.confirmations(CONFIRMATIONS),
    ]


def offers(step: Step, work: Work) -> list[Offer]:
    if step.path or step.slug == "plan":
        return channels.offer_to_adjust(work)
    if step.slug == "budget":
        return terms.template_offers(work.inputs)
    if step.slug == "set-up" and unit_of(work.inputs) == "mA" and "transmitter.output_low" not in work.inputs.entries:
        return [Offer(_("The output is 4 to 20 mA"), {"transmitter.output_low": "4", "transmitter.output_high": "20"})]
    empty = [WAIVED + block.waiver for block in step.blocks if block.waiver and not work.is_filled(block)]
    reason = in_both_languages(_("Not needed for the target uncertainty"))
    changes = {key: reason for key in empty if key not in work.inputs.entries}
    return [Offer(_("The empty checks are not needed for the target uncertainty"), changes)] if changes else []
