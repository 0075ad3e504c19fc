"""The entry page of ĐLVN 244, and the worksheet that it fills."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Block, Field, Step
from calibrations.procedures import blocks, routes
from calibrations.procedures.blocks import REFERENCE, setting, standard
from instruments.models import Kind
from metrology.chain import Route
from metrology.procedures.dlvn_244 import CONFIRMATIONS, FEWEST_READINGS, NOMINALS

INSPECTED = {
    "markings": _("Type, markings, country of origin, instructions and any earlier certificates are complete."),
    "celsius": _("The display is set to degrees Celsius."),
    "range": _("The range covers at least 35 °C to 42 °C."),
    "display": _("Digits and signals are clear, with no missing segment."),
}
REGIMES = {"initial": _("Initial"), "periodic": _("Periodic"), "extraordinary": _("Extraordinary")}
INDICATOR, RADIATION = "standard.indicator", "standard.radiation_thermometer"


def _set_up(inputs: Inputs) -> Step:
    source = [
        setting("resolution", _("Resolution of the display"), unit="°C", above=0, required=True),
        setting("bath.stability", _("Stability of its bath ±"), unit="K", least=0, required=True),
        setting("bath.uniformity", _("Uniformity of its bath ±"), unit="K", least=0, required=True),
    ]
    standards = [
        *blocks.reference_fields(ratios=False),
        standard("indicator", _("Temperature indicator"), Kind.INDICATOR),
        standard("radiation_thermometer", _("Radiation thermometer"), Kind.RADIATION),
    ]
    own_limits = [
        setting("environment.temperature_limits.low", _("Room temperature from"), unit="°C"),
        setting("environment.temperature_limits.high", _("Room temperature to"), unit="°C"),
        setting("environment.humidity_limits.low", _("Humidity from"), unit="%RH", least=0, most=100),
        setting("environment.humidity_limits.high", _("Humidity to"), unit="%RH", least=0, most=100),
    ]
    regime = Field("regime", _("Regime of verification"), "choice", choices=REGIMES, required=True)
    return Step(
        "set-up",
        _("Set-up"),
        [
            *blocks.conditions(inputs),
            Block(_("Verification"), [regime], needed="always"),
            Block(_("Blackbody source"), source),
            Block(_("Standards"), standards),
            Block(_("The equipment's own limits for the room (§5.3)"), own_limits, folded=True),
        ],
    )


def _point(inputs: Inputs, index: int) -> Step:
    path = f"points.{index}"
    turns = [blocks.reference_column(f"{path}.reference", inputs), Field(f"{path}.readings", _("Source"), unit="°C")]
    radiation = [Field(f"{path}.radiation", _("Radiation thermometer"), unit="°C")]
    grids = [
        Block(
            _("Standard and source in turn"),
            columns=turns,
            rows=FEWEST_READINGS["readings"],
            holds_readings=True,
            across=True,
        ),
        Block(_("Radiation temperature"), columns=radiation, rows=FEWEST_READINGS["radiation"], holds_readings=True),
    ]
    return Step(f"point-{index + 1}", blocks.point_title(NOMINALS[index]), grids, path)


def steps(inputs: Inputs) -> list[Step]:
    stamp = Block(
        _("Verification stamp"), [Field("stamp_number", _("Stamp number"), "text", required=True)], needed="to-pass"
    )
    return [
        _set_up(inputs),
        Step("inspection", _("Inspection"), [blocks.inspection("§7.1", INSPECTED)]),
        *(_point(inputs, index) for index in range(len(NOMINALS))),
        blocks.confirmations(CONFIRMATIONS, stamp),
    ]


def _readings(inputs: Inputs, index: int) -> dict[str, Any]:
    path, t = f"points.{index}", NOMINALS[index]
    reference = inputs.chain.measure(routes.of_reference(inputs, INDICATOR), inputs.series(f"{path}.reference"), t)
    radiation = inputs.chain.measure(Route(sensor=RADIATION), inputs.series(f"{path}.radiation"), t)
    return {
        "reference": reference.readings,
        "reference_correction": reference.correction or 0.0,
        "readings": inputs.series(f"{path}.readings"),
        "radiation": radiation.readings,
        "radiation_correction": radiation.correction or 0.0,
    }


def build(inputs: Inputs) -> dict[str, Any]:
    inputs.places |= {"reference": REFERENCE, "indicator": INDICATOR, "radiation_thermometer": RADIATION}
    sheet = blocks.common_part(inputs, INSPECTED, CONFIRMATIONS)
    for name in ("temperature_limits", "humidity_limits"):
        limits = inputs.numbers(f"environment.{name}", "low", "high")
        if len(limits) == 2 and limits["low"] < limits["high"]:
            sheet["environment"][name] = limits
        elif limits:
            inputs.errors[f"environment.{name}.high"] = _("The end of the range must lie above its start.")
    points = [_readings(inputs, index) for index in range(len(NOMINALS))]
    # §8 has one row for each standard's U and one for its drift, over the whole range.
    reference = inputs.chain.take_largest(REFERENCE, "calibration", "drift")
    return sheet | {
        "resolution": inputs.number("resolution"),
        "bath": inputs.numbers("bath", "stability", "uniformity"),
        "reference": reference and reference | {"characteristics": blocks.reference_curves(inputs)},
        "indicator": inputs.chain.take_largest(INDICATOR, "calibration", "drift"),
        "radiation_thermometer": inputs.chain.take_largest(RADIATION, "calibration", "drift"),
        "points": points,
    }
