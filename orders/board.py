"""What is in the laboratory: at which stage, with whom, and what is late. Items without an order count too."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.db.models import F, Prefetch, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from calibrations.models import Session
from common import clock
from common.listing import Badge, Column, link
from common.wording import Text, phrase
from instruments.models import Receipt
from orders.stages import Stage, badge_of, session_of, stage_of

AT_THE_BENCH = (Stage.RECEIVED, Stage.IN_WORK)
UNFINISHED = (*AT_THE_BENCH, Stage.IN_REVIEW)
IN_THE_LABORATORY = (*UNFINISHED, Stage.READY, Stage.CLOSED)


@dataclass
class Line:
    """One item on the board."""

    item: Receipt
    stage: Stage
    session: Session | None

    @property
    def promised_on(self) -> date | None:
        return self.item.order.promised_on if self.item.order else None

    @property
    def is_owed(self) -> bool:
        """Whether a promise still stands. An item that only waits to be collected is not the laboratory's delay."""
        return self.stage in UNFINISHED and self.promised_on is not None

    @property
    def days_late(self) -> int:
        if not self.is_owed or self.promised_on is None:
            return 0
        return max((clock.today() - self.promised_on).days, 0)

    @property
    def is_due_today(self) -> bool:
        return self.is_owed and self.promised_on == clock.today()

    @property
    def person(self) -> User | None:
        """Whom it was assigned to; else whoever took it up."""
        return self.item.assigned_to or (self.session.performed_by if self.session else None)

    @property
    def can_be_assigned(self) -> bool:
        return self.stage in AT_THE_BENCH

    @property
    def stage_badge(self) -> Badge:
        return badge_of(self.stage)

    @property
    def urgency(self) -> Badge | None:
        if self.days_late:
            return Badge(phrase("Days late: %(days)s", days=self.days_late), "bad")
        return Badge(_("Due today"), "warn") if self.is_due_today else None


COLUMNS = [
    Column(_("Instrument"), lambda line: link(line.session or line.item.instrument, line.item.instrument)),
    Column(_("Order"), lambda line: line.item.order and link(line.item.order)),
    Column(_("Stage"), lambda line: line.stage_badge),
    Column(_("Promised for"), lambda line: line.urgency or line.promised_on),
]


def lines(items: QuerySet[Receipt] | None = None) -> list[Line]:
    """Return those of the items that are in the laboratory: unfinished ones first, by the day promised."""
    items = Receipt.objects.all() if items is None else items
    sessions = Session.objects.select_related("performed_by").defer("entries")
    here = (
        items.filter(returned_on=None)
        .select_related("order", "instrument__customer", "assigned_to")
        .prefetch_related(Prefetch("sessions", sessions))
        .order_by(F("order__promised_on").asc(nulls_last=True), "received_on", "order", "pk")
    )
    found = [Line(item, stage_of(item), session_of(item)) for item in here]
    return sorted(found, key=lambda line: line.stage not in UNFINISHED)


def assigned_to(user: User) -> list[Line]:
    """Return what this person was given and has yet to submit, the most urgent first."""
    return [line for line in lines(Receipt.objects.filter(assigned_to=user)) if line.stage in AT_THE_BENCH]


@dataclass
class StageCount:
    stage: Stage
    count: int
    url: str


class Load(NamedTuple):
    """One person's work at the bench. The person is None for what nobody has yet."""

    person: User | None
    items: int
    late: int


@dataclass
class Figures:
    total: int
    late: int
    due_today: int
    unassigned: int
    stages: list[StageCount]
    loads: list[Load]

    @property
    def answer(self) -> Text:
        if not self.total:
            return _("No instrument is in the laboratory.")
        if self.late:
            return phrase(
                "Late: %(late)s of the %(total)s in the laboratory. Due today: %(today)s.",
                late=self.late,
                total=self.total,
                today=self.due_today,
            )
        return phrase(
            "Nothing is late. In the laboratory: %(total)s. Due today: %(today)s.",
            total=self.total,
            today=self.due_today,
        )

    @property
    def tone(self) -> str:
        if self.late:
            return "bad"
        return "warn" if self.due_today else "info"


def figures(of: Sequence[Line] | None = None) -> Figures:
    """Return the counts of these lines, or of all that is in the laboratory."""
    counted = lines() if of is None else of
    at_stage = Counter(line.stage for line in counted)
    address = reverse("board")
    at_the_bench = [line for line in counted if line.stage in AT_THE_BENCH]
    held_by = Counter(line.person for line in at_the_bench)
    late_with = Counter(line.person for line in at_the_bench if line.days_late)
    return Figures(
        total=len(counted),
        late=sum(1 for line in counted if line.days_late),
        due_today=sum(1 for line in counted if line.is_due_today),
        unassigned=held_by[None],
        stages=[StageCount(stage, at_stage[stage], f"{address}?stage={stage}") for stage in IN_THE_LABORATORY],
        loads=[Load(person, count, late_with[person]) for person, count in held_by.most_common()],
    )
