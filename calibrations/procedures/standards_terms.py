"""The terms that a point's budget takes from the chosen standards, each at that point's own values."""

import math
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.procedures import blocks
from calibrations.procedures.blocks import REFERENCE
from common.wording import Text, phrase
from instruments.figures import Figures
from instruments.models import Kind
from instruments.models.standards import RELATIVE_KINDS
from metrology.budget import DIVISORS
from metrology.messages import translatable
from metrology.procedures.dlvn_302.uncertainty import IMMERSION_COEFFICIENTS

Terms = list[dict[str, Any]]
_OF_REFERENCE = (
    translatable("Calibration of the reference"),
    translatable("Drift of the reference"),
    translatable("Resolution of the reference"),
)
_OF_READOUT = (
    translatable("Calibration of the readout"),
    translatable("Drift of the readout"),
    translatable("Resolution of the readout"),
)
_OF_METER = (
    translatable("Calibration of the meter"),
    translatable("Drift of the meter"),
    translatable("Resolution of the meter"),
)
_OF_RESISTOR = (translatable("Standard resistor"), translatable("Drift of the standard resistor"), "")
_OF_CELL = (translatable("Fixed-point cell"), translatable("Drift of the cell"), "")


def _rectangular(name: str, half_width: float, source: str = "", **more: Any) -> dict[str, Any]:
    return {"name": name, "distribution": "rectangular", "half_width": half_width, "source": source, **more}


def _lacks(inputs: Inputs, key: str, standard: Figures, figure: Text) -> None:
    text = phrase("%(standard)s has no %(figure)s on record. A manager can add it.", standard=standard, figure=figure)
    inputs.errors.setdefault(key, text)


def _of(
    inputs: Inputs, key: str, names: tuple[str, str, str], x: float, correction: float | None, gain: float = 1
) -> Terms:
    """A standard's certificate, drift and resolution where it reads x."""
    standard = inputs.standard(key)
    if not standard or not standard.certificate:
        return []
    scale, U = abs(x) if standard.kind in RELATIVE_KINDS else 1.0, standard.U_at(x)
    if U is None or standard.drift is None:
        _lacks(inputs, key, standard, "U" if U is None else _("drift"))
        return []
    certified = {"distribution": "normal", "U": U * scale, "k": standard.k, "estimate": (correction or 0.0) * scale}
    terms = [
        {"name": names[0], **certified, "source": standard.source},
        _rectangular(names[1], standard.drift * scale, standard.drift_source),
    ]
    in_its_own_unit = key != REFERENCE or not blocks.reads_ohms(inputs)
    if standard.resolution and names[2] and in_its_own_unit:
        terms.append(_rectangular(names[2], standard.resolution / 2, standard.serial, shared=False))
    return [term | {"sensitivity": gain} for term in terms]


def _of_meter(inputs: Inputs, key: str, names: tuple[str, str, str], x: float, gain: float = 1) -> Terms:
    meter = inputs.standard(key, x)
    if meter is None:
        return []
    terms = _of(inputs, key, names, x, meter.correction_at(x), gain)
    if meter.kind == Kind.BRIDGE and (resistor := inputs.standard("standard.resistor")):
        terms += _of(inputs, "standard.resistor", _OF_RESISTOR, x, resistor.offset, gain)
    return terms


def settle_resistor(inputs: Inputs) -> None:
    """It serves a bridge only."""
    meters = (inputs.standard(f"standard.{role}") for role in ("meter", "readout"))
    if not any(meter and meter.kind == Kind.BRIDGE for meter in meters):
        inputs.set_aside("standard.resistor")
    elif not inputs.standard("standard.resistor"):
        inputs.cautions["standard.resistor"] = _("None is chosen, so the bridge's own U must cover its resistor.")


def of_readout(inputs: Inputs, t: float) -> Terms:
    """In kelvin, for what the reference is read with."""
    reference, readout = inputs.standard(REFERENCE), inputs.standard("standard.readout")
    if not readout or not reference:
        return []
    if readout.kind == Kind.INDICATOR:
        return _of_meter(inputs, "standard.readout", _OF_READOUT, t)
    if curve := reference.curve_at(t):
        R, slope = curve.at(t)
        return _of_meter(inputs, "standard.readout", _OF_READOUT, R, 1 / slope)
    inputs.errors.setdefault(
        "standard.readout", _("Without the reference's coefficients, ohms can't be turned into kelvins.")
    )
    return []


def by_comparison(inputs: Inputs, t: float) -> Terms:
    return _of(inputs, REFERENCE, _OF_REFERENCE, t, blocks.reference_correction(inputs, t)) + of_readout(inputs, t)


def correction_of(terms: Terms) -> float:
    return math.fsum(term["sensitivity"] * term.get("estimate", 0.0) for term in terms)


def u_of(terms: Terms) -> float:
    sizes = (term["U"] / term["k"] if "U" in term else term["half_width"] / DIVISORS["rectangular"] for term in terms)
    return math.hypot(*(term["sensitivity"] * size for term, size in zip(terms, sizes, strict=True)))


def at_fixed_point(inputs: Inputs, key: str, cell: Figures) -> Terms:
    terms = _of(inputs, key, _OF_CELL, 0.0, (cell.value or 0.0) + cell.offset)
    if cell.immersion_depth is None:
        _lacks(inputs, key, cell, _("immersion depth"))
        return terms
    head = cell.immersion_depth * abs(IMMERSION_COEFFICIENTS[cell.fixed_point])
    return [*terms, _rectangular(translatable("Hydrostatic head"), head, cell.serial)]


def of_indication(inputs: Inputs, unit: str, value: float) -> Terms:
    if unit != "°C":
        return _of_meter(inputs, "standard.meter", _OF_METER, value)
    resolution = inputs.number("resolution")
    return [_rectangular(translatable("Resolution"), resolution / 2, shared=False)] if resolution else []
