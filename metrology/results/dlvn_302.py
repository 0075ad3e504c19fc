"""The result of ĐLVN 302."""

from typing import Literal, NotRequired, Required

from typing_extensions import TypedDict

from metrology.results.common import ReportedU, ResultBase


class SprtSeries(TypedDict):
    """In ohms: 1 is at 1 mA, 2 at √2 mA, and `R` at zero current. `self_heating` is at 1 mA, in kelvin."""

    n1: int
    n2: int
    R1: float
    R2: float
    s1: float
    s2: float
    R: float
    self_heating: float


class SprtAnneal(TypedDict):
    """The TPW before less the TPW after, in kelvin; null until both are measured."""

    stability: float | None


class SprtPointReported(TypedDict):
    R: str
    U: str


class SprtPoint(TypedDict, total=False):
    """A fixed point: `t` in °C, `R` in ohms at zero current, `sensitivity` in Ω/K, and the budget in kelvin."""

    t: Required[float]
    R: Required[float]
    W: Required[float]
    sensitivity: float
    components: dict[str, float]
    U: float
    accredited: bool | None
    reported: SprtPointReported


class SprtTableRow(TypedDict):
    t: int
    R: float
    W: float
    dR_dt: float
    dW_dt: float


class SprtSubrange(TypedDict):
    """The deviation function's coefficients at zero current and at 1 mA. `gallium_residual` is in kelvin."""

    a: float
    b: float
    a_1mA: float
    b_1mA: float
    low: float
    high: float
    table: list[SprtTableRow]
    gallium_residual: NotRequired[float]


class SprtFigures(TypedDict, total=False):
    series: dict[str, SprtSeries]
    points: dict[str, SprtPoint]
    subranges: dict[str, SprtSubrange]
    anneals: list[SprtAnneal]
    stability: float
    stability_limit: float
    R_TPW: float
    R_TPW_1mA: float
    U: float
    reported: ReportedU


class SprtResult(ResultBase, SprtFigures):
    """ĐLVN 302. `series` is by path in the worksheet, `points` by fixed point, and `U` is the largest among them."""

    procedure: Literal["dlvn-302"]
