"""Worksheets for the tests to start from, and ways to look at their results."""

import json
from pathlib import Path

from pydantic import TypeAdapter

from metrology import evaluate
from metrology.results import AnyResult

FOLDER = Path(__file__).parent / "cases"
RESULT = TypeAdapter(AnyResult)
ROOM = {"environment": {"temperature": 23, "humidity": 50}, "inspection_passed": True}
ALL_CHECKS = {
    "target_uncertainty": 0.05,
    "sensor": {"nominal_resistance": 100},
    "insulation": {"measured": 5e8},
    "ageing": {"ice_point": [100.011, 100.013]},
    "bath_log": {"minutes": 25, "thermometers": [[0, 0.001], [0.002, 0.002]]},
    "immersion": {"depth": 150, "full": 212.088, "reduced": 212.087},
    "connection": {"wires": 3, "loop_resistance": 0.04},
    "thermal_emf": {"forward": 100.012, "reverse": 100.01},
    "self_heating": {"current_1": 1, "value_1": 100.01, "current_2": 2, "value_2": 100.016, "extrapolate": True},
    "hot_insulation": {"measured": 5e7},
    "asymmetry": {"forward": 100.012, "reverse": 100.011},
    "hysteresis": {"rising": 138.5, "falling": 138.504},
    "conformity": {"rule": "four-outcomes", "tolerance_class": "B"},
}


def case_names():
    return sorted(path.stem for path in FOLDER.glob("*.json") if not path.name.endswith(".expected.json"))


def case(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def result_of(sheet):
    """The result, which must have just the keys and kinds of values that its type names."""
    result = evaluate(sheet)
    assert RESULT.validate_python(result, strict=True, extra="forbid") == result
    return result


def around(mean, step, n=10):
    """Readings in turn `step` above and below their mean. For an even n, the mean's u is step/√(n − 1)."""
    return [mean + step * (-1) ** index for index in range(n)]


def paths(node, path=()):
    """The path of each key in a worksheet, and of the first few items of each list."""
    children = node.items() if isinstance(node, dict) else list(enumerate(node))[:4] if isinstance(node, list) else ()
    return [found for key, child in children for found in ((*path, key), *paths(child, (*path, key)))]


def said(result, *codes):
    """The findings, or those with these codes, each as `kind code @field: message`."""
    chosen = [finding for finding in result["findings"] if not codes or finding["code"] in codes]
    return ["{kind} {code} @{field}: {message}".format(**finding) for finding in chosen]


def limits(result):
    """Each comparison by name, as (value, unit, low, high, met)."""
    keys = ("value", "unit", "low", "high", "met")
    return {limit["name"]["message"]: tuple(limit[key] for key in keys) for limit in result["limits"]}


def rows(budget, *keys):
    return [tuple(row[key] for key in keys) for row in budget["terms"]]
