"""What an order's page needs to know of the work at the bench."""

from typing import Any

from django import template

from calibrations.models import NEVER_SUBMITTED, Session
from calibrations.services.runs import waiting_items
from instruments.models import Order

register = template.Library()


@register.simple_tag
def work_of_order(order: Order) -> dict[str, Any]:
    """Whether any of the order's items waits for work, and the ids of the runs that are under way with the others."""
    in_runs = Session.objects.filter(NEVER_SUBMITTED, receipt__order=order).exclude(run=None)
    return {
        "waiting": waiting_items().filter(order=order).exists(),
        "runs": sorted(set(in_runs.values_list("run", flat=True))),
    }
