"""Simulated bench work: the entries that a technician would type for each procedure."""

from collections.abc import Iterable, Sequence
from random import Random

from metrology import its90
from metrology.curves.nominal import Sensor
from metrology.procedures.dlvn_244 import NOMINALS
from metrology.procedures.dlvn_302.worksheet import SEQUENCE

Entries = dict[str, str]
ROOM = {"environment.temperature": "23,1", "environment.humidity": "56"}
NOT_NEEDED = "Không cần thiết với độ không đảm bảo đo mong muốn"


def typed(value: float, decimals: int) -> str:
    return f"{value:.{decimals}f}".replace(".", ",")


def column(key: str, values: Iterable[float], decimals: int) -> Entries:
    return {f"{key}.{row}": typed(value, decimals) for row, value in enumerate(values)}


def scatter(random: Random, mean: float, s: float, count: int) -> list[float]:
    return [random.gauss(mean, s) for _ in range(count)]


def sprt(random: Random, R_TPW: float, resistor: float, points: Sequence[str] = tuple(SEQUENCE)) -> Entries:
    entries = ROOM | {"insulation.measured": "8000", "insulation.required": "1000", "reading_interval": "10"}
    entries |= {"anneals.0.temperature": "450", "anneals.0.hours": "4"}
    series = [("anneals.0.before", R_TPW + 1.5e-5), ("anneals.0.after", R_TPW)]
    for point in points:
        at_point, at_tpw = SEQUENCE[point]
        W = its90.ratio(its90.FIXED_POINTS[point], (-1.52e-4, -1.1e-5))[0]
        series += [(f"series.{at_point}", R_TPW * W), (f"series.{at_tpw}", R_TPW + random.gauss(0, 4e-6))]
    for path, R in series:
        for key, heating in (("i1", 1.2e-4), ("i2", 2.4e-4)):
            entries |= column(f"{path}.{key}", scatter(random, (R + heating) / resistor, 1.5e-7, 30), 9)
    return entries


def glass_reference(random: Random, nominals: Sequence[float]) -> Entries:
    entries = (
        ROOM
        | column("plan.nominal", nominals, 0)
        | {"recheck.nominal": "0", "settling_minutes": "15", "magnification": "6"}
    )
    for path, t in [*((f"points.{row}", t) for row, t in enumerate(nominals)), ("recheck", 0.0)]:
        for key in ("reference", "closing"):
            entries |= column(f"{path}.{key}", scatter(random, t + 0.012, 0.0015, 5), 3)
    return entries


def glass(random: Random, nominals: Sequence[float], error_at_top: float) -> Entries:
    entries = {
        "thermometer.scale_min": "-1",
        "thermometer.scale_max": "51",
        "thermometer.division": "0,1",
        "standing_hours": "26",
    }
    for path, t in [*((f"points.{row}", t) for row, t in enumerate(nominals)), ("recheck", 0.0)]:
        entries |= column(f"{path}.readings", scatter(random, t + 0.03 + error_at_top * t / max(nominals), 0.01, 5), 2)
    return entries


def blackbody(random: Random, stamp: str) -> Entries:
    entries = ROOM | {
        "regime": "initial",
        "resolution": "0,01",
        "bath.stability": "0,004",
        "bath.uniformity": "0,005",
        "stamp_number": stamp,
    }
    for index, t in enumerate(NOMINALS):
        entries |= column(f"points.{index}.reference", scatter(random, t + 0.004, 0.001, 10), 3)
        entries |= column(f"points.{index}.readings", scatter(random, t + 0.013, 0.005, 10), 2)
        entries |= column(f"points.{index}.radiation", scatter(random, t - 0.004, 0.004, 3), 2)
    return entries


def _by_comparison(random: Random, nominals: Sequence[float], *waived: str) -> Entries:
    entries = ROOM | column("plan.nominal", nominals, 0) | {f"waived.{check}": NOT_NEEDED for check in waived}
    if "immersion" in waived:
        entries["immersion.depth"] = "150"
    for row, t in enumerate(nominals):
        entries |= column(f"points.{row}.reference", scatter(random, t + 0.02, 0.002, 10), 4)
    return entries


def pt100(random: Random, R0: float, nominals: Sequence[float] = (0, 50, 100, 150, 200)) -> Entries:
    sensor = Sensor(nominal_resistance=R0)
    entries = _by_comparison(random, nominals, "bath_log", "asymmetry", "hysteresis")
    for row, t in enumerate(nominals):
        entries |= column(f"points.{row}.indication", scatter(random, sensor.at(t + 0.02)[0], 0.0006, 10), 4)
    hot = sensor.at(max(nominals))[0]
    checks = {
        "ageing.ice_point.0": R0 + 0.002,
        "ageing.ice_point.1": R0,
        "immersion.full": hot,
        "immersion.reduced": hot - 0.0008,
        "thermal_emf.forward": hot + 0.0004,
        "thermal_emf.reverse": hot - 0.0004,
        "self_heating.value_1": R0,
        "self_heating.value_2": R0 + 0.0012,
    }
    return (
        entries
        | {key: typed(value, 4) for key, value in checks.items()}
        | {
            "target_uncertainty": "0,05",
            "curve": "callendar-van-dusen",
            "conformity.tolerance_class": "A",
            "conformity.rule": "guard-band",
            "insulation.measured": "5000",
            "hot_insulation.measured": "800",
            "ageing.temperature": typed(max(nominals) + 10, 0),
            "ageing.hours": "10",
            "immersion.depth": "200",
            "thermal_emf.current": "1",
            "self_heating.current_1": "1",
            "self_heating.current_2": "1,414",
        }
    )


def display(random: Random, nominals: Sequence[float] = (0, 50, 100)) -> Entries:
    entries = _by_comparison(
        random, nominals, "insulation", "ageing", "immersion", "hot_insulation", "hysteresis", "bath_log"
    )
    for row, t in enumerate(nominals):
        entries |= column(f"points.{row}.indication", scatter(random, t + 0.05 + t / 2000, 0.004, 10), 2)
    entries["sensor.kind"] = "resistance"
    return entries | {"output": "temperature", "resolution": "0,01", "target_uncertainty": "0,05"}
