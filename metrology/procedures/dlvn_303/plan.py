"""§7.2.1 of ĐLVN 303: which points, and in which order."""

import math
from itertools import pairwise

from metrology.limits import above, inside
from metrology.messages import brief, message
from metrology.procedures.dlvn_303.permitted_error import OVERRUN_DIVISIONS
from metrology.report import Report

FEWEST_POINTS = 3
MOST_DIVISIONS_APART = 100
SCOPE, COARSEST_DIVISION = (-40.0, 420.0), 0.5  # °C, §1
_ROUND_STEPS = (50, 25, 20, 15, 10, 5, 4, 3, 2.5, 2, 1, 0.5, 0.2, 0.1)


def in_scope(nominals: list[float], division: float) -> bool:
    return not above(division, COARSEST_DIVISION) and all(inside(t, *SCOPE) for t in nominals)


def in_order(nominals: list[float]) -> list[float]:
    """0 °C first, then down through the points below it, then up through those above."""
    return sorted(nominals, key=lambda t: (t > 0, abs(t)))


def propose(scale_min: float, scale_max: float, division: float) -> tuple[list[float], float] | None:
    """Evenly spaced round points that cover most of the scale, and the point of the closing recheck."""
    low, high = max(scale_min, SCOPE[0]), min(scale_max, SCOPE[1])
    plans = []
    for step in _ROUND_STEPS:
        on_a_mark = abs(step / division - round(step / division)) < 1e-9
        if on_a_mark and not above(step, MOST_DIVISIONS_APART * division):
            multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
            if FEWEST_POINTS <= len(multiples) <= 60:
                plans.append([round(step * multiple, 9) + 0.0 for multiple in multiples])
    if not plans:
        return None
    points = next((plan for plan in plans if _covers(plan, low, high, division)), plans[0])
    return in_order(points), 0.0 if 0 in points else points[len(points) // 2]


def _covers(points: list[float], low: float, high: float, division: float) -> bool:
    overrun = OVERRUN_DIVISIONS * division
    return not above(min(points) - low, overrun) and not above(high - max(points), overrun)


def check_plan(nominals: list[float], scale_min: float, scale_max: float, division: float, report: Report) -> None:
    """An auxiliary 0 °C mark lies off the main scale, so it takes no part in the spacing."""
    main = sorted({t for t in nominals if inside(t, scale_min, scale_max)})
    steps = [later - earlier for earlier, later in pairwise(main)]
    if len(main) < FEWEST_POINTS:
        text = message("§7.2.1: %(count)s points lie on the scale; at least three are required.", count=len(main))
        report.deviation("point-plan", "points", text)
    if steps and max(steps) - min(steps) > 1e-9:
        text = message(
            "§7.2.1: the points are not evenly spaced; the steps run from %(least)s to %(most)s °C.",
            least=brief(min(steps), 6),
            most=brief(max(steps), 6),
        )
        report.deviation("point-plan", "points", text)
    if steps and above(max(steps), MOST_DIVISIONS_APART * division):
        text = message("§7.2.1: a step of %(step)s °C is more than 100 divisions.", step=brief(max(steps), 6))
        report.deviation("point-plan", "points", text)
    if not _lawful_order(nominals):
        text = message("§7.2.1: the points should start at 0 °C and move away from it, without turning back.")
        report.warning("point-order", "points", text)
    if main and not _covers(main, scale_min, scale_max, division):
        text = message(
            "The points cover only %(low)s to %(high)s °C of the scale; the certificate will say so.",
            low=main[0],
            high=main[-1],
        )
        report.warning("scale-uncovered", "points", text)
    if inside(0, scale_min, scale_max) and 0 not in nominals:
        report.warning("no-zero-point", "points", message("§7.2.1: the scale has a 0 °C mark, but no point there."))


def _lawful_order(nominals: list[float]) -> bool:
    negative, positive = [t for t in nominals if t < 0], [t for t in nominals if t > 0]
    starts_at_zero = 0 not in nominals or nominals[0] == 0
    return starts_at_zero and negative == sorted(negative, reverse=True) and positive == sorted(positive)
