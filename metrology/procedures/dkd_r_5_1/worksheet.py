"""The worksheet of DKD-R 5-1. The checks' values are in the unit of the output unless they say otherwise."""

from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from metrology.budget import Distribution
from metrology.conformity import Requirement
from metrology.curves.characteristic import MAX_DEGREE, Characteristic, Model, SubrangeNumber
from metrology.curves.nominal import Sensor, Transmitter
from metrology.messages import translatable
from metrology.schema import (
    MAX_POINTS,
    SMALLEST,
    BaseWorksheet,
    Bath,
    Celsius,
    Name,
    NonNegative,
    Positive,
    Real,
    Strict,
)

UNITS = {"resistance": "Ω", "temperature": "°C", "digital": "°C", "current": "mA", "voltage": "V"}
MOST_POINTS_OF_ALL_CHANNELS = 1000
CONFIRMATIONS = {
    "equilibrium": translatable("Bath and thermometer were in thermal equilibrium at each point (§7)."),
    "standards_terms": translatable("The budget takes the standards' terms from their certificates (Annex A)."),
}


def _not_zero(value: float) -> float:
    if abs(value) < SMALLEST:
        raise ValueError("must not be zero")
    return value


Sensitivity = Annotated[Real, AfterValidator(_not_zero)]


class Term(Strict):
    """A normal term has U and k; any other has a half-width. A `shared` term is the same error at every point."""

    name: Name
    distribution: Distribution
    U: NonNegative | None = None
    k: Positive = 2
    half_width: NonNegative | None = None
    estimate: Real = 0.0
    sensitivity: Real = 1.0
    dof: Annotated[float, Field(ge=1, le=1e9)] | None = None
    shared: bool = True
    source: Name = ""

    @model_validator(mode="after")
    def _has_no_other_width(self) -> Self:
        normal = self.distribution == "normal"
        if (self.half_width if normal else self.U) is not None:
            raise ValueError(f"a {self.distribution} term takes {'U and k' if normal else 'half_width'}")
        return self


class Quantity(Strict):
    readings: list[Real] | None = None
    mean: Real | None = None
    u: NonNegative | None = None
    n: Annotated[int, Field(ge=1, le=10**9)] | None = None
    terms: list[Term] = Field(default_factory=list, max_length=100)

    @model_validator(mode="after")
    def _is_one_or_the_other(self) -> Self:
        if self.readings and (self.mean, self.u, self.n) != (None, None, None):
            raise ValueError("give either readings, or mean, u and n")
        return self


class Channel(Strict):
    """One input of a logger. If it was not `adjusted`, its points before the others' adjustment stand as left."""

    name: Annotated[Name, Field(min_length=1)]
    probe: Name = ""
    adjusted: bool | None = None


class Point(Strict):
    channel: Name = ""
    nominal: Celsius | None = None
    fixed_point: Name = ""
    before_adjustment: bool = False
    reference: Quantity | None = None
    indication: Quantity | None = None
    bath: Bath | None = None
    sensitivity: Sensitivity | None = None
    cmc: NonNegative | None = None


class Ageing(Strict):
    """`correction` turns `ice_point`, as read, into a corrected value; `previous_corrected` says `previous` is one."""

    ice_point: list[Real] = Field(default_factory=list)
    sensitivity: Sensitivity | None = None
    previous: Real | None = None
    correction: Real = 0.0
    previous_corrected: bool = False
    hours: NonNegative | None = None
    temperature: Celsius | None = None
    highest_permitted: Celsius | None = None


class Insulation(Strict):
    """In ohms; `required` defaults to IEC 60751's figure."""

    measured: Positive
    required: NonNegative | None = None
    is_lower_bound: bool = False
    """The megohmmeter was beyond its range: the resistance is more than `measured`."""


class BathLog(Strict):
    """Simultaneous readings in °C, one list for each thermometer at the edge of the working space."""

    minutes: NonNegative
    thermometers: list[Annotated[list[Real], Field(min_length=2)]] = Field(min_length=2, max_length=20)


class Immersion(Strict):
    depth: Positive | None = None
    full: Real
    reduced: Real


class Connection(Strict):
    """`leads_in_reading`: how many of a 3-wire sensor's leads the meter saw in series with it."""

    wires: Literal[2, 3, 4]
    loop_resistance: NonNegative | None = None
    leads_in_reading: Literal[0, 1, 2] = 2
    lead_temperature: Celsius | None = None
    lead_temperature_variation: NonNegative = 0.0


class Reversal(Strict):
    forward: Real
    reverse: Real
    current: Positive = 1.0


class SelfHeating(Strict):
    """Where the worksheet states no `current`, the points were measured with the first one."""

    current_1: Positive
    value_1: Real
    current_2: Positive
    value_2: Real
    extrapolate: bool = False

    @model_validator(mode="after")
    def _has_two_currents(self) -> Self:
        if self.current_1 == self.current_2:
            raise ValueError("the two currents must differ")
        return self


class Hysteresis(Strict):
    rising: Real
    falling: Real


class CurveOptions(Strict):
    """An ITS-90 curve takes the function of its `subrange`; with none, a polynomial in W - 1 of that `degree`."""

    weighted: bool = False
    hold_C: bool = False
    degree: Annotated[int, Field(ge=1, le=MAX_DEGREE)] = 2
    origin: Real = 0.0
    subrange: SubrangeNumber | None = None


class Worksheet(BaseWorksheet):
    waits_until_whole = (
        *("insulation", "hot_insulation", "bath_log", "immersion", "connection", "thermal_emf", "self_heating"),
        *("asymmetry", "hysteresis", "conformity", "transmitter"),
    )

    output: Literal["resistance", "temperature", "digital", "current", "voltage"] | None = None
    sensor_kind: Literal["resistance", "thermistor", "thermocouple", "liquid-in-glass", "dial", "other"] | None = None
    sensor: Sensor | None = None
    transmitter: Transmitter | None = None
    current: Positive | None = None
    target_uncertainty: Positive | None = None
    reference_characteristics: list[Characteristic] = Field(default_factory=list)
    channels: list[Channel] = Field(default_factory=list)
    adjustment: str = ""
    points: list[Point] = Field(default_factory=list, max_length=MOST_POINTS_OF_ALL_CHANNELS)
    coverage: Literal["k2", "student", "monte-carlo"] = "k2"
    curve: Model | None = None
    curve_options: CurveOptions | None = None
    conformity: Requirement | None = None
    insulation: Insulation | None = None
    hot_insulation: Insulation | None = None
    ageing: Ageing | None = None
    bath_log: BathLog | None = None
    immersion: Immersion | None = None
    connection: Connection | None = None
    thermal_emf: Reversal | None = None
    self_heating: SelfHeating | None = None
    asymmetry: Reversal | None = None
    hysteresis: Hysteresis | None = None
    confirmations: dict[Literal["equilibrium", "standards_terms"], bool] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _curve_suits_output(self) -> Self:
        if self.curve not in (None, "polynomial") and self.output not in (None, "resistance"):
            raise ValueError(f"curve: {self.curve} describes a resistance; use polynomial")
        if self.curve not in (None, "its-90") and self.curve_options and self.curve_options.subrange:
            raise ValueError("curve_options.subrange: only its-90 has a subrange")
        return self

    @field_validator("points")
    @classmethod
    def _has_few_enough_points(cls, points: list[Point]) -> list[Point]:
        if max(Counter(point.channel for point in points).values(), default=0) > MAX_POINTS:
            raise ValueError(f"List should have at most {MAX_POINTS} items for one channel")
        return points

    @model_validator(mode="after")
    def _points_name_their_channels(self) -> Self:
        names = [channel.name for channel in self.channels]
        if len(set(names)) < len(names):
            raise ValueError("channels: each needs a name of its own")
        for index, point in enumerate(self.points):
            if point.channel not in (names or [""]):
                raise ValueError(f"points.{index}.channel: must be the name of one of the channels")
        return self

    def is_superseded(self, point: Point) -> bool:
        """Return whether an adjustment changed what this point found. It leaves the other channels as they were."""
        untouched = [channel.name for channel in self.channels if channel.adjusted is False]
        return point.before_adjustment and point.channel not in untouched

    @property
    def unit(self) -> str:
        return UNITS[self.output or "resistance"]

    @property
    def reads_temperature(self) -> bool:
        return self.unit == "°C"

    @property
    def nominal_curve(self) -> Sensor | Transmitter | None:
        if self.unit == "Ω":
            return self.sensor if self.sensor and self.sensor.has_curve else None
        return None if self.reads_temperature else self.transmitter
