"""`metrology` beside GTC, suncal and numpy, on the budget of DKD-R 5-1 Annex A.3."""

import json
import math
from pathlib import Path
from typing import Any

import GTC
import numpy as np
import suncal

from benchmarks.timing import heading, medians, row
from metrology import evaluate, monte_carlo

CASES = Path(__file__).parent.parent / "tests/metrology/cases"
ANNEX = json.loads((CASES / "dkd-published-a3-ohmmeter.json").read_text())
POINT = ANNEX["points"][0]


def with_gtc() -> float:
    """The same figures as a result holds: u, each term's contribution, the degrees of freedom and U."""

    def quantity(given: dict[str, Any]) -> Any:
        total = GTC.ureal(given["mean"], given["u"], given["n"] - 1, label="reading")
        for term in given["terms"]:
            u = term["U"] / term["k"] if "U" in term else GTC.type_b.uniform(term["half_width"])
            total += term.get("sensitivity", 1) * GTC.ureal(0, u, label=term["name"])
        return total

    t = quantity(POINT["reference"])
    R = quantity(POINT["indication"]) - POINT["sensitivity"] * (t - t.x)
    GTC.reporting.budget(R, trim=0), R.df, t.u
    return float(2 * R.u)


def suncal_model() -> Any:
    inputs = []
    for name, c in (("reference", POINT["sensitivity"]), ("indication", 1)):
        inputs.append((c, {"dist": "normal", "std": POINT[name]["u"], "df": POINT[name]["n"] - 1}))
        for term in POINT[name]["terms"]:
            spread = {"std": term["U"] / term["k"]} if "U" in term else {"dist": "uniform", "a": term["half_width"]}
            inputs.append((c * term.get("sensitivity", 1), spread))
    model = suncal.Model("R = " + " + ".join(f"{c}*x{index}" for index, (c, _) in enumerate(inputs)))
    for index, (_, spread) in enumerate(inputs):
        model.var(f"x{index}").measure(0).typeb(**spread)
    return model


def with_suncal() -> float:
    return float(2 * suncal_model().calculate_gum().uncertainty["R"])


def draw_alone(terms: list[dict[str, Any]]) -> None:
    generator = np.random.default_rng(1)
    for term in terms:
        if term["dof"]:
            generator.standard_t(term["dof"], monte_carlo.TRIALS)
        elif term["distribution"] == "normal":
            generator.standard_normal(monte_carlo.TRIALS)
        else:
            generator.random(monte_carlo.TRIALS)


def repeated(value: Any, times: int) -> Any:
    if isinstance(value, list):
        return [repeated(item, times) for item in value]
    if isinstance(value, dict):
        return {key: item * times if key in ("i1", "i2") else repeated(item, times) for key, item in value.items()}
    return value


def main() -> None:
    budget, model = evaluate(ANNEX)["budgets"][0], suncal_model()
    if not all(math.isclose(rival(), budget["U"], rel_tol=1e-6) for rival in (with_gtc, with_suncal)):
        raise SystemExit("The three calculations disagree.")
    heading("Work", "Labsite (ms)", "Other (ms)", "Labsite ÷ other")
    sprt = json.loads((CASES / "302-both-subranges.json").read_text())
    longer = repeated(sprt, 10)
    for name, rounds, ours, theirs in (
        ("Annex A.3, against GTC", 3000, lambda: evaluate(ANNEX), with_gtc),
        ("Annex A.3, against suncal", 15, lambda: evaluate(ANNEX), with_suncal),
        (
            "Monte Carlo, against suncal",
            7,
            lambda: monte_carlo.check(budget),
            lambda: model.monte_carlo(samples=monte_carlo.TRIALS).expanded(),
        ),
        (
            "Monte Carlo, against numpy's draws",
            15,
            lambda: monte_carlo.check(budget),
            lambda: draw_alone(budget["terms"]),
        ),
        ("SPRT with ten times the readings, against the SPRT", 100, lambda: evaluate(longer), lambda: evaluate(sprt)),
    ):
        mine, other = medians(rounds, ours, theirs)
        row(name, mine, other, mine / other)
