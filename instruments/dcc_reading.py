"""An uploaded Digital Calibration Certificate, read for a person to confirm. It follows PTB's temperature examples."""

import math
import re
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from lxml import etree

from metrology.curves.characteristic import COEFFICIENTS
from metrology.its90 import KELVIN

_NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
_OHM = sorted([r"\kilogram", r"\metre\tothe{2}", r"\ampere\tothe{-2}", r"\second\tothe{-3}"])
_UNITS = {r"\degreecelsius": "°C", r"\kelvin": "K", r"\ohm": "Ω"}


def _all(node: Any, path: str) -> Any:
    return node.xpath(path, namespaces=_NAMESPACES)


def _text(node: Any, path: str) -> str:
    return " ".join(str(_all(node, f"string({path})")).split())


def _having(ref_type: str) -> str:
    return f"[contains(concat(' ', @refType, ' '), ' {ref_type} ')]"


def _numbers(node: Any, path: str) -> list[float]:
    numbers = [float(word) for word in _text(node, path).split()]
    if not all(map(math.isfinite, numbers)):
        raise ValueError(path)
    return numbers


def _unit(written: str) -> str:
    is_ohm = sorted(re.findall(r"\\[a-z]+(?:\\tothe\{[^}]*\})?", written)) == _OHM
    if not is_ohm and written not in _UNITS:
        raise ValidationError(
            _("The DCC gives results in %(unit)s, which can't be read here.") % {"unit": written[:80]}
        )
    return "Ω" if is_ohm else _UNITS[written]


class _Column:
    """One quantity of the results table: its values in °C or Ω, and its uncertainties if it has any."""

    def __init__(self, quantity: Any, difference: bool) -> None:
        lists = _all(quantity, "si:realListXMLList | si:hybrid/si:realListXMLList")
        chosen = next((found for found in lists if "celsius" in _text(found, "si:unitXMLList")), lists[0])
        (written,) = set(_text(chosen, "si:unitXMLList").split())
        self.unit = _unit(written)
        shift = KELVIN if self.unit == "K" and not difference else 0.0
        self.values = [round(value - shift, 10) for value in _numbers(chosen, "si:valueXMLList")]
        self.U = _numbers(quantity, ".//si:uncertaintyXMLList | .//si:valueExpandedMUXMLList")
        self.k = _numbers(quantity, ".//si:coverageFactorXMLList")


def _column(result: Any, ref_type: str, difference: bool = False) -> _Column | None:
    found = _all(result, f"dcc:data/dcc:list/dcc:quantity{_having(ref_type)}")
    return _Column(found[0], difference) if found else None


def _day(root: Any, path: str) -> date | None:
    return date.fromisoformat(text[:10]) if (text := _text(root, path)) else None


def _curves(root: Any, temperatures: list[float]) -> list[dict[str, Any]]:
    curves = []
    for result in _all(root, f".//dcc:result{_having('gp_coefficients')}"):
        given = {
            _text(real, "si:label"): _numbers(real, "si:value")[0] for real in _all(result, ".//si:real[si:label]")
        }
        span = {"low": given.pop("t_min", min(temperatures)), "high": given.pop("t_max", max(temperatures))}
        origin = given.pop("t0", 0.0)
        if "R_TPW" in given:  # ITS-90 coefficients carry their sub-range's number: a8, b8
            given = {name.rstrip("0123456789"): value for name, value in given.items()}
        for model, (required, optional) in COEFFICIENTS.items():
            if set(required) <= set(given) <= {*required, *optional}:
                curves.append({"model": model, "coefficients": given, "origin": origin, **span})
    return curves


def _results(root: Any) -> dict[str, Any]:
    tables = _all(root, f".//dcc:result[dcc:data/dcc:list/dcc:quantity{_having('basic_referenceValue')}]")
    # Where there are results before and after an adjustment, the later ones hold.
    reference, measured = (_column(tables[-1], f"basic_{name}Value") for name in ("reference", "measured"))
    error = _column(tables[-1], "basic_measurementError", difference=True)
    if not reference or not measured:
        raise ValueError("no results")
    points = sorted(zip(reference.values, measured.values, strict=True))
    uncertain = next(column for column in (error, measured, reference) if column and column.U)
    U = max(uncertain.U)
    if uncertain.unit == "Ω":
        U /= abs((points[-1][1] - points[0][1]) / (points[-1][0] - points[0][0]))
    figures: dict[str, Any] = {"U": float(f"{U:.3g}"), "k": min(uncertain.k)}
    if measured.unit == "Ω":
        return figures | {"curves": _curves(root, reference.values)}
    corrections = {shown: round(true - shown, 10) for true, shown in points}
    return figures | {"corrections": [list(row) for row in corrections.items()]}


def read_dcc(content: bytes) -> dict[str, Any]:
    """The fields of a standard's certificate. No entity, DTD or outside reference is resolved."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True)
    try:
        root: Any = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        raise ValidationError(_("This is not well-formed XML: %(error)s") % {"error": error.msg}) from None
    if root.getroottree().docinfo.doctype or root.tag != "{https://ptb.de/dcc}digitalCalibrationCertificate":
        raise ValidationError(_("This is not a DCC, or it has a DOCTYPE, which a DCC must not have."))
    try:
        return {
            "issuer": _text(root, ".//dcc:calibrationLaboratory/dcc:contact/dcc:name/dcc:content"),
            "number": _text(root, ".//dcc:coreData/dcc:uniqueIdentifier"),
            "calibrated_on": _day(root, ".//dcc:coreData/dcc:endPerformanceDate"),
            "valid_until": _day(root, f".//dcc:statement{_having('basic_recalibration')}/dcc:date"),
            "serial": _text(root, ".//dcc:item//dcc:identification[dcc:issuer='manufacturer']/dcc:value"),
            **_results(root),
        }
    except (ValueError, IndexError, StopIteration, ZeroDivisionError):
        raise ValidationError(_("The DCC has no table of reference and measured values with an uncertainty.")) from None
