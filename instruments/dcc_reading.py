"""An uploaded Digital Calibration Certificate, read for a person to confirm. It follows PTB's temperature examples."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from lxml import etree

from instruments.dcc_figures import figures_of
from instruments.dcc_nodes import Node, having, text_at


def _day(root: Node, path: str) -> date | None:
    return date.fromisoformat(text[:10]) if (text := text_at(root, path)) else None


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
            "issuer": text_at(root, ".//dcc:calibrationLaboratory/dcc:contact/dcc:name/dcc:content"),
            "number": text_at(root, ".//dcc:coreData/dcc:uniqueIdentifier"),
            "calibrated_on": _day(root, ".//dcc:coreData/dcc:endPerformanceDate"),
            "valid_until": _day(root, f".//dcc:statement{having('basic_recalibration')}/dcc:date"),
            "serial": text_at(root, ".//dcc:item//dcc:identification[dcc:issuer='manufacturer']/dcc:value"),
            **figures_of(root),
        }
    except (ValueError, IndexError, ArithmeticError):
        raise ValidationError(_("The DCC has no table of reference and measured values with an uncertainty.")) from None
