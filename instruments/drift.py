"""What a standard's certificates say of its drift."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from instruments.models import Kind, Standard, StandardCertificate
from metrology.curves.characteristic import Characteristic, OutOfRangeError
from metrology.curves.interpolation import interpolate
from metrology.drift import Drift, Observation, fit_drift
from metrology.limits import inside

SAME_POINT = 1.0  # K: from year to year, a certificate's points differ a little


class Track(NamedTuple):
    """One figure through the years, in the standard's unit. `at` is where on its range, if it has one."""

    at: float | None
    observations: list[Observation]
    fit: Drift | None


def _curve_at(certificate: StandardCertificate, t: float) -> tuple[float, float] | None:
    curves = (Characteristic.model_construct(**curve) for curve in certificate.curves)
    return next((curve.at(t) for curve in curves if inside(t, curve.low - SAME_POINT, curve.high + SAME_POINT)), None)


def _value(certificate: StandardCertificate, latest: StandardCertificate, at: float | None) -> float | None:
    standard = certificate.standard
    if at is None:
        if certificate.value is not None and standard.kind == Kind.RESISTOR:
            return certificate.value / (standard.nominal or latest.value or 1.0) - 1
        return certificate.value
    if latest.curves:
        then, now = _curve_at(certificate, at), _curve_at(latest, at)
        return (then[0] - now[0]) / now[1] if then and now and now[1] else None
    try:
        return interpolate(certificate.corrections, at, SAME_POINT)
    except OutOfRangeError:
        return None


def _places(latest: StandardCertificate) -> Sequence[float | None]:
    if latest.curves:
        return sorted({curve[end] for curve in latest.curves for end in ("low", "high")})
    return [row[0] for row in latest.corrections] or [None]


def _tracks(history: list[StandardCertificate]) -> Iterator[Track]:
    for at in _places(history[-1]):
        values = ((certificate, _value(certificate, history[-1], at)) for certificate in history)
        seen = [Observation(c.calibrated_on, value, _largest_U(c) / c.k) for c, value in values if value is not None]
        yield Track(at, seen, fit_drift(seen))


def _largest_U(certificate: StandardCertificate) -> float:
    return max([certificate.U or 0.0, *(row[2] for row in certificate.ranges)])


def worst_track(standard: Standard, up_to: StandardCertificate) -> Track:
    """The figure that drifts most, from the history as it stood at that certificate."""
    history = standard.history()
    tracks = _tracks(history[: history.index(up_to) + 1])
    period = up_to.calibrated_on, up_to.valid_until
    return max(
        tracks, key=lambda track: track.fit.half_width(*period) if track.fit else -1 / (1 + len(track.observations))
    )
