"""How instruments and standards, and their figures, stand on a page."""

import re

from django import template
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString, mark_safe

from instruments.columns import Named
from instruments.models import Instrument, Standard

register = template.Library()
_WITH_EXPONENT = re.compile(r"\b(?P<digits>\d(?:[.,]\d+)?)[eE](?:(?P<minus>-)|\+)0*(?P<power>\d+)\b")


@register.filter
def named(instrument: Instrument | Standard) -> Named:
    return Named(instrument)


@register.filter
def powers_of_ten(text: str) -> SafeString:
    """Return the text with each 1e-07 written as a power of ten. Give it figures only: a serial may look like one."""

    def as_a_power(found: re.Match[str]) -> str:
        sign = "\N{MINUS SIGN}" if found["minus"] else ""
        return f'<span class="whole">{found["digits"]} × 10<sup>{sign}{found["power"]}</sup></span>'

    return mark_safe(_WITH_EXPONENT.sub(as_a_power, conditional_escape(text)))
