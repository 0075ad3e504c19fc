"""The parts that all worksheets share. Bad numbers are refused here, before any arithmetic."""

from typing import Annotated, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field

_LARGEST = 1e30  # below the 9.9e37 by which meters signal an overload
SMALLEST = 1e-30  # of what is divided by

Real = Annotated[float, Field(ge=-_LARGEST, le=_LARGEST)]
NonNegative = Annotated[float, Field(ge=0, le=_LARGEST)]
Positive = Annotated[float, Field(ge=SMALLEST, le=_LARGEST)]
Celsius = Annotated[float, Field(gt=-273.15, le=_LARGEST)]
Name = Annotated[str, Field(max_length=300)]
Humidity = Annotated[float, Field(ge=0, le=100)]
Day = Annotated[str, Field(pattern=r"^[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])$")]
MAX_POINTS = 200


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)


class Certified(Strict):
    """An expanded uncertainty as a certificate gives it. The sources say where each figure came from."""

    U: NonNegative | None = None
    k: Positive = 2
    source: Name = ""

    @property
    def u(self) -> float:
        return (self.U or 0.0) / self.k


class Drifting(Certified):
    drift: NonNegative | None = None
    drift_source: Name = ""


class Bath(Strict):
    """Half-widths in kelvin. A dry block has `axial`, `radial` and `loading` in place of `uniformity`."""

    stability: NonNegative | None = None
    uniformity: NonNegative | None = None
    axial: NonNegative | None = None
    radial: NonNegative | None = None
    loading: NonNegative | None = None
    source: Name = ""

    def figures(self) -> dict[str, float | None]:
        """The half-widths that a bath of this kind owes to a budget, by name; None where one is not given."""
        of_a_block = {"axial": self.axial, "radial": self.radial, "loading": self.loading}
        if any(width is not None for width in of_a_block.values()):
            return {"stability": self.stability, **of_a_block}
        return {"stability": self.stability, "uniformity": self.uniformity}

    def half_widths(self) -> list[float]:
        """The same figures, with zero for those not given."""
        return [width or 0.0 for width in self.figures().values()]


class LeftOut(Strict):
    """A standard's term that the procedure's printed budget has no row for. `u` is in kelvin."""

    name: Name
    u: NonNegative


class Range(Strict):
    low: Real
    high: Real


class OtherDay(Strict):
    """The room on a further day of work."""

    day: Day
    temperature: Celsius | None = None
    humidity: Humidity | None = None


class Environment(Strict):
    """The room. Work that spans days names the day of these figures, and lists the others; the limits hold on all."""

    temperature: Celsius | None = None
    humidity: Humidity | None = None
    day: Day | None = None
    other_days: list[OtherDay] = Field(default_factory=list, max_length=1000)
    temperature_limits: Range | None = None
    humidity_limits: Range | None = None


class ScopeRange(Range):
    """One line of the laboratory's accredited scope; `cmc` is in kelvin."""

    cmc: NonNegative


class BaseWorksheet(Strict):
    waits_until_whole: ClassVar[tuple[str, ...]] = ()
    """Parts that are set aside, not refused, while they lack a key. No other figure may change its meaning by that."""

    format: Literal[1] = 1
    procedure: str
    environment: Environment | None = None
    inspection_passed: bool | None = None
    scope: list[ScopeRange] | None = None
    left_out: list[LeftOut] = Field(default_factory=list, max_length=100)
