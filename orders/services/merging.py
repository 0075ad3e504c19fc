"""Merging a duplicate customer or instrument into the one that is kept.

Every row that points at the duplicate is moved, so no query elsewhere has to know of merges. A certificate keeps the
ids that it was sealed with beside the new ones; what it printed, and its files, stay as they are.
"""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import F, ManyToOneRel
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from calibrations.models import Status
from certificates.models import Certificate
from common import clock
from common.errors import ConflictError
from common.models import Versioned
from common.text import tidy
from common.transactions import writing
from common.wording import Text, joined
from instruments.duplicates import tax_digits
from instruments.models import Customer, Instrument, Order, Standard
from instruments.models.merged import MERGED_KEY
from instruments.services import register
from instruments.signals import instrument_changed, instruments_renamed, standard_linked

CUSTOMER_FACTS = ("name", "address", "tax_code", "email", "phone", "language", "notes")
INSTRUMENT_FACTS = (
    *("name", "model", "serial", "tag", "maker", "year", "specification", "procedure", "interval_months"),
    *("earlier_calibrated_on", "earlier_due_on", "retired", "notes", "sensor", "channels"),
)


@dataclass
class Plan:
    """What a merge would do. `values` are the kept row's particulars afterwards."""

    kept: Any
    duplicate: Any
    values: dict[str, Any]
    moved: dict[str, int]
    obstacles: list[Text] = field(default_factory=list)
    twins: list["Plan"] = field(default_factory=list)
    """Of customers: instruments that both have, with one type and serial number. These are merged too."""
    contacts: list[User] = field(default_factory=list)
    """Of customers: everyone who will see all of both in the portal."""


def _combined(kept: Versioned, duplicate: Versioned, names: tuple[str, ...]) -> dict[str, Any]:
    """Return the kept row's values, with its gaps filled from the duplicate, and the notes of both."""
    values = {name: getattr(kept, name) or getattr(duplicate, name) for name in names}
    notes = dict.fromkeys(getattr(row, "notes", "") for row in (kept, duplicate))
    values["notes"] = "\n".join(notes).strip()
    return values


def _instrument_plan(kept: Instrument, duplicate: Instrument) -> Plan:
    both = (kept, duplicate)
    values = _combined(kept, duplicate, INSTRUMENT_FACTS)
    values["model"] = kept.model  # with the serial number, it is the kept one's key
    values["retired"] = kept.retired and duplicate.retired
    later = max(both, key=lambda one: (one.earlier_calibrated_on or date.min, one.earlier_due_on or date.min))
    values["earlier_calibrated_on"], values["earlier_due_on"] = later.earlier_calibrated_on, later.earlier_due_on
    moved = {"sessions": duplicate.sessions.count(), "certificates": duplicate.certificates.count()}
    plan = Plan(kept, duplicate, values, moved)
    if all(register.stay_of(one) for one in both):
        plan.obstacles.append(_("Both are in the laboratory. If they are one instrument, hand one back first."))
    if any(one.sessions.filter(status=Status.SUBMITTED).exists() for one in both):
        plan.obstacles.append(_("A session awaits review. Have it approved or returned first."))
    if Standard.objects.filter(instrument__in=both).count() == len(both):
        plan.obstacles.append(_("Each is linked to a standard of its own. Unlink one first."))
    return plan


def plan_for_instruments(kept: Instrument, duplicate: Instrument) -> Plan:
    plan = _instrument_plan(kept, duplicate)
    if kept == duplicate:
        plan.obstacles = [_("These are one and the same already.")]
    elif kept.customer_id != duplicate.customer_id:
        plan.obstacles.append(_("They belong to different customers. Merge those, or change the owner, first."))
    return plan


def plan_for_customers(kept: Customer, duplicate: Customer) -> Plan:
    moved = {name: getattr(duplicate, name).count() for name in ("instruments", "orders", "sessions", "certificates")}
    plan = Plan(kept, duplicate, _combined(kept, duplicate, CUSTOMER_FACTS), moved)
    if kept == duplicate:
        plan.obstacles.append(_("These are one and the same already."))
        return plan
    plan.contacts = list(User.objects.filter(customers__in=[kept, duplicate]).distinct().order_by("full_name"))
    if kept.is_own != duplicate.is_own:
        plan.obstacles.append(_("Only one of them is marked as our own laboratory."))
    if kept.tax_code and duplicate.tax_code and tax_digits(kept.tax_code) != tax_digits(duplicate.tax_code):
        plan.obstacles.append(_("Their tax codes differ. If they are one customer, correct the wrong code first."))
    of_kept = {instrument.key: instrument for instrument in kept.instruments.all()}
    for twin in duplicate.instruments.filter(key__in=kept.instruments.values("key")).order_by("pk"):
        plan.twins.append(twin_plan := _instrument_plan(of_kept[twin.key], twin))
        plan.obstacles += [joined(": ", twin, obstacle) for obstacle in twin_plan.obstacles]
    return plan


def _move_rows(kept: Customer | Instrument, duplicate: Customer | Instrument) -> None:
    """Point every row of every table at the kept one. Changed rows count as changed, for clients that sync."""
    name = "customer" if isinstance(kept, Customer) else "instrument"
    first_move = {name: duplicate, f"{name}_before_merge": None}
    Certificate.objects.filter(**first_move).update(**{f"{name}_before_merge": duplicate.pk})
    for relation in kept._meta.get_fields(include_hidden=True):
        if not isinstance(relation, ManyToOneRel):
            continue
        model: Any = relation.related_model
        if model._meta.auto_created:
            continue  # the customer's contacts, who are joined rather than moved
        changes: dict[str, Any] = {relation.field.name: kept}
        if hasattr(model, "updated_at"):
            changes["updated_at"] = clock.now()
        if issubclass(model, Versioned):
            changes["version"] = F("version") + 1
        model._base_manager.filter(**{relation.field.name: duplicate}).update(**changes)


def _carry_out(actor: User, plan: Plan, reason: str) -> None:
    kept, duplicate = plan.kept, plan.duplicate
    numbers = ", ".join(duplicate.certificates.order_by("pk").values_list("number", flat=True))
    changes = [("merged_into", str(duplicate), str(kept)), ("id", str(duplicate.pk), str(kept.pk))]
    if numbers:
        changes.append(("certificates", "", numbers))
    audit.record(actor, "merged", duplicate, changes, reason)
    _move_rows(kept, duplicate)
    freed_key = f"{duplicate.key}{MERGED_KEY}{duplicate.pk}"
    type(duplicate).objects.filter(pk=duplicate.pk).update(merged_into=kept, key=freed_key)
    audit.update(actor, kept, reason, **plan.values)
    type(kept).objects.filter(pk=kept.pk).update(version=F("version") + 1, updated_at=clock.now())
    kept.refresh_from_db()


def _merge_instruments(actor: User, plan: Plan, reason: str) -> None:
    kept, duplicate = plan.kept, plan.duplicate
    for due_on, lead_days in kept.reminders.values_list("due_on", "lead_days"):
        duplicate.reminders.filter(due_on=due_on, lead_days=lead_days).delete()  # it was sent for both
    if kept.requests.filter(is_open=True).exists() or register.stay_of(kept):
        for asked in duplicate.requests.filter(is_open=True):
            register.close_request(actor, asked)
    _carry_out(actor, plan, reason)


def _follow_joined_history(actor: User, instrument: Instrument) -> None:
    """The due date, and a linked standard's certificates and holds, now follow the work on both."""
    instrument_changed.send(Instrument, instrument=instrument, actor=actor)
    if standard := Standard.objects.filter(instrument=instrument).first():
        standard_linked.send(Standard, standard=standard, actor=actor)


def _refresh_search_words(customer: Customer) -> None:
    """A certificate is found by the kept names as well as by those that it printed."""
    instruments, orders = list(customer.instruments.all()), list(customer.orders.all())
    for row in (*instruments, *orders):
        row.derive()
    Instrument.objects.bulk_update(instruments, ["search_text"], batch_size=500)
    Order.objects.bulk_update(orders, ["search_text"], batch_size=500)
    instruments_renamed.send(Instrument, instruments=customer.instruments.all())
    # Not of an instrument that has another owner by now, whose words this customer must not find.
    still_owned = customer.certificates.filter(instrument__customer=customer).select_related("instrument")
    moved = list(still_owned.exclude(customer_before_merge=None, instrument_before_merge=None))
    for certificate in moved:
        words = [*certificate.search_text.split(), *certificate.instrument.search_text.split()]
        certificate.search_text = " ".join(dict.fromkeys(words))
    Certificate.objects.bulk_update(moved, ["search_text"], batch_size=500)


def _begin(actor: User, kept: Customer | Instrument, duplicate: Customer | Instrument, reason: str) -> None:
    require(actor, Role.MANAGER)
    if not tidy(reason):
        raise ValidationError({"reason": _("This field is required.")})
    register.refuse_if_merged(kept, duplicate)
    kept.refresh_from_db()
    duplicate.refresh_from_db()


@writing()
def merge_instruments(actor: User, kept: Instrument, duplicate: Instrument, reason: str) -> Instrument:
    """Return the kept instrument, now with the history of both."""
    _begin(actor, kept, duplicate, reason)
    plan = plan_for_instruments(kept, duplicate)
    if plan.obstacles:
        raise ConflictError(plan.obstacles)
    _merge_instruments(actor, plan, reason)
    _follow_joined_history(actor, kept)
    _refresh_search_words(kept.customer)
    return kept


@writing()
def merge_customers(actor: User, kept: Customer, duplicate: Customer, reason: str) -> Customer:
    """Return the kept customer, now with the instruments, orders, certificates and contacts of both."""
    _begin(actor, kept, duplicate, reason)
    plan = plan_for_customers(kept, duplicate)
    if plan.obstacles:
        raise ConflictError(plan.obstacles)
    for twins in plan.twins:
        _merge_instruments(actor, twins, reason)
    for person in duplicate.contacts.exclude(customers=kept):
        kept.contacts.add(person)
        audit.record(actor, "changed", kept, [("contacts", "", person.username)], reason)
    duplicate.contacts.clear()
    _carry_out(actor, plan, reason)
    for twins in plan.twins:
        _follow_joined_history(actor, twins.kept)
    _refresh_search_words(kept)
    return kept
