"""The worksheet of DKD-R 5-1, from its entries."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.procedures import blocks, routes
from calibrations.procedures.blocks import MEGOHMMETER
from calibrations.procedures.dkd_r_5_1 import channels, checks, terms
from calibrations.procedures.dkd_r_5_1 import sensor as sensor_question
from calibrations.procedures.dkd_r_5_1.entry import CONFIRMATIONS, INSPECTED, is_at_fixed_point, own_points, unit_of
from common.wording import phrase
from instruments.models import Kind
from metrology.chain import Measurement, Route
from metrology.messages import translatable

CELL_TOLERANCE = 1.0  # K: a plan may say 232 °C for tin


def _quantity(inputs: Inputs, key: str) -> dict[str, Any]:
    readings, mean = inputs.series(key), inputs.number(f"{key}_mean")
    if mean is not None and readings:
        inputs.errors[f"{key}_mean"] = _("Give either the readings or their mean, not both.")
    if mean is None or readings:
        return {"readings": readings}
    n = inputs.number(f"{key}_n")
    return {"mean": mean, "u": inputs.number(f"{key}_u"), "n": n and round(n)}


def _rows(inputs: Inputs, measured: Measurement, automatic: bool) -> list[dict[str, Any]]:
    """Annex A takes every term of the chain."""
    return [term.as_row() for term in inputs.chain.take(measured.terms)] if automatic else []


def _measure(
    inputs: Inputs, route: Route, quantity: dict[str, Any], nominal: float, automatic: bool
) -> tuple[dict[str, Any], float]:
    """The quantity with the chain's terms, its ratios turned into ohms; and where the bath's figures are taken."""
    measured = inputs.chain.measure(
        route, quantity["readings"] if "readings" in quantity else [quantity["mean"]], nominal
    )
    if "readings" in quantity or not measured.readings:
        quantity = {"readings": measured.readings}
    else:
        quantity = quantity | {"mean": measured.readings[0], "u": quantity["u"] and quantity["u"] * measured.scale}
    return quantity | {"terms": _rows(inputs, measured, automatic)}, measured.place


def _temperature(inputs: Inputs, row: int, t: float, automatic: bool) -> dict[str, Any]:
    """A point's reference, and its bath or fixed point."""
    key = blocks.medium_key(inputs, row)
    medium = inputs.standard(key)
    in_cell = medium is not None and medium.kind == Kind.CELL
    if is_at_fixed_point(inputs, row) != in_cell:
        inputs.errors[f"plan.method.{row}"] = _("A fixed point needs a cell, and a comparison a bath.")
    elif medium and in_cell:
        cell = inputs.chain.measure(Route(sensor=key))
        if abs(cell.place - t) > CELL_TOLERANCE:
            inputs.errors[f"plan.nominal.{row}"] = phrase("This cell stands at %(t)s °C.", t=cell.place)
        reference = {"mean": cell.place, "u": 0.0, "terms": _rows(inputs, cell, automatic)}
        return {"fixed_point": medium.fixed_point, "reference": reference}
    elif medium is None:
        inputs.errors.setdefault(key, _("Choose the bath."))

    quantity, route = _quantity(inputs, f"points.{row}.reference"), routes.of_reference(inputs)
    if "mean" in quantity and blocks.reads_ohms(inputs):
        # A mean is always given in °C, so the instrument has used the coefficients already.
        route = replace(route, shows="own-unit", readout_holds_coefficients=True)
    reference, place = _measure(inputs, route, quantity, t, automatic)
    bath = inputs.chain.medium(key, place)
    return {"reference": reference, "bath": bath if automatic else None}


def display_terms(inputs: Inputs) -> list[dict[str, Any]]:
    """The resolution of a thermometer that shows °C."""
    resolution = inputs.number("resolution")
    if not resolution:
        return []
    name = translatable("Resolution")
    return [{"name": name, "distribution": "rectangular", "half_width": resolution / 2, "source": "", "shared": False}]


def _indication(inputs: Inputs, key: str, unit: str, automatic: bool) -> dict[str, Any]:
    quantity = _quantity(inputs, key)
    if unit == "°C":
        return quantity | {"terms": display_terms(inputs) if automatic else []}
    return _measure(inputs, routes.of_meter(inputs), quantity, 0.0, automatic)[0]


def _points(inputs: Inputs, unit: str, automatic: bool) -> list[dict[str, Any]]:
    temperatures = {row: _temperature(inputs, row, t, automatic) for row, t in own_points(inputs).items()}
    typed = list(terms.typed(inputs, list(blocks.planned(inputs).values())))
    points = []
    for index, (channel, row, t) in enumerate(channels.readings(inputs)):
        at, key = f"points.{index}", channel.key_at(row)
        inputs.places |= {f"{at}.indication": key, f"{at}.indication.u": f"{key}_u"}
        inputs.places[f"{at}.reference.u"] = f"points.{row}.reference_u"
        inputs.places |= {at: f"points.{row}", f"{at}.bath": blocks.medium_key(inputs, row)}
        inputs.places[f"{at}.sensitivity"] = f"plan.sensitivity.{row}"
        point = {
            "channel": channel.name or None,
            "nominal": t,
            "before_adjustment": bool(inputs.text(f"plan.stage.{row}")),
            "sensitivity": (inputs.number(f"plan.sensitivity.{row}") or None) if unit != "°C" else None,
            "indication": _indication(inputs, key, unit, automatic),
            **deepcopy(temperatures[row]),  # read once for all channels, but each adds the typed terms to its copy
        }
        for quantity, only_at, term in typed:
            if only_at in (None, t):
                point[quantity]["terms"].append(term)
        points.append(point)
    return points


def _nominal_curve(inputs: Inputs, unit: str) -> dict[str, Any]:
    if unit == "Ω":
        material = inputs.text("sensor.material")
        sensor = inputs.numbers("sensor", "nominal_resistance", *["beta"] * (material == "thermistor"))
        known = material and "nominal_resistance" in sensor
        return {"sensor": {"material": material, **sensor} if known else None, "current": inputs.number("current")}
    span = inputs.numbers("transmitter", "temperature_low", "temperature_high", "output_low", "output_high")
    if unit == "°C" or len(span) < 4:
        return {}
    for name in ("temperature", "output"):
        if span[f"{name}_low"] == span[f"{name}_high"]:
            inputs.errors[f"transmitter.{name}_high"] = _("The two ends of the span must differ.")
            return {}
    return {"transmitter": span}


def _curve(inputs: Inputs) -> dict[str, Any]:
    curve, degree = inputs.text("curve"), inputs.text("curve_options.degree")
    subrange = inputs.text("curve_options.subrange")
    options = {
        "weighted": inputs.text("curve_options.weighted") == "yes",
        "hold_C": curve == "callendar-van-dusen" and inputs.text("curve_options.hold_C") == "yes",
        "degree": int(degree) if degree and curve in ("polynomial", "its-90") else None,
        "subrange": int(subrange) if curve == "its-90" and subrange else None,
        "origin": inputs.number("curve_options.origin") if curve == "polynomial" else None,
    }
    return {"curve": curve, "curve_options": options} if curve else {}


def _conformity(inputs: Inputs) -> dict[str, Any] | None:
    asked, rule = inputs.text("conformity.tolerance_class"), inputs.text("conformity.rule")
    if asked != "stated":
        return {"rule": rule, "tolerance_class": asked} if asked and rule else None
    stated = inputs.numbers("conformity", "tolerance", "tolerance_per_degree")
    return {"rule": rule, **stated} if rule and "tolerance" in stated else None


def _settle_side_standards(inputs: Inputs) -> None:
    """Choices are carried over from the last session; a certificate must name those that served, and no others."""
    measured = [MΩ for key in ("insulation", "hot_insulation") if (MΩ := inputs.megohms(f"{key}.measured"))]
    if not measured:
        inputs.set_aside(MEGOHMMETER)
    elif not blocks.megohmmeter(inputs, measured):
        inputs.errors.setdefault(MEGOHMMETER, _("Choose one of the options."))
    blocks.set_aside_unused_baths(inputs, own_points(inputs))


def build(inputs: Inputs) -> dict[str, Any]:
    unit, automatic = unit_of(inputs), inputs.text("automatic_terms") != "no"
    _settle_side_standards(inputs)
    inputs.places |= {"points": "plan.nominal", "confirmations.standards_terms": "automatic_terms"}
    inputs.places["sensor_kind"] = sensor_question.KEY
    sheet = blocks.common_part(inputs, INSPECTED, CONFIRMATIONS)
    sheet["confirmations"]["standards_terms"] = automatic
    sheet |= {
        "output": inputs.text("output") or None,
        "sensor_kind": sensor_question.kind(inputs),
        **_nominal_curve(inputs, unit),
        "target_uncertainty": inputs.number("target_uncertainty"),
        "reference_characteristics": blocks.reference_curves(inputs),
        "coverage": inputs.text("coverage") or None,
        **_curve(inputs),
        "conformity": _conformity(inputs),
        **checks.build(inputs, unit, automatic),
        **channels.build(inputs),
        "points": _points(inputs, unit, automatic),
    }
    if not automatic:
        inputs.chain.hand_over()
    return sheet
