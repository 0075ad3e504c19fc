"""The types of what `metrology.evaluate` returns. They are plain dictionaries, and are stored and sent as JSON.

A half-filled worksheet gives all that can be computed so far, so most figures may be absent.
"""

from metrology.results.common import (
    Budget,
    Finding,
    FindingKind,
    Limit,
    ReportedU,
    ResultBase,
    Sentence,
    SeriesFigures,
    Term,
    Verdict,
)
from metrology.results.dkd_r_5_1 import DkdChannel, DkdChecks, DkdCurve, DkdCurveRow, DkdPoint, DkdResult
from metrology.results.dlvn_244 import BlackbodyPoint, BlackbodyResult
from metrology.results.dlvn_302 import SprtPoint, SprtResult, SprtSeries, SprtSubrange
from metrology.results.dlvn_303 import GlassPoint, GlassResult

AnyResult = SprtResult | GlassResult | BlackbodyResult | DkdResult
"""The result of any procedure; its key `procedure` tells which."""

__all__ = [
    "AnyResult",
    "BlackbodyPoint",
    "BlackbodyResult",
    "Budget",
    "DkdChannel",
    "DkdChecks",
    "DkdCurve",
    "DkdCurveRow",
    "DkdPoint",
    "DkdResult",
    "Finding",
    "FindingKind",
    "GlassPoint",
    "GlassResult",
    "Limit",
    "ReportedU",
    "ResultBase",
    "Sentence",
    "SeriesFigures",
    "SprtPoint",
    "SprtResult",
    "SprtSeries",
    "SprtSubrange",
    "Term",
    "Verdict",
]
