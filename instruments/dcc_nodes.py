"""Texts, numbers and units out of a DCC's XML. A ValueError means that the XML hasn't the expected shape."""

import math
import re
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from metrology.its90 import KELVIN

Node = Any
_NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
_OHM = sorted([r"\kilogram", r"\metre\tothe{2}", r"\ampere\tothe{-2}", r"\second\tothe{-3}"])
_UNITS = {
    r"\degreecelsius": ("°C", 1.0),
    r"\kelvin": ("K", 1.0),
    r"\milli\kelvin": ("K", 1e-3),
    r"\ohm": ("Ω", 1.0),
    r"\milli\ohm": ("Ω", 1e-3),
    r"\kilo\ohm": ("Ω", 1e3),
}
_DECIMALS = 10  # beyond these, a converted value has only binary noise


def nodes_at(node: Node, path: str) -> Any:
    return node.xpath(path, namespaces=_NAMESPACES)


def text_at(node: Node, path: str) -> str:
    return " ".join(str(nodes_at(node, f"string({path})")).split())


def having(ref_type: str) -> str:
    """An XPath condition: the element has this among its refTypes."""
    return f"[contains(concat(' ', @refType, ' '), ' {ref_type} ')]"


def numbers_at(node: Node, path: str) -> list[float]:
    numbers = [float(word) for word in text_at(node, path).split()]
    if not all(map(math.isfinite, numbers)):
        raise ValueError(path)
    return numbers


def _unit(written: str) -> tuple[str, float]:
    """°C, K or Ω, and the factor that leads there."""
    if sorted(re.findall(r"\\[a-z]+(?:\\tothe\{[^}]*\})?", written)) == _OHM:
        return "Ω", 1.0
    if written.lower() not in _UNITS:
        raise ValidationError(
            _("The DCC gives results in %(unit)s, which can't be read here.") % {"unit": written[:80]}
        )
    return _UNITS[written.lower()]


def converted(value: float, written_unit: str, is_difference: bool = False) -> float:
    """The value in °C or Ω; a difference of temperatures in K."""
    unit, factor = _unit(written_unit)
    shift = KELVIN if unit == "K" and not is_difference else 0.0
    return round(value * factor - shift, _DECIMALS)


@dataclass(frozen=True)
class Column:
    """One quantity of a table. `U` and `k` have a figure for each value, or are empty."""

    is_in_ohms: bool
    values: list[float]
    U: list[float]
    k: list[float]


def column_of(quantity: Node, is_difference: bool = False) -> Column:
    lists = nodes_at(quantity, "si:realListXMLList | si:hybrid/si:realListXMLList")
    chosen = next((found for found in lists if "celsius" in text_at(found, "si:unitXMLList").lower()), lists[0])
    unit = _unit_of_list(chosen)
    values = [converted(value, unit, is_difference) for value in numbers_at(chosen, "si:valueXMLList")]

    # An uncertainty is in the unit of the list that holds it, which need not be the chosen one.
    U: list[float] = []
    k: list[float] = []
    for listed in (chosen, *lists):
        if stated := numbers_at(listed, ".//si:uncertaintyXMLList | .//si:valueExpandedMUXMLList"):
            U = [converted(each, _unit_of_list(listed), is_difference=True) for each in _for_each(values, stated)]
            k = _for_each(values, numbers_at(listed, ".//si:coverageFactorXMLList"))
            break
    return Column(_unit(unit)[0] == "Ω", values, U, k)


def _unit_of_list(listed: Node) -> str:
    (unit,) = set(text_at(listed, "si:unitXMLList").split())
    return unit


def _for_each(values: list[float], figures: list[float]) -> list[float]:
    """One figure may stand for the whole column."""
    if len(figures) not in (1, len(values)):
        raise ValueError("lists of different lengths")
    return figures * len(values) if len(figures) == 1 else figures
