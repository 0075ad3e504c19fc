from collections.abc import Iterable

from django import template

from accounts.models import User
from instruments.models import Receipt
from orders.board import AT_THE_BENCH
from orders.services.assigning import technicians
from orders.stages import stage_of

register = template.Library()


@register.simple_tag
def technicians_for(items: Iterable[Receipt]) -> list[User]:
    """Return whom these items can be given to: nobody, once none is left at the bench."""
    if any(stage_of(item) in AT_THE_BENCH for item in items):
        return list(technicians())
    return []
