"""The result of ĐLVN 244."""

from typing import Literal, Required

from typing_extensions import TypedDict

from metrology.results.common import ResultBase, SeriesFigures


class BlackbodyPointReported(TypedDict):
    """A point's figures as the certificate prints them."""

    reference: str
    reading: str
    radiation: str
    error: str
    emissivity: str


class BlackbodyPoint(TypedDict, total=False):
    """In °C. `reference` and `radiation` are corrected means; `series` has the readings' own statistics."""

    nominal: Required[float]
    accredited: Required[bool | None]
    series: Required[dict[str, SeriesFigures]]
    reference: float
    reading: float
    error: float
    radiation: float
    emissivity: float
    reported: BlackbodyPointReported


class BlackbodyReported(TypedDict):
    U: str
    total_error: str
    emissivity: str


class BlackbodyFigures(TypedDict, total=False):
    points: list[BlackbodyPoint]
    emissivity: float
    components: dict[str, float]
    U: float
    total_error: float
    reported: BlackbodyReported


class BlackbodyResult(ResultBase, BlackbodyFigures):
    """ĐLVN 244. `emissivity` is the smallest among the points; `total_error` is the largest |error| plus U."""

    procedure: Literal["dlvn-244"]
