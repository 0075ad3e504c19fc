"""Published examples, for an installation to show what it computes beside what others printed."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from metrology import its90
from metrology.curves import fitting
from metrology.curves.nominal import Sensor
from metrology.evaluation import evaluate


class Comparison(NamedTuple):
    source: str
    quantity: str
    expected: float
    computed: float
    tolerance: float

    @property
    def agrees(self) -> bool:
        return abs(self.computed - self.expected) <= self.tolerance


def _normal(name: str, U: float, **more: float) -> dict[str, Any]:
    return {"name": name, "distribution": "normal", "U": U, "k": 2, **more}


def _rectangular(**half_widths: float) -> list[dict[str, Any]]:
    return [{"name": name, "distribution": "rectangular", "half_width": width} for name, width in half_widths.items()]


def annex_a(table: str) -> dict[str, Any]:
    """The worksheet of DKD-R 5-1's table A.2, A.3, A.4 or A.5. All rest on the temperature of A.1."""
    of_temperature = [
        *(_normal("Kal", 0.015), _normal("R", 0.000129, sensitivity=10), _normal("Br", 0.003)),
        *_rectangular(Drift=0.006, WaN=0.002, Hom=0.008, Stab=0.006),
    ]
    output, sensitivity, mean, u, terms = {
        "A.2": ("resistance", 0.4, 168.432, 0.0022, [_normal("R", 0.0005), _normal("Br", 0.0003)]),
        "A.3": (
            "resistance",
            0.4,
            168.43,
            0.005,
            [_normal("Ohm", 0.02), *_rectangular(Drift=0.02, Auf=0.005, Hys=0.011)],
        ),
        "A.4": ("temperature", None, 180.25, 0.0, _rectangular(Auf=0.005)),
        "A.5": (
            "current",
            0.05,
            13.103,
            0.0017,
            [_normal("AK", 0.0018, estimate=0.0022), *_rectangular(AD=0.002, Um=0.006, EW=0.008)],
        ),
    }[table]
    point = {
        "reference": {"mean": 180.234, "u": 0.0012, "n": 10, "terms": of_temperature},
        "indication": {"mean": mean, "u": u, "n": 10, "terms": terms},
        "sensitivity": sensitivity,
    }
    room = {"temperature": 23, "humidity": 50}
    return {
        "procedure": "dkd-r-5-1",
        "environment": room,
        "inspection_passed": True,
        "output": output,
        "points": [point],
    }


def _of_annex_a() -> Iterator[Comparison]:
    points = {table: evaluate(annex_a(table))["points"][0] for table in ("A.2", "A.3", "A.4", "A.5")}
    yield Comparison("DKD-R 5-1 A.1", "u(t) / K", 0.0103, points["A.2"]["u_temperature"], 0.00005)
    for table, key, name, expected, tolerance in (
        ("A.2", "u", "u(R) / Ω", 0.00466, 0.00005),  # printed from rounded terms
        ("A.2", "U", "U(R) / Ω", 0.0094, 0.00005),
        ("A.3", "u", "u(R) / Ω", 0.018, 0.00005),
        ("A.3", "U_kelvin", "U / K", 0.09, 0.005),
        ("A.4", "value", "K(t) / K", -0.016, 0.0005),
        ("A.4", "u", "u(K) / K", 0.0107, 0.00005),
        ("A.5", "value", "i / mA", 13.1052, 0.00005),
        ("A.5", "U", "U(i) / mA", 0.0124, 0.00005),
    ):
        yield Comparison(f"DKD-R 5-1 {table}", name, expected, points[table][key], tolerance)


def _of_gum_h3() -> Iterator[Comparison]:
    t = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
    b = [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]
    fit = fitting.Fit(fitting.polynomial(1, origin=20), t, b)
    line, u = fit.curve.coefficients, fit.coefficient_uncertainties()
    for name, expected, computed, tolerance in (
        ("y1 / °C", -0.1712, line["a0"], 0.00005),
        ("u(y1) / °C", 0.0029, u["a0"], 0.00005),
        ("y2", 0.00218, line["a1"], 0.000005),
        ("u(y2)", 0.00067, u["a1"], 0.000005),
        ("b(30 °C) / °C", -0.1494, fit.curve.at(30)[0], 0.00005),
        ("u(b(30 °C)) / °C", 0.0041, fit.u_at(30), 0.00005),
    ):
        yield Comparison("JCGM 100 (GUM) H.3", name, expected, computed, tolerance)


def comparisons() -> list[Comparison]:
    W_r = {"Hg": 0.84414211, "Ga": 1.11813889, "Sn": 1.89279768, "Zn": 2.56891730}
    pt100 = Sensor(nominal_resistance=100)
    return [
        *(
            Comparison("ITS-90", f"Wr({name})", W, its90.reference(its90.FIXED_POINTS[name])[0], 1e-8)
            for name, W in W_r.items()
        ),
        *(
            Comparison("IEC 60751", f"Pt100, {t} °C / Ω", R, pt100.at(t)[0], 0.00005)
            for t, R in ((-200, 18.5201), (850, 390.4811))
        ),
        *_of_annex_a(),
        *_of_gum_h3(),
    ]
