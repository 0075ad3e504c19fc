"""The work in the laboratory as a home page lists it: a row to an order or a run, not to each instrument."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.urls import reverse

from accounts.models import User
from calibrations.models import Run, Session, Status
from common.briefs import SHOWN, Brief, counted_concerns
from common.listing import Badge
from common.wording import Text, phrase
from instruments.models import Order, Receipt
from instruments.outcomes import BADGES
from orders import board
from orders.review_queue import Waiting, title_of
from orders.stages import Stage


def _is_finished() -> Q:
    """Return the condition for an item that only waits to be collected.

    The database sorts these out, since a laboratory that never records handing back has thousands of them.
    """
    sessions = Session.objects.filter(receipt=OuterRef("pk"))
    approved = sessions.filter(status=Status.APPROVED)
    under_way = sessions.filter(status__in=[Status.DRAFT, Status.SUBMITTED], amends=None)
    return ~Q(closed_because="") | Q(done_elsewhere__isnull=False) | Q(Exists(approved), ~Exists(under_way))


def unfinished_lines() -> list[board.Line]:
    return board.lines(Receipt.objects.exclude(_is_finished()))


def finished_items() -> QuerySet[Receipt]:
    return Receipt.objects.filter(_is_finished(), returned_on=None)


def _instruments(count: int) -> Text:
    return phrase("Instruments: %(count)s", count=count)


def _of_lines(lines: Sequence[board.Line]) -> list[Brief]:
    """Return a row for each order among the lines, and for each item that has none."""
    groups: dict[Order | Receipt, list[board.Line]] = defaultdict(list)
    for line in lines:
        groups[line.item.order or line.item].append(line)

    rows = []
    for first, *others in list(groups.values())[:SHOWN]:
        order, instrument = first.item.order, first.item.instrument
        if order is None:
            rows.append(Brief(instrument, instrument.get_absolute_url(), [instrument.customer]))
            continue
        promise = order.promised_on and phrase("Promised for %(day)s", day=order.promised_on)
        details = [instrument.customer, _instruments(1 + len(others)), promise]
        rows.append(Brief(title_of(order), order.get_absolute_url(), details, [first.urgency]))
    return rows


def late(lines: Sequence[board.Line]) -> list[Brief]:
    """Return what is late or promised for today, the latest first."""
    return _of_lines([line for line in lines if line.urgency])


def to_start(lines: Sequence[board.Line], technician: User) -> list[Brief]:
    """Return what has not been started, and is this technician's or nobody's."""
    untouched = [line for line in lines if line.stage == Stage.RECEIVED]
    return _of_lines([line for line in untouched if line.person in (technician, None)])


def drafts_of(technician: User) -> list[Session]:
    """Return the drafts that this person began, edited or was given, the newest first."""
    has_edited = Exists(Session.editors.through.objects.filter(session=OuterRef("pk"), user=technician))
    is_theirs = Q(performed_by=technician) | Q(receipt__assigned_to=technician) | has_edited
    return list(Session.objects.listed().filter(is_theirs, status=Status.DRAFT).select_related("run").order_by("-pk"))


def returned(drafts: Sequence[Session]) -> list[Brief]:
    rows = []
    for session in reversed(drafts):
        if session.returned_because:
            details = [session.number, session.returned_because]
            rows.append(Brief(session.instrument, reverse("entry", args=[session.pk]), details, [session.standing]))
    return rows[:SHOWN]


def at_the_bench(drafts: Sequence[Session], lines: Sequence[board.Line]) -> list[Brief]:
    """Return a row for each run among the drafts, and for each draft that is alone; the urgent ones first."""
    urgency_of = {line.item.pk: line.urgency for line in lines if line.urgency}
    groups: dict[Run | Session, list[Session]] = defaultdict(list)
    for session in sorted(drafts, key=lambda session: session.receipt_id not in urgency_of):
        if not session.returned_because:
            groups[session.run or session].append(session)

    rows = []
    for batch, sessions in list(groups.items())[:SHOWN]:
        first = sessions[0]
        customers = ", ".join(dict.fromkeys(str(session.customer) for session in sessions))
        if len(sessions) > 1:
            title, address, what = title_of(batch), batch.get_absolute_url(), _instruments(len(sessions))
        else:
            title, address, what = str(first.instrument), reverse("entry", args=[first.pk]), first.number
        details = [customers, what, first.get_procedure_display()]
        rows.append(Brief(title, address, details, [urgency_of.get(first.receipt_id)]))
    return rows


def to_review(groups: Sequence[Waiting]) -> list[Brief]:
    """Return the groups that have waited longest, each with the outcomes in it that are not good."""
    rows = []
    for group in groups[:SHOWN]:
        what: object
        if len(group.sessions) == 1:
            what = group.sessions[0].instrument
            concerns = [BADGES[session.outcome] for session in group.concerns]
        else:
            what = _instruments(len(group.sessions))
            concerns = counted_concerns(Counter(BADGES[session.outcome] for session in group.concerns))
        rows.append(Brief(group.link.text, group.link.url, [group.customers, what], concerns))
    return rows


def to_hand_back(lines: Sequence[board.Line]) -> list[Brief]:
    """Return the newest orders with finished items, then the finished items that have no order."""
    orders_in_work = {line.item.order_id for line in lines}
    finished = finished_items()
    orders = Order.objects.filter(items__in=finished).annotate(finished=Count("items")).select_related("customer")
    rows = []
    for order in orders.order_by("-pk")[:SHOWN]:
        partly = Badge(phrase("Partly finished"), "info") if order.pk in orders_in_work else None
        details = [order.customer, _instruments(order.finished)]
        rows.append(Brief(title_of(order), reverse("order-hand-back", args=[order.pk]), details, [partly]))
    for item in finished.filter(order=None).select_related("instrument__customer").order_by("-pk")[:SHOWN]:
        rows.append(Brief(item.instrument, item.instrument.get_absolute_url(), [item.instrument.customer]))
    return rows[:SHOWN]
