"""The worksheet of ĐLVN 302, and the plan of measurements that follows from its sub-ranges."""

from collections.abc import Iterable
from typing import Literal, cast

from pydantic import Field

from metrology.messages import translatable
from metrology.schema import BaseWorksheet, Bath, Celsius, Certified, Drifting, NonNegative, Positive, Real, Strict

# §7.3.2: each fixed point's series, and the TPW series right after it, in the order of measurement.
SEQUENCE: dict[str, tuple["SeriesName", "SeriesName"]] = {
    "Zn": ("FPZn", "TPW2"),
    "Sn": ("FPSn", "TPW3"),
    "Ga": ("MPGa", "TPW4"),
    "Hg": ("TPHg", "TPW5"),
}
MEASURED_FOR = {5: ("Ga", "Hg"), 8: ("Zn", "Sn", "Ga")}
SOLVED_FROM = {5: ("Hg", "Ga"), 8: ("Sn", "Zn")}
SPANS = {5: (-38.8344, 29.7646), 8: (0.01, 419.527)}

CONFIRMATIONS = {
    "power_supply": translatable("The power supply met the equipment's requirements (§5)."),
    "equipment_ranges": translatable("The bridge, resistor, furnace and megohmmeter have the ranges of Bảng 2 (§4)."),
    "order": translatable("The points were measured from zinc down, each followed at once by its TPW (§7.3.2)."),
    "preconditioning": translatable(
        "The thermometer was pre-cooled 20 min before each TPW, and brought near each other point for 30 min (§7.3.2)."
    ),
    "one_resistor": translatable("One standard resistor was used throughout (§7.3.2)."),
}
Confirmation = Literal["power_supply", "equipment_ranges", "order", "preconditioning", "one_resistor"]
PointName = Literal["Zn", "Sn", "Ga", "Hg", "TPW"]
SeriesName = Literal["FPZn", "TPW2", "FPSn", "TPW3", "MPGa", "TPW4", "TPHg", "TPW5"]


def points_for(subranges: Iterable[int]) -> list[str]:
    needed = {point for subrange in subranges for point in MEASURED_FOR[subrange]}
    return [point for point in SEQUENCE if point in needed]


class Readings(Strict):
    i1: list[Positive] = Field(default_factory=list)
    i2: list[Positive] = Field(default_factory=list)


class Anneal(Strict):
    before: Readings | None = None
    after: Readings | None = None
    temperature: Celsius | None = None
    hours: NonNegative | None = None


class Insulation(Strict):
    measured: NonNegative | None = None
    required: NonNegative | None = None
    is_lower_bound: bool = False
    """The megohmmeter was beyond its range: the resistance is more than `measured`."""


class Cell(Drifting):
    """`correction` is how much warmer than its defined value a cell stood: for asking what a bad cell did."""

    immersion_depth: NonNegative | None = None
    correction: Real = 0.0


class Resistor(Certified):
    nominal: Positive | None = None
    value: Positive | None = None
    temperature_coefficient: Real | None = None


class Worksheet(BaseWorksheet):
    nominal_resistance: Positive | None = None
    subranges: list[Literal[5, 8]] = Field(default_factory=list)
    insulation: Insulation | None = None
    cells: dict[PointName, Cell] = Field(default_factory=dict)
    bridge: Certified | None = None
    resistor: Resistor | None = None
    resistor_bath: Bath | None = None
    readings_in: Literal["ohm", "ratio"] = "ohm"
    reading_interval: NonNegative | None = None
    anneals: list[Anneal] = Field(default_factory=list, max_length=10)
    series: dict[SeriesName, Readings] = Field(default_factory=dict)
    confirmations: dict[Confirmation, bool] = Field(default_factory=dict)

    def cell(self, point: str) -> Cell | None:
        return self.cells.get(cast(PointName, point))
