"""The set-up's questions on how each quantity is read, and the chain's routes that their answers give."""

from typing import Literal

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Field
from calibrations.procedures.blocks import HOLDS_COEFFICIENTS, REFERENCE, standard
from instruments.models import Kind
from metrology.chain import Route

READOUT, METER, RESISTOR = "standard.readout", "standard.meter", "standard.resistor"
METER_RESISTOR = "standard.meter_resistor"
BRIDGE_HOLDS, METER_BRIDGE_HOLDS = "bridge_holds", "meter_bridge_holds"
_HELD = _("Resistor's value set in the bridge, if not the certified one")
_SHOWN: dict[str, Literal["ohm", "ratio"]] = {"ohm": "ohm", "ratio": "ratio"}


def _bridge(inputs: Inputs, key: str) -> int | None:
    """The id of the standard chosen under a key, if it is a bridge."""
    chosen = inputs.standards.get(key)
    return chosen.standard if chosen and chosen.kind == Kind.BRIDGE else None


def _has_a_bridge(inputs: Inputs) -> bool:
    has_ratios = "ratio" in (inputs.text("reference_in"), inputs.text("meter_in"))
    return has_ratios or bool(_bridge(inputs, READOUT) or _bridge(inputs, METER))


def _has_two_bridges(inputs: Inputs) -> bool:
    return len({_bridge(inputs, READOUT), _bridge(inputs, METER)} - {None}) == 2


def readout_field(required: bool) -> Field:
    kinds = (Kind.INDICATOR, Kind.OHMMETER, Kind.BRIDGE)
    return standard("readout", _("The reference's readout"), *kinds, required=required)


def held_value_field(key: str = BRIDGE_HOLDS, **more: object) -> Field:
    """It is not carried over: the bridge may have been set anew since."""
    return Field(key, _HELD, unit="Ω", above=0, alike=True, **more)  # type: ignore[arg-type]


def bridge_fields(shared: bool) -> list[Field]:
    """Asked only once a bridge is chosen."""
    label = _("The bridge's standard resistor")
    return [
        standard("resistor", label, Kind.RESISTOR, required=False, shared=shared, asked_if=_has_a_bridge),
        held_value_field(shared=shared, asked_if=_has_a_bridge),
    ]


def meter_bridge_fields() -> list[Field]:
    """For a thermometer under test that is read with a bridge, perhaps another than the reference's."""
    shown = {"ohm": _("Ohms"), "ratio": _("Ratios to the resistor")}
    label = _("Standard resistor of the thermometer's bridge")
    return [
        Field(
            "meter_in",
            _("The thermometer is read in"),
            "choice",
            choices=shown,
            carried=True,
            asked_if=lambda inputs: bool(_bridge(inputs, METER)),
        ),
        standard("meter_resistor", label, Kind.RESISTOR, required=False, shared=False, asked_if=_has_two_bridges),
        held_value_field(METER_BRIDGE_HOLDS, asked_if=_has_two_bridges),
    ]


def of_reference(inputs: Inputs, readout: str = READOUT) -> Route:
    answer = inputs.text(HOLDS_COEFFICIENTS)
    return Route(
        sensor=REFERENCE,
        readout=readout,
        resistor=RESISTOR,
        shows=_SHOWN.get(inputs.text("reference_in"), "own-unit"),
        readout_holds_coefficients=answer == "yes" if answer else None,
        bridge_holds=inputs.number(BRIDGE_HOLDS),
    )


def of_meter(inputs: Inputs) -> Route:
    """A second bridge shares the first one's resistor unless it has its own, but never the value set in it."""
    is_second = _has_two_bridges(inputs)
    return Route(
        readout=METER,
        resistor=METER_RESISTOR if is_second and METER_RESISTOR in inputs.standards else RESISTOR,
        shows="ratio" if inputs.text("meter_in") == "ratio" else "own-unit",
        bridge_holds=inputs.number(METER_BRIDGE_HOLDS if is_second else BRIDGE_HOLDS),
    )
