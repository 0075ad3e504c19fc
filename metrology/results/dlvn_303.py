"""The result of ĐLVN 303."""

from typing import Literal, Required

from typing_extensions import TypedDict

from metrology.results.common import ReportedU, ResultBase, SeriesFigures


class PermittedErrorRow(TypedDict):
    """A row of Phụ lục 3, in °C."""

    low: float
    high: float
    division: float
    error: float


class GlassPointReported(TypedDict):
    """A point's figures as the certificate prints them."""

    reference: str
    reading: str
    error: str
    correction: str


class GlassPoint(TypedDict, total=False):
    """In °C. `reference` is the corrected mean. `table_row` is null where the worksheet states the permitted error."""

    nominal: Required[float]
    accredited: Required[bool | None]
    permitted_error: float
    table_row: PermittedErrorRow | None
    series: dict[str, SeriesFigures]
    reference: float
    reading: float
    error: float
    correction: float
    reported: GlassPointReported


class GlassFigures(TypedDict, total=False):
    points: list[GlassPoint]
    recheck: GlassPoint
    hysteresis: float
    components: dict[str, float]
    U: float
    reported: ReportedU


class GlassResult(ResultBase, GlassFigures):
    """ĐLVN 303. One U, in kelvin, serves the whole range."""

    procedure: Literal["dlvn-303"]
