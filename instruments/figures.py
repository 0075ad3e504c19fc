"""A standard's records, fetched as the chain's `Figures`."""

from datetime import date
from typing import Any

from instruments.drift import tracks_of
from instruments.models import Standard, StandardCertificate
from metrology.chain.figures import Figures
from metrology.chain.history import FROM_HISTORY, FROM_MAKER, choose_drift, half_widths_of
from metrology.chain.tables import END_MARGIN

__all__ = ["END_MARGIN", "FROM_HISTORY", "FROM_MAKER", "Figures", "figures_on", "same_records", "with_todays_rules"]

_OF_STANDARD = (
    "kind",
    "name",
    "model",
    "serial",
    "fixed_point",
    "immersion_depth",
    "nominal",
    "temperature_coefficient",
    "low",
    "high",
    "resolution",
    "range_unit",
)
_OF_CERTIFICATE = (
    "issuer",
    "number",
    "calibrated_on",
    "valid_until",
    "in_house",
    "U",
    "U_relative",
    "k",
    "value",
    "stability",
    "uniformity",
    "loading",
    "ranges",
    "corrections",
    "curves",
)
_OF_DRIFT = ("drift", "drift_origin", "maker_drift", "maker_drift_set_aside", "table_drifts", "curve_drifts")


def _with_drift(
    figures: Figures, standard: Standard, certificate: StandardCertificate, makers: float | None
) -> Figures:
    """The figures with the drift at each place, and the largest of them."""
    tracks, period = tracks_of(standard, certificate), (certificate.calibrated_on, certificate.valid_until)
    by_place = {
        "maker_drift": makers,
        "maker_drift_set_aside": standard.maker_drift_set_aside,
        "table_drifts": half_widths_of(tracks.along_table, *period),
        "curve_drifts": half_widths_of(tracks.along_curves, *period),
    }
    figures = figures.model_copy(update=by_place)
    drifts = [figures.drift_at(x) for x, _width in figures.table_drifts]
    drifts += [figures.drift_at(t, by_curve=True) for t, _width in figures.curve_drifts]
    if not drifts:
        fit = tracks.of_value.fit
        fitted = fit.half_width(*period) if fit else None
        u = (figures.U_at() or 0.0) / figures.k
        drifts = [choose_drift(fitted, makers, bool(standard.maker_drift_set_aside), u)]
    drift, origin = max(drifts, key=lambda found: found[0] or 0.0)
    return figures.model_copy(update={"drift": drift, "drift_origin": origin})


def figures_on(standard: Standard, day: date) -> Figures:
    """Without a certificate valid that day, only the standard's own facts: its figures are then missing."""
    facts: dict[str, Any] = {name: getattr(standard, name) for name in _OF_STANDARD}
    certificate = standard.certificate_on(day)
    if certificate is None:
        return Figures(standard=standard.pk, drift=standard.maker_drift, **facts)
    facts |= {name: getattr(certificate, name) for name in _OF_CERTIFICATE}
    facts |= {"axial": certificate.axial_uniformity, "radial": certificate.radial_uniformity}
    figures = Figures(standard=standard.pk, certificate=certificate.pk, **facts)
    return _with_drift(figures, standard, certificate, standard.maker_drift)


def _has_drift_by_place(figures: Figures) -> bool:
    """Version 0.1 froze one drift for the whole range, and did not keep the maker's figure beside it."""
    return bool(figures.maker_drift is not None or figures.table_drifts or figures.curve_drifts)


def with_todays_rules(used: Figures, standard: Standard) -> Figures:
    """Frozen figures, with what version 0.1 did not freeze: the drift by place, and a curve's sub-range."""
    certificate = next((c for c in standard.certificates.all() if c.pk == used.certificate), None)
    if certificate is None:
        return used
    curves = []
    for curve in used.curves:
        named = [
            stored.get("subrange") for stored in certificate.curves if stored["coefficients"] == curve.coefficients
        ]
        curves.append(curve.model_copy(update={"subrange": curve.subrange or next(iter(named), None)}))
    used = used.model_copy(update={"curves": curves})
    if _has_drift_by_place(used):
        return used
    makers = used.drift if used.drift_origin == FROM_MAKER else standard.maker_drift
    return _with_drift(used, standard, certificate, makers)


def same_records(used: Figures, present: Figures) -> bool:
    """Whether a standard's records are as they were frozen. A drift that version 0.1 fitted can't be compared."""
    if _has_drift_by_place(used):
        return used == present
    if used.drift_origin == FROM_MAKER and used.drift != present.maker_drift:
        return False
    return used.model_dump(exclude=set(_OF_DRIFT)) == present.model_dump(exclude=set(_OF_DRIFT))
