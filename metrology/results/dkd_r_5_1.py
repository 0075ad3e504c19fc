"""The result of DKD-R 5-1. Values are in the result's `unit` unless their name or description says otherwise."""

from typing import Literal, NotRequired, Required

from typing_extensions import TypedDict

from metrology.results.common import ReportedU, ResultBase, SeriesFigures


class InsulationCheck(TypedDict):
    """In ohms. At the highest point, `temperature` says where, in °C."""

    measured: float
    required: float
    temperature: NotRequired[float]
    is_lower_bound: NotRequired[bool]


class AgeingCheck(TypedDict):
    """The ice point. `before` = `before_as_read` + `correction`, and `after` likewise. `change` is in kelvin.

    Results stored by release 0.1 have neither `correction` nor `before_as_read`, and their values are as read.
    """

    before: float
    after: float
    runs: int
    change: float
    waived: bool
    correction: NotRequired[float]
    before_as_read: NotRequired[float]


class BathLogCheck(TypedDict):
    """Half-widths in kelvin."""

    minutes: float
    stability: float
    uniformity: float


class ImmersionCheck(TypedDict):
    """`depth` in millimetres; `change` at 90 % of it, in kelvin."""

    depth: float | None
    change: float


class ConnectionCheck(TypedDict):
    wires: int
    loop_resistance: float | None
    leads_in_reading: int
    lead_temperature: float | None
    lead_temperature_variation: float


class ThermalEmfCheck(TypedDict):
    ohms: float
    microvolts: float
    current: float


class SelfHeatingCheck(TypedDict):
    """The warming in `kelvins` at the measuring `current`, in mA."""

    current: float
    kelvins: float
    at_zero_current: float
    extrapolated: bool


class DifferenceCheck(TypedDict):
    """Between two readings that should be the same."""

    difference: float
    kelvins: float


class DkdChecks(TypedDict, total=False):
    """The checks of §5 to §8 that were made."""

    insulation: InsulationCheck
    ageing: AgeingCheck
    bath_log: BathLogCheck
    immersion: ImmersionCheck
    connection: ConnectionCheck
    thermal_emf: ThermalEmfCheck
    self_heating: SelfHeatingCheck
    hot_insulation: InsulationCheck
    asymmetry: DifferenceCheck
    hysteresis: DifferenceCheck


class DkdPointReported(TypedDict):
    """A point's figures as the certificate prints them."""

    value: str
    U: str
    U_kelvin: str
    temperature: str
    indication: NotRequired[str]
    error: NotRequired[str]


class DkdPoint(TypedDict, total=False):
    """`value` is the indication, or for an output in °C the correction. `cmc`, `error` and `tolerance` are in K."""

    nominal: Required[float | None]
    fixed_point: Required[str]
    before_adjustment: Required[bool]
    channel: str
    series: dict[str, SeriesFigures]
    temperature: float
    u_temperature: float
    indication: float
    value: float
    sensitivity: float
    u: float
    dof: float | None
    k: float
    U: float
    U_kelvin: float
    cmc: float | None
    accredited: bool | None
    reported: DkdPointReported
    error: float
    tolerance: float
    conformity: str


class DkdResidual(TypedDict):
    """A point less the curve."""

    t: float
    residual: float
    kelvin: float


class DkdCurveRowReported(TypedDict):
    value: str
    U: str
    U_kelvin: str


class DkdCurveRow(TypedDict):
    t: float
    value: float
    slope: float
    u: float
    U: float
    U_kelvin: float
    reported: DkdCurveRowReported


class DkdCurve(TypedDict):
    """The fitted curve from `low` to `high` °C. `uncertainties` are the coefficients' standard uncertainties."""

    model: str
    coefficients: dict[str, float]
    origin: float
    subrange: NotRequired[int]
    low: float
    high: float
    uncertainties: dict[str, float]
    spare_points: int
    residuals: list[DkdResidual]
    k: float
    table: list[DkdCurveRow]
    monotonic: NotRequired[bool]


class DkdConformity(TypedDict):
    """The requirement, and the worst outcome among the points after any adjustment."""

    rule: str
    tolerance_class: str | None
    tolerance: float | None
    tolerance_per_degree: float
    outcome: str


class DkdChannel(TypedDict, total=False):
    """One channel as it is left; `U` is its largest, in kelvin. `as_found` is its outcome before any adjustment.

    A channel that was not `adjusted` has no points before adjustment: all of them show it as found and as left.
    """

    name: Required[str]
    probe: Required[str]
    adjusted: Required[bool]
    U: float
    reported: ReportedU
    conformity: DkdConformity
    as_found: str
    curve: DkdCurve


class DkdFigures(TypedDict, total=False):
    unit: str
    channels: list[DkdChannel]
    adjustment: str
    points: list[DkdPoint]
    checks: DkdChecks
    curve: DkdCurve
    conformity: DkdConformity
    U: float
    reported: ReportedU


class DkdResult(ResultBase, DkdFigures):
    """DKD-R 5-1. `U` is the largest among the points, in kelvin."""

    procedure: Literal["dkd-r-5-1"]
