"""The work finished in a period: how much, for whom, how it came out, and how long it took.

Work counts once, on the day of its first approval, with the outcome of its latest approved amendment.
An item that could not be done counts on the day it was handed back.
A subcontractor's work is counted apart, on the day its certificate was recorded.
"""

import statistics
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.models import Approval, Session, Stamp, Status
from calibrations.outcomes import outcome_of
from common.wording import Text
from instruments.models import Receipt
from instruments.outcomes import BADGES

WITHDRAWN, CLOSED = "withdrawn", "closed"
OUTCOME_NAMES: dict[str, Text] = {code: badge.text for code, badge in BADGES.items()}
OUTCOME_NAMES |= {WITHDRAWN: _("Withdrawn"), CLOSED: _("Can't be done")}

# Each field of `Finished` that is simply looked up, with its path from the item.
_OF_ITEM = {
    "order": "order__number",
    "reference": "order__reference",
    "on_site": "order__on_site",
    "promised_on": "order__promised_on",
    "instrument": "instrument__name",
    "model": "instrument__model",
    "serial": "instrument__serial",
    "received_on": "received_on",
    "returned_on": "returned_on",
}


@dataclass
class Finished:
    """One piece of work."""

    finished_on: date
    customer: str
    tax_code: str
    procedure: str
    outcome: str
    order: str | None
    reference: str | None
    on_site: bool | None
    promised_on: date | None
    instrument: str
    model: str
    serial: str
    received_on: date
    returned_on: date | None
    record: str | None = None
    certificate: str | None = None
    performed_by: str | None = None

    @property
    def days(self) -> int | None:
        """Calendar days from receipt to first approval."""
        return None if self.outcome == CLOSED else (self.finished_on - self.received_on).days

    @property
    def on_time(self) -> bool | None:
        if self.promised_on is None or self.outcome == CLOSED:
            return None
        return self.finished_on <= self.promised_on


class UsedStamp(NamedTuple):
    number: str
    used_on: date
    record: str
    customer: str
    serial: str


class Tally(NamedTuple):
    """`on_time` counts among the `promised`; `median_days` is None where nothing was approved."""

    items: int
    promised: int
    on_time: int
    median_days: float | None

    @property
    def percent_on_time(self) -> float | None:
        return 100 * self.on_time / self.promised if self.promised else None


def tally(work: Iterable[Finished]) -> Tally:
    work = list(work)
    days = [one.days for one in work if one.days is not None]
    promises_kept = [one.on_time for one in work if one.on_time is not None]
    return Tally(len(work), len(promises_kept), sum(promises_kept), statistics.median(days) if days else None)


def _midnight(day: date) -> datetime:
    return timezone.make_aware(datetime.combine(day, time.min))


@dataclass
class Report:
    """Both days are included."""

    since: date
    until: date

    @cached_property
    def work(self) -> list[Finished]:
        return sorted([*self._approved(), *self._closed()], key=lambda one: one.finished_on)

    @cached_property
    def total(self) -> Tally:
        return tally(self.work)

    @cached_property
    def received(self) -> int:
        return Receipt.objects.filter(received_on__range=(self.since, self.until)).count()

    @cached_property
    def subcontracted(self) -> list[Receipt]:
        """The items that a subcontractor's certificate finished."""
        items = Receipt.objects.filter(done_elsewhere__recorded_on__range=(self.since, self.until))
        return list(items.select_related("order", "instrument", "done_elsewhere__customer").order_by("done_elsewhere"))

    @cached_property
    def stamps(self) -> list[UsedStamp]:
        """An amendment uses up a stamp only if it names another."""
        used = Stamp.objects.filter(session__in=self._approved_ids()).annotate(
            number=KeyTextTransform("stamp_number", "session__entries")
        )
        rows = used.order_by("pk").values_list(
            "number",
            "session__approval__at",
            "session__number",
            "session__customer__name",
            "session__instrument__serial",
        )
        return [UsedStamp(number.strip(), timezone.localdate(at), *others) for number, at, *others in rows]

    def by(self, field: str) -> dict[str, Tally]:
        """Return a tally for each procedure, customer or outcome; the largest first."""
        groups: dict[str, list[Finished]] = {}
        for one in self.work:
            groups.setdefault(getattr(one, field), []).append(one)
        largest_first = sorted(groups, key=lambda name: (-len(groups[name]), name))
        return {name: tally(groups[name]) for name in largest_first}

    def days_taken(self) -> Counter[int]:
        return Counter(one.days for one in self.work if one.days is not None)

    def _approved_ids(self, **which: None) -> Iterable[int]:
        """Return the ids of the sessions approved in the period, as a subquery."""
        start, end = _midnight(self.since), _midnight(self.until + timedelta(days=1))
        return Approval.objects.filter(at__gte=start, at__lt=end, **which).values_list("session", flat=True)

    def _approved(self) -> Iterable[Finished]:
        originals = self._approved_ids(session__amends=None)
        chains = Session.objects.filter(Q(pk__in=originals) | Q(origin__in=originals), status=Status.APPROVED)
        latest = chains.exclude(amendments__status=Status.APPROVED).order_by("pk")
        rows = latest.values(
            *("number", "procedure", "verdict", "conformity", "performed_by__full_name"),
            *("customer__name", "customer__tax_code", "certificate__number", "certificate__ended"),
            *(f"receipt__{path}" for path in _OF_ITEM.values()),
            first_approved=Coalesce("origin__approval__at", "approval__at"),
        )
        for row in rows:
            outcome = outcome_of(row["procedure"], row["verdict"], row["conformity"])
            yield Finished(
                finished_on=timezone.localdate(row["first_approved"]),
                customer=row["customer__name"],
                tax_code=row["customer__tax_code"],
                procedure=row["procedure"],
                outcome=WITHDRAWN if row["certificate__ended"] == "withdrawn" else outcome,
                record=row["number"],
                certificate=row["certificate__number"],
                performed_by=row["performed_by__full_name"],
                **{name: row[f"receipt__{path}"] for name, path in _OF_ITEM.items()},
            )

    def _closed(self) -> Iterable[Finished]:
        items = Receipt.objects.filter(returned_on__range=(self.since, self.until)).exclude(closed_because="")
        rows = items.order_by("pk").values(
            *("procedure", "instrument__procedure", *_OF_ITEM.values()),
            owner=Coalesce("order__customer__name", "instrument__customer__name"),
            tax_code=Coalesce("order__customer__tax_code", "instrument__customer__tax_code"),
        )
        for row in rows:
            yield Finished(
                finished_on=row["returned_on"],
                customer=row["owner"],
                tax_code=row["tax_code"],
                procedure=row["procedure"] or row["instrument__procedure"],
                outcome=CLOSED,
                **{name: row[path] for name, path in _OF_ITEM.items()},
            )
