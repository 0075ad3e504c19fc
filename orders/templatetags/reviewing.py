"""Ways into the review of an order or a run, for other pages."""

from django import template

from accounts.models import User
from calibrations.models import Session, Status
from instruments.models import Order
from orders import review_queue
from orders.services.reviewing import sessions_of

register = template.Library()


@register.simple_tag
def awaiting_review(order: Order) -> int:
    return sessions_of(order).filter(status=Status.SUBMITTED).count()


@register.simple_tag
def next_to_review(reviewer: User, after: Session) -> review_queue.Waiting | None:
    return review_queue.next_for(reviewer, after)
