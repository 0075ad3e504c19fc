"""An uploaded Digital Calibration Certificate, read for a person to confirm. It follows PTB's temperature examples."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from lxml import etree

from common.text import identity
from common.wording import phrase
from instruments.dcc_figures import figures_of
from instruments.dcc_nodes import Node, having, nodes_at, text_at

SIGNATURE_NOT_CHECKED = gettext_lazy(
    "The DCC's signature is not checked. Compare its figures with the certificate that the issuer signed."
)
_SERIAL = ".//dcc:identification[dcc:issuer='manufacturer']/dcc:value"


def _day(root: Node, path: str) -> date | None:
    return date.fromisoformat(text[:10]) if (text := text_at(root, path)) else None


def _channels(root: Node) -> list[tuple[str, Node]]:
    """Return the name and the item of each thing that has a table of results to itself."""
    with_tables = f".//dcc:measurementResult[.//dcc:quantity{having('basic_referenceValue')}]"
    referred_to = nodes_at(root, f"{with_tables}/@refId")
    found = []
    for item in nodes_at(root, ".//dcc:item[@id]"):
        if item.get("id") in referred_to:
            name = text_at(item, f".//dcc:identification{having('labsite_channel')}/dcc:value")
            found.append((name or text_at(item, _SERIAL) or item.get("id"), item))
    return found


def _keep_one_channel(root: Node, wanted: str) -> str:
    """Take all other channels' results out of the DCC. Return the serial number of the wanted one's probe, if any."""
    channels = _channels(root)
    if len(channels) < 2:
        return ""
    chosen = [item for name, item in channels if identity(name) == identity(wanted)]
    if len(chosen) != 1:
        names = ", ".join(name for name, _item in channels)[:500]
        question = phrase("The DCC has several channels: %(names)s. Say which one is this standard.", names=names)
        raise ValidationError(str(question))
    for measurement in nodes_at(root, ".//dcc:measurementResult[@refId]"):
        if chosen[0].get("id") not in measurement.get("refId").split():
            measurement.getparent().remove(measurement)
    return text_at(chosen[0], _SERIAL)


def read_dcc(content: bytes, channel: str = "") -> dict[str, Any]:
    """The fields of a standard's certificate. No entity, DTD or outside reference is resolved."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True)
    try:
        root: Any = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        raise ValidationError(_("This is not well-formed XML: %(error)s") % {"error": error.msg}) from None
    if root.getroottree().docinfo.doctype or root.tag != "{https://ptb.de/dcc}digitalCalibrationCertificate":
        raise ValidationError(_("This is not a DCC, or it has a DOCTYPE, which a DCC must not have."))
    probe = _keep_one_channel(root, channel)
    try:
        return {
            "issuer": text_at(root, ".//dcc:calibrationLaboratory/dcc:contact/dcc:name/dcc:content"),
            "number": text_at(root, ".//dcc:coreData/dcc:uniqueIdentifier"),
            "calibrated_on": _day(root, ".//dcc:coreData/dcc:endPerformanceDate"),
            "valid_until": _day(root, f".//dcc:statement{having('basic_recalibration')}/dcc:date"),
            "serial": probe or text_at(root, ".//dcc:item//dcc:identification[dcc:issuer='manufacturer']/dcc:value"),
            **figures_of(root),
        }
    except (ValueError, IndexError, ArithmeticError):
        raise ValidationError(_("The DCC has no table of reference and measured values with an uncertainty.")) from None
