"""The entry page of ĐLVN 302, and the worksheet that it fills."""

from statistics import fmean
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Block, Field, Offer, Step
from calibrations.entry.work import Work
from calibrations.procedures import blocks, routes
from calibrations.procedures.blocks import setting, standard
from common.wording import Text, joined, phrase
from instruments.models import Kind
from metrology import its90
from metrology.chain import Route
from metrology.its90 import FIXED_POINTS
from metrology.messages import message
from metrology.procedures.dlvn_302.evaluation import MOST_ANNEALS
from metrology.procedures.dlvn_302.measurement import FEWEST_READINGS
from metrology.procedures.dlvn_302.worksheet import CONFIRMATIONS, SEQUENCE, points_for

INSPECTED = {
    "markings": _("Type, markings, country of origin and technical documents are complete."),
    "sheath": _("The sheath is not cracked, broken or dented."),
}
POINT_NAMES = {
    "Zn": _("Freezing point of zinc"),
    "Sn": _("Freezing point of tin"),
    "Ga": _("Melting point of gallium"),
    "Hg": _("Triple point of mercury"),
    "TPW": _("Triple point of water"),
}
SUBRANGES = {
    "5+8": _("5 and 8: mercury to zinc"),
    "5": _("5: mercury to gallium"),
    "8": _("8: water to zinc"),
}
BRIDGE, RESISTOR = "standard.bridge", "standard.resistor"
CURRENTS = {"i1": 1.0, "i2": 1.414}


def _subranges(inputs: Inputs) -> list[int]:
    chosen = inputs.text("subranges")
    return [int(subrange) for subrange in chosen.split("+")] if chosen in SUBRANGES else []


def anneal_count(inputs: Inputs) -> int:
    return {"2": 2, "3": 3}.get(inputs.text("anneal_count"), 1)


def _grid(inputs: Inputs, title: Text, series: dict[str, str], **more: Any) -> Block:
    unit = "Ω" if inputs.text("readings_in") == "ohm" else ""
    columns = [
        Field(f"{path}.{key}", joined("", name, " · ", mA, " mA"), unit=unit, above=0)
        for path, name in series.items()
        for key, mA in CURRENTS.items()
    ]
    return Block(title, columns=columns, rows=FEWEST_READINGS, holds_readings=True, **more)


def _set_up(inputs: Inputs) -> Step:
    thermometer = [
        setting("nominal_resistance", _("Nominal resistance"), {"25": "25 Ω", "100": "100 Ω"}, required=True),
        setting("subranges", _("Sub-ranges"), SUBRANGES, required=True),
        setting(
            "readings_in", _("Readings are"), {"ratio": _("Ratios to the resistor"), "ohm": _("Ohms")}, required=True
        ),
    ]
    standards = [
        *(standard(p, POINT_NAMES[p], Kind.CELL, fixed_point=p) for p in ("TPW", *points_for(_subranges(inputs)))),
        standard("bridge", _("Resistance bridge"), Kind.BRIDGE),
        standard("resistor", _("Standard resistor"), Kind.RESISTOR),
        routes.held_value_field(asked_if=lambda inputs: inputs.text("readings_in") == "ohm"),
        standard("resistor_bath", _("Bath of the standard resistor"), Kind.BATH),
    ]
    return Step(
        "set-up",
        _("Set-up"),
        [*blocks.conditions(inputs), Block(_("Thermometer"), thermometer), Block(_("Standards"), standards)],
    )


def _inspection(inputs: Inputs) -> Step:
    insulation = [
        Field("insulation.measured", _("Measured"), unit="MΩ", least=0, required=True, may_be_bound=True),
        setting("insulation.required", _("Least, by the maker"), unit="MΩ", least=0, required=True),
        standard("megohmmeter", _("Megohmmeter"), Kind.MEGOHMMETER),
    ]
    measured = Block(_("Insulation resistance (§7.2.1)"), insulation, help=blocks.INSULATION_HELP)
    measured.needed = "always" if "insulation.measured" in inputs.entries else "unless-stopped"
    return Step("inspection", _("Inspection and insulation"), [blocks.inspection("§7.1", INSPECTED), measured])


def _anneal(inputs: Inputs, index: int) -> Step:
    path, title = f"anneals.{index}", phrase("Anneal %(number)s", number=index + 1)
    fields = [
        Field(f"{path}.temperature", _("Temperature"), unit="°C", required=True),
        Field(f"{path}.hours", _("Duration"), unit="h", least=0, required=True),
    ]
    before, after = {f"{path}.before": "TPW0"}, {f"{path}.after": "TPW1"}
    if index == 0:
        fields.append(standard("furnace", _("Furnace"), Kind.FURNACE))
        fields.append(Field("anneal_count", _("Anneals made"), "choice", choices={n: n for n in "123"}))
        grids = [_grid(inputs, _("TPW before and after"), before | after)]
    else:
        anew = _("Leave empty to take the TPW after the previous anneal.")
        grids = [
            _grid(inputs, _("TPW after"), after),
            _grid(inputs, _("TPW before, if measured anew"), before, help=anew, folded=True),
        ]
    annealing = Block(title, fields, help=_("About 4 hours at 450 °C, then cooling in air (§7.2.2)."), waiver=path)
    return Step(f"anneal-{index + 1}", title, [annealing, *grids], path)


def steps(inputs: Inputs) -> list[Step]:
    interval = Field("reading_interval", _("Time between readings"), unit="s", least=0, required=True)
    return [
        _set_up(inputs),
        _inspection(inputs),
        *(_anneal(inputs, index) for index in range(anneal_count(inputs))),
        *(
            Step(
                point.lower(),
                " → ".join(SEQUENCE[point]),
                [_grid(inputs, POINT_NAMES[point], {f"series.{name}": name for name in SEQUENCE[point]})],
                point,
            )
            for point in points_for(_subranges(inputs))
        ),
        blocks.confirmations(CONFIRMATIONS, Block(_("Spacing of the readings"), [interval], waiver="reading_interval")),
    ]


def offers(step: Step, work: Work) -> list[Offer]:
    count = anneal_count(work.inputs)
    is_unstable = any(finding["code"] == "stability" for finding in work.findings("missing"))
    if is_unstable and step.path == f"anneals.{count - 1}" and count < MOST_ANNEALS:
        return [Offer(joined(": ", _("Not stable yet"), _("Anneal again")), {"anneal_count": str(count + 1)})]
    return []


def before_path(inputs: Inputs, index: int) -> str:
    """The TPW after one anneal is the TPW before the next, unless it was measured anew."""
    own = f"anneals.{index}.before"
    return f"anneals.{index - 1}.after" if index and not inputs.rows(f"{own}.i1", f"{own}.i2") else own


def _through_the_bridge(inputs: Inputs, readings: list[float], point: str, in_ratios: bool = False) -> float:
    """The factor that corrects the bridge's readings at a fixed point."""
    route = Route(
        readout=BRIDGE,
        resistor=RESISTOR,
        shows="ratio" if in_ratios else "ohm",
        bridge_holds=inputs.number(routes.BRIDGE_HOLDS) if inputs.text("readings_in") == "ohm" else None,
    )
    R_TPW = inputs.number("nominal_resistance") or 25.0
    sensitivity = R_TPW * its90.reference(FIXED_POINTS[point])[1]
    measured = inputs.chain.measure(route, readings, kelvins_per_unit=1 / sensitivity)
    return 1 + measured.correction / fmean(measured.readings) if measured.correction else 1.0


def _series(inputs: Inputs, path: str, point: str = "TPW") -> dict[str, list[float]]:
    """Ratios stay ratios: the calculation multiplies them by the resistor's certified value."""
    series = {key: inputs.series(f"{path}.{key}") for key in CURRENTS}
    factor = _through_the_bridge(inputs, series["i1"], point, inputs.text("readings_in") == "ratio")
    return {key: [factor * reading for reading in readings] for key, readings in series.items()}


def _cell(inputs: Inputs, point: str) -> dict[str, Any] | None:
    key = inputs.places[f"cells.{point}"] = f"standard.{point}"
    inputs.chain.measure(Route(sensor=key))
    figures, cell = inputs.chain.take_largest(key, "calibration", "drift", "immersion"), inputs.standard(key)
    if figures is None or cell is None:
        return None
    if cell.value and cell.U is not None and abs(cell.value) > cell.U:
        inputs.cautions[key] = message("Its certified difference exceeds its U, and ĐLVN 302 applies none.")
    return figures | {"immersion_depth": cell.immersion_depth, "correction": cell.offset or None}


def _resistor(inputs: Inputs) -> dict[str, Any] | None:
    figures, resistor = inputs.chain.take_largest(RESISTOR, "calibration"), inputs.standard(RESISTOR)
    if figures is None or resistor is None:
        return None
    return figures | {
        "nominal": resistor.nominal,
        "value": resistor.value,
        "temperature_coefficient": resistor.temperature_coefficient,
    }


def build(inputs: Inputs) -> dict[str, Any]:
    points, count = points_for(_subranges(inputs)), anneal_count(inputs)
    inputs.places |= {role: f"standard.{role}" for role in ("bridge", "resistor", "resistor_bath")}
    inputs.places |= {f"anneals.{index}.before": before_path(inputs, index) for index in range(1, count)}
    inputs.places[f"anneals.{count}"] = f"anneals.{count - 1}.hours"
    anneals: list[dict[str, Any]] = [
        {"before": _series(inputs, before_path(inputs, index)), "after": _series(inputs, f"anneals.{index}.after")}
        | inputs.numbers(f"anneals.{index}", "temperature", "hours")
        for index in range(count)
    ]
    inputs.standard("standard.furnace", *(anneal["temperature"] for anneal in anneals if "temperature" in anneal))
    megohms = inputs.megohms("insulation.measured")
    blocks.megohmmeter(inputs, [] if megohms is None else [megohms])
    nominal = inputs.number("nominal_resistance")
    series = {}
    for point in points:
        at_point, at_tpw = SEQUENCE[point]
        series[at_point] = _series(inputs, f"series.{at_point}", point)
        series[at_tpw] = _series(inputs, f"series.{at_tpw}")
        if nominal and not series[at_point]["i1"]:
            # A bridge that won't reach a point is better known before its plateau is spent.
            inputs.standard(BRIDGE, nominal * its90.reference(FIXED_POINTS[point])[0])
    return blocks.common_part(inputs, INSPECTED, CONFIRMATIONS) | {
        "nominal_resistance": nominal,
        "subranges": _subranges(inputs),
        "insulation": blocks.insulation(inputs, "insulation"),
        "cells": {point: _cell(inputs, point) for point in (*points, "TPW")},
        "bridge": inputs.chain.take_largest(BRIDGE, "calibration"),
        "resistor": _resistor(inputs),
        "resistor_bath": inputs.chain.medium("standard.resistor_bath"),
        "readings_in": inputs.text("readings_in") or None,
        "reading_interval": inputs.number("reading_interval"),
        "anneals": anneals,
        "series": series,
    }
