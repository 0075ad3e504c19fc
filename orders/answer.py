"""What an order's page opens with: whether it is late, and what is to be done next."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from common import clock
from common.listing import Badge
from common.wording import Text, phrase
from instruments.models import Order, Receipt
from orders.board import UNFINISHED
from orders.stages import Stage, stage_of


class Answer(NamedTuple):
    headline: Text
    tone: str = ""
    urgency: Badge | None = None


def urgency_of(order: Order, stages: Sequence[Stage]) -> Badge | None:
    """Return how late the order is, if it is. What only waits to be collected is not the laboratory's delay."""
    if order.promised_on is None or not any(stage in UNFINISHED for stage in stages):
        return None
    days_late = (clock.today() - order.promised_on).days
    if days_late > 0:
        return Badge(phrase("Days late: %(days)s", days=days_late), "bad")
    return Badge(_("Due today"), "warn") if days_late == 0 else None


def answer_of(order: Order, items: Sequence[Receipt]) -> Answer:
    """Return how far the order has come. Prefetch the items' `sessions`."""
    stages = [stage_of(item) for item in items]
    unfinished = sum(stage in UNFINISHED for stage in stages)
    if unfinished:
        urgency = urgency_of(order, stages)
        headline = phrase("Still to finish: %(count)s of %(total)s", count=unfinished, total=len(stages))
        return Answer(headline, urgency.tone if urgency else "info", urgency)
    if not stages:
        return Answer(_("There is nothing here yet."))
    if all(stage == Stage.HANDED_BACK for stage in stages):
        return Answer(_("Everything has been handed back"))
    return Answer(_("The work is finished, and can be handed back"), "success")
