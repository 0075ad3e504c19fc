"""A result of this laboratory's, as the certificate of one of its own standards."""

from typing import Any

from calibrations.procedures import PROCEDURES
from metrology.report import Result


def certified_figures(result: Result) -> dict[str, Any] | None:
    """None where the result gives no way from a reading to a temperature: a sensor calibrated without a curve."""
    calibration = PROCEDURES[result["procedure"]].calibration(result)
    if calibration is None or calibration.unit not in ("Ω", "°C"):
        return None
    corrections = [list(row) for row in calibration.corrections]
    if curve := calibration.correction_curve:
        corrections = [[round(t - curve.at(t)[0], 9), round(curve.at(t)[0], 9)] for t, _U in calibration.uncertainties]
    return {
        "U": max(U for _t, U in calibration.uncertainties),
        "k": calibration.k,
        "corrections": corrections,
        "curves": [curve.model_dump() for curve in calibration.curves],
    }
