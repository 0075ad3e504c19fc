"""Drift belongs to a place: each point of a standard's latest certificate has its own line through the years."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from metrology.chain.tables import Table, look_up
from metrology.curves.characteristic import Characteristic, OutOfRangeError
from metrology.curves.plausibility import COLDEST_WITHOUT_SUBRANGE
from metrology.drift import Drift, Observation, fit_drift
from metrology.limits import inside
from metrology.messages import translatable

FROM_MAKER, FROM_HISTORY = translatable("maker's figure"), translatable("fitted history")
FROM_CERTIFICATE = translatable("the certificate's U/k")
SAME_POINT = 1.0  # K: from year to year, a certificate's points differ a little
STEPS_ALONG_A_CURVE = 4  # its two ends, and three places between

HalfWidths = list[tuple[float, float | None]]
"""(place, half-width) pairs in rising order. The half-width is None where the history is too short for a line."""


class Certified(NamedTuple):
    """What one certificate says of a standard, as far as its drift goes. `value` is in the unit of the drift."""

    day: date
    u: float = 0.0
    value: float | None = None
    corrections: Table = ()
    curves: Sequence[Characteristic] = ()
    in_house: bool = False
    adjusted: bool = False
    as_found: Table = ()


class Track(NamedTuple):
    """One figure through the years, in the standard's unit. `at` is where on its range, if it has one."""

    at: float | None
    observations: list[Observation]
    fit: Drift | None


Reading = Callable[[Certified], float | None]
"""One figure of a certificate; None if it does not give it."""


def function_is_unknown(curve: Characteristic, t: float, in_house: bool) -> bool:
    """Whether nobody has said which of ITS-90's functions these coefficients are for, where that matters."""
    return curve.model == "its-90" and curve.subrange is None and not in_house and t < COLDEST_WITHOUT_SUBRANGE


def _track(history: Sequence[Certified], at: float | None, as_left: Reading, as_found: Reading) -> Track:
    """The figure as it would have moved with no adjustment: each change is as found, less the previous as left."""
    observations: list[Observation] = []
    adjustments = 0.0
    for certificate in history:
        left = as_left(certificate)
        if certificate.adjusted:
            found = as_found(certificate)
            if found is None or left is None:
                observations, adjustments = [], 0.0  # nobody knows how far it had moved, so the history starts anew
            else:
                adjustments += found - left
        if left is not None:
            observations.append(Observation(certificate.day, left + adjustments, certificate.u))
    return Track(at, observations, fit_drift(observations))


def _never(certificate: Certified) -> None:
    return None


def value_track(history: Sequence[Certified]) -> Track:
    """The track of a standard that has one value: a cell or a resistor."""
    return _track(history, None, lambda certificate: certificate.value, _never)


def table_tracks(history: Sequence[Certified], margin: float) -> list[Track]:
    """A track for each point of the latest table of corrections. An older table may end `margin` short of it."""

    def entered(table: Table, at: float) -> float | None:
        try:
            return look_up(table, at, margin)
        except OutOfRangeError:
            return None

    def as_left(at: float, certificate: Certified) -> float | None:
        return entered(certificate.corrections, at)

    def as_found(at: float, certificate: Certified) -> float | None:
        return entered(certificate.as_found, at)

    places = sorted(at for at, _correction in history[-1].corrections)
    return [_track(history, at, partial(as_left, at), partial(as_found, at)) for at in places]


def _response(certificate: Certified, t: float) -> tuple[float, float] | None:
    """The resistance and slope that a certificate gives at t; by a curve that holds t, before one that ends near it."""
    for margin in (0.0, SAME_POINT):
        for curve in certificate.curves:
            if inside(t, curve.low - margin, curve.high + margin):
                return None if function_is_unknown(curve, t, certificate.in_house) else curve.at(t)
    return None


def curve_tracks(history: Sequence[Certified]) -> list[Track]:
    """Tracks along the latest curves: by how many kelvins each certificate differs from the latest."""
    latest = history[-1]

    def kelvins_from_latest(t: float, certificate: Certified) -> float | None:
        try:
            then, now = _response(certificate, t), _response(latest, t)
            return (then[0] - now[0]) / now[1] if then and now else None
        except ArithmeticError:
            return None

    places = set()
    for curve in latest.curves:
        step = (curve.high - curve.low) / STEPS_ALONG_A_CURVE
        places |= {curve.low + step * count for count in range(STEPS_ALONG_A_CURVE)} | {curve.high}
    return [_track(history, t, partial(kelvins_from_latest, t), _never) for t in sorted(places)]


def half_widths_of(tracks: Sequence[Track], start: date, end: date) -> HalfWidths:
    """How far the standard may move at each place between two dates."""
    return [(track.at or 0.0, track.fit.half_width(start, end) if track.fit else None) for track in tracks]


def fitted_at(half_widths: HalfWidths, x: float, makers: float | None) -> float | None:
    """The history's half-width at x, interpolated. A place with too short a history has the maker's figure."""
    x = min(max(x, half_widths[0][0]), half_widths[-1][0])
    for (low, at_low), (high, at_high) in pairwise(half_widths):
        if low < x < high and (at_low, at_high) != (None, None):
            at_low = makers if at_low is None else at_low
            at_high = makers if at_high is None else at_high
            if at_low is None or at_high is None:
                return None
            return at_low + (at_high - at_low) * (x - low) / (high - low)
    return dict(half_widths).get(x)


def choose_drift(fitted: float | None, makers: float | None, set_aside: bool, u: float) -> tuple[float | None, str]:
    """The half-width that a budget takes, and its origin: the larger of the history's and the maker's.

    Without the maker's figure it is no less than the certificate's `u`, since a history can't show less.
    """
    if fitted is None:
        return makers, FROM_MAKER
    least, origin = (u, FROM_CERTIFICATE) if makers is None or set_aside else (makers, FROM_MAKER)
    return (fitted, FROM_HISTORY) if fitted > least else (least, origin)
