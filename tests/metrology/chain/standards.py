"""Standards for the chain's tests. Each test works its expected values out by hand from these figures."""

from metrology.chain import Chain, Figures
from metrology.curves.characteristic import Characteristic

# 0.4 Ω/K throughout, so that ohms become kelvins by mental arithmetic.
LINE = Characteristic(model="polynomial", coefficients={"a0": 100.0, "a1": 0.4}, low=-50.0, high=200.0)
UNITS = {"ohmmeter": "Ω", "bridge": "Ω", "resistor": "Ω", "ammeter": "mA", "megohmmeter": "MΩ"}


def standard(kind, **figures):
    facts = {"standard": 1, "name": kind.title(), "serial": kind[:3].upper(), "certificate": 1, "number": "C-1"}
    return Figures(**facts | {"kind": kind, "range_unit": UNITS.get(kind, "°C")} | figures)


def system(**more):
    """A thermometer with its own display and a table."""
    table = [(0.0, -0.02), (100.0, 0.03), (150.0, -0.07)]
    return standard("thermometer", **{"U": 0.02, "drift": 0.006, "corrections": table} | more)


def sensor(**more):
    return standard("thermometer", **{"U": 0.01, "drift": 0.003, "curves": [LINE]} | more)


def indicator(**more):
    figures = {"U": 0.009, "k": 3.0, "drift": 0.002, "resolution": 0.001, "corrections": [(0.0, 0.01), (200.0, -0.03)]}
    return standard("indicator", **figures | more)


def ohmmeter(**more):
    figures = {"U": 0.001, "U_relative": 1e-5, "drift": 0.0008, "corrections": [(100.0, -0.004), (200.0, 0.016)]}
    return standard("ohmmeter", **figures | more)


def bridge(**more):
    return standard("bridge", **{"U": 2e-7, "drift": 3e-7} | more)


def resistor(**more):
    return standard("resistor", **{"U": 1e-6, "drift": 4e-6, "nominal": 100.0, "value": 100.002} | more)


def chain_of(**standards):
    return Chain(standards)


def problems(chain):
    return {key: problem["message"] for key, problem in chain.problems().items()}


def by_name(measurement):
    return {term.name: term for term in measurement.terms}
