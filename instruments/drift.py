"""A standard's certificates, handed to the chain's history."""

from typing import NamedTuple

from instruments.models import Kind, Standard, StandardCertificate
from metrology.chain import history
from metrology.chain.history import SAME_POINT, Certified, Track
from metrology.curves.characteristic import Characteristic

__all__ = ["SAME_POINT", "Track", "Tracks", "tracks_of", "worst_track"]


class Tracks(NamedTuple):
    of_value: Track
    along_table: list[Track]
    along_curves: list[Track]


def _certified(certificate: StandardCertificate, standard: Standard, nominal: float | None) -> Certified:
    value = certificate.value
    if value is not None and standard.kind == Kind.RESISTOR:
        value = value / (nominal or value) - 1
    largest_U = max([certificate.U or 0.0, *(row[2] for row in certificate.ranges)])
    return Certified(
        day=certificate.calibrated_on,
        u=largest_U / certificate.k,
        value=value,
        corrections=certificate.corrections,
        curves=[Characteristic.model_construct(**curve) for curve in certificate.curves],
        in_house=certificate.in_house,
        adjusted=certificate.adjusted,
        as_found=certificate.as_found,
    )


def tracks_of(standard: Standard, up_to: StandardCertificate) -> Tracks:
    """Each place's line through the history as it stood at that certificate."""
    earlier = [c for c in standard.history() if (c.calibrated_on, c.pk) < (up_to.calibrated_on, up_to.pk)]
    certified = [_certified(c, standard, standard.nominal or up_to.value) for c in (*earlier, up_to)]
    margin = SAME_POINT if standard.range_unit == "°C" else 0.0
    return Tracks(
        history.value_track(certified), history.table_tracks(certified, margin), history.curve_tracks(certified)
    )


def worst_track(standard: Standard, up_to: StandardCertificate) -> Track:
    """The place that drifts most; while none has a line, the one with the longest history."""
    tracks = tracks_of(standard, up_to)

    def size(track: Track) -> tuple[float, int]:
        half_width = track.fit.half_width(up_to.calibrated_on, up_to.valid_until) if track.fit else -1.0
        return half_width, len(track.observations)

    return max([*tracks.along_curves, *tracks.along_table] or [tracks.of_value], key=size)
