"""Thermometers written out from the texts of ITS-90 and IEC 60751, and solved by bisection, not as the product does."""

import math

from metrology import its90

R_TPW = 25.34765
# Each sub-range's coefficients, and temperatures that span it.
SPRTS = {
    4: ({"a": -1.696e-4, "b": -5.441e-5}, (-189, -150, -100, -40, 0)),
    5: ({"a": -1.31e-4, "b": 7.2e-5}, (-38, -20, 0, 15, 29)),
    6: ({"a": -1.196e-4, "b": -2.795e-5, "c": 1.67e-6, "d": 4.404e-5}, (0, 232, 420, 655, 665, 800, 961)),
    7: ({"a": -1.196e-4, "b": -2.795e-5, "c": 1.67e-6}, (0, 157, 232, 420, 660)),
    8: ({"a": -2.1e-4, "b": -1.9e-5}, (0, 100, 232, 419)),
    9: ({"a": 3.1e-5, "b": -2.3e-5}, (0, 80, 157, 231)),
    10: ({"a": -1.8e-4}, (0, 80, 156)),
    11: ({"a": -1.7e-4}, (0, 15, 29)),
}


def sprt_resistance(t, subrange, a, b=0.0, c=0.0, d=0.0):
    W_aluminium = sprt_resistance(660.323, 7, a, b, c) / R_TPW if d else math.inf
    W_r = its90.reference(t)[0]
    low, high = 0.05, 5.0
    for _ in range(60):
        W = (low + high) / 2
        if subrange == 4:
            deviation = a * (W - 1) + b * (W - 1) * math.log(W)
        else:
            deviation = a * (W - 1) + b * (W - 1) ** 2 + c * (W - 1) ** 3 + d * max(W - W_aluminium, 0) ** 2
        low, high = (W, high) if W - deviation < W_r else (low, W)
    return R_TPW * W


def pt100_resistance(t, R0=100.02, A=3.9083e-3, B=-5.775e-7, C=-4.183e-12):
    return R0 * (1 + A * t + B * t**2 + (C * (t - 100) * t**3 if t < 0 else 0))
