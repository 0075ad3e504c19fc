"""A resistance thermometer's slope where only its calibration points are known."""

import math
from collections.abc import Sequence

from metrology.its90 import KELVIN

_DISTINCT = 1.0  # K: closer points tell more of their noise than of the slope


def slope_between_points(points: Sequence[tuple[float, float]], t: float) -> float:
    """dR/dt at the point nearest to t, from that (t, R) and its nearest distinct neighbour."""
    (t1, R1), *others = sorted(points, key=lambda point: abs(point[0] - t))
    distinct = [point for point in others if abs(point[0] - t1) > _DISTINCT]
    if not distinct:
        raise ArithmeticError("one temperature gives no slope")
    t2, R2 = distinct[0]
    chord = (R2 - R1) / (t2 - t1)
    if chord > 0:
        return chord
    # A thermistor falls exponentially, so that a chord can be wrong many times over: use its β.
    T1, T2 = t1 + KELVIN, t2 + KELVIN
    beta = math.log(R1 / R2) / (1 / T1 - 1 / T2)
    return -beta * R1 / T1**2
