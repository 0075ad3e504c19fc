"""How instruments and standards are named on a page."""

from django import template

from instruments.columns import Named
from instruments.models import Instrument, Standard

register = template.Library()


@register.filter
def named(instrument: Instrument | Standard) -> Named:
    return Named(instrument)
