"""An order's items as its page, its receipt and its tags show them."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import Prefetch

from calibrations.models import Session
from common.listing import Badge
from common.wording import Text, joined
from instruments.agreements import outside_scope, points_in_words, tolerance_in_words
from instruments.models import Order, Receipt, ScopeLine
from instruments.models.register import DECISION_RULES, SENSOR_CHOICES
from metrology.procedures import PROCEDURES
from orders.stages import Stage, badge_of, session_of, stage_of


class Line(NamedTuple):
    position: int
    item: Receipt
    session: Session | None
    stage: Stage
    outside_scope: Text

    @property
    def badge(self) -> Badge:
        return badge_of(self.stage)

    @property
    def method(self) -> str:
        return PROCEDURES[self.item.procedure or self.item.instrument.procedure].standard

    @property
    def sensor(self) -> Text:
        return dict(SENSOR_CHOICES).get(self.item.instrument.sensor, "")

    @property
    def points(self) -> Text:
        return joined(" ", points_in_words(self.item.points), "°C") if self.item.points else ""

    @property
    def tolerance(self) -> Text:
        return tolerance_in_words(self.item)

    @property
    def rule(self) -> Text:
        return DECISION_RULES.get(self.item.rule, "")


def sessions_without_entries(path: str = "sessions") -> "Prefetch[str]":
    return Prefetch(path, Session.objects.defer("entries"))


def lines_of(order: Order) -> list[Line]:
    scope = list(ScopeLine.objects.all())
    items = order.items.select_related("instrument", "assigned_to", "hand_over").order_by("pk")
    lines = []
    for position, item in enumerate(items.prefetch_related(sessions_without_entries(), "photographs"), start=1):
        warning = outside_scope(item.procedure, item.points, scope)
        lines.append(Line(position, item, session_of(item), stage_of(item), warning))
    return lines


def progress_of(items: Iterable[Receipt]) -> list[Badge]:
    """How many items are at each stage, in the order of the stages."""
    counts = Counter(stage_of(item) for item in items)
    return [
        Badge(joined(": ", stage.label, str(counts[stage])), badge_of(stage).tone) for stage in Stage if counts[stage]
    ]
