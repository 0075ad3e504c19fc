"""Functions of version 0.1 that programs may call. The chain answers them; no procedure uses them."""

import math
from dataclasses import replace
from typing import Any

from calibrations.entry.inputs import Inputs
from calibrations.procedures import routes
from instruments.figures import Figures
from metrology.budget import DIVISORS
from metrology.chain import Route

Terms = list[dict[str, Any]]


def by_comparison(inputs: Inputs, t: float) -> Terms:
    return [term.as_row() for term in inputs.chain.measure(routes.of_reference(inputs), (), t).terms]


def of_readout(inputs: Inputs, t: float) -> Terms:
    route = routes.of_reference(inputs)
    return [term.as_row() for term in inputs.chain.measure(route, (), t).terms if term.key != route.sensor]


def at_fixed_point(inputs: Inputs, key: str, cell: Figures) -> Terms:
    return [term.as_row() for term in inputs.chain.measure(Route(sensor=key)).terms]


def of_indication(inputs: Inputs, unit: str, value: float) -> Terms:
    from calibrations.procedures.dkd_r_5_1.building import display_terms

    if unit == "°C":
        return display_terms(inputs)
    route = replace(routes.of_meter(inputs), shows="own-unit")
    return [term.as_row() for term in inputs.chain.measure(route, [value]).terms]


def settle_resistor(inputs: Inputs) -> None:
    meters = (inputs.standards.get(key) for key in (routes.METER, routes.READOUT))
    if not any(meter and meter.kind == "bridge" for meter in meters):
        inputs.set_aside(routes.RESISTOR)


def correction_of(terms: Terms) -> float:
    return math.fsum(term["sensitivity"] * term.get("estimate", 0.0) for term in terms)


def u_of(terms: Terms) -> float:
    sizes = (term["U"] / term["k"] if "U" in term else term["half_width"] / DIVISORS["rectangular"] for term in terms)
    return math.hypot(*(term["sensitivity"] * size for term, size in zip(terms, sizes, strict=True)))
