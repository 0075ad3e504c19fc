"""What other pages show of handing back: the buttons on an order's page, and what a customer can collect."""

from typing import Any

from django import template

from accounts.models import User
from instruments.models import Order
from instruments.services.register import CLERKS
from orders import portal_home
from orders.results import results_of
from orders.services import handing_back

register = template.Library()


@register.simple_tag
def hand_back_offers(order: Order, user: User) -> dict[str, Any]:
    """Return which of the actions apply to this order, for this person."""
    results, is_clerk = results_of(order), user.has_role(*CLERKS)
    here = [result for result in results if result.item.returned_on is None]
    return {
        "hand_back": is_clerk and bool(here),
        "all_finished": all(result.is_finished for result in here),
        "close": is_clerk and any(not handing_back.why_not_closed(result) for result in results),
        "reopen": is_clerk and any(not handing_back.why_not_reopened(result) for result in results),
        "documents": any(result.has_document for result in results),
        "being_prepared": [result.name for result in results if result.is_being_prepared],
    }


@register.filter
def is_clerk(user: User) -> bool:
    return user.has_role(*CLERKS)


@register.simple_tag
def in_the_laboratory(contact: User) -> portal_home.Stays:
    return portal_home.stays_of(contact)
