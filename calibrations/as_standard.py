"""A result of this laboratory's, as the certificate of one of its own standards."""

from typing import Any

from calibrations.channel_results import by_channel
from calibrations.models import Session
from calibrations.procedures import PROCEDURES
from instruments.models import StandardCertificate
from metrology.curves.characteristic import Characteristic
from metrology.report import Result


def certified_figures(result: Result) -> dict[str, Any] | None:
    """Return None where the result gives no one way from a reading to a temperature.

    That is so of a sensor calibrated without a curve, and of several channels: a standard has one set of figures.
    """
    channels = list(by_channel(result).values())
    if len(channels) > 1:
        return None
    calibration = PROCEDURES[result["procedure"]].calibration(channels[0])
    if calibration is None or calibration.unit not in ("Ω", "°C"):
        return None
    corrections = [list(row) for row in calibration.corrections]
    if curve := calibration.correction_curve:
        corrections = [[round(t - curve.at(t)[0], 9), round(curve.at(t)[0], 9)] for t, _U in calibration.uncertainties]
    return {
        "U": max(U for _t, U in calibration.uncertainties),
        "k": calibration.k,
        "corrections": corrections,
        "adjusted": calibration.adjusted,
        "as_found": [list(row) for row in calibration.as_found],
        "curves": [curve.model_dump() for curve in calibration.curves],
    }


def passed_on(result: Result) -> dict[str, Any]:
    """Changes to the figures of an in-house standard that was read by its old coefficients, and followed these."""
    figures = certified_figures(result) if result.get("reported") else None
    if figures is None:
        return {}
    true_curves = [Characteristic(**curve) for curve in figures["curves"]]
    corrections = [tuple(row) for row in figures["corrections"]]
    return {"U": figures["U"], "corrections": corrections, "true_curves": true_curves}


def served_as(session: Session) -> list[int]:
    """The ids of the standards' certificates that a session became: several, if its instrument was linked anew."""
    first = session.standard_certificate
    if first is None:
        return []
    return list(StandardCertificate.objects.filter(in_house=True, number=first.number).values_list("pk", flat=True))
