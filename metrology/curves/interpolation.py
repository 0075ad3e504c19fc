"""Reading between the points of a certificate's table, and never beyond them."""

from collections.abc import Sequence

import numpy as np

from metrology.curves.characteristic import OutOfRangeError
from metrology.limits import inside


def interpolate(points: Sequence[tuple[float, float]], x: float, margin: float = 0.0) -> float:
    """Linear between the (x, y) points. Within `margin` of an end, that end's own value holds."""
    if not points:
        raise OutOfRangeError
    xs, ys = zip(*sorted(points), strict=True)
    if not inside(x, xs[0] - margin, xs[-1] + margin):
        raise OutOfRangeError
    return float(np.interp(x, xs, ys))
