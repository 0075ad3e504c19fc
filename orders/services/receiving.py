"""Receiving an order at the counter, and correcting or adding to it afterwards."""

import secrets
from collections.abc import Sequence

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Laboratory, User
from calibrations.models import Status
from common.errors import ConflictError
from common.numbering import next_number
from common.transactions import writing
from instruments.agreements import AGREED, check_agreement
from instruments.channels import says_nothing_new
from instruments.models import Customer, Instrument, Order, Receipt
from instruments.services import register
from instruments.services.register import CLERKS
from metrology.procedures import PROCEDURES

MOST_ITEMS = 200
MAKE_UP = ("sensor", "channels")
"""What may be said anew of a known instrument when it comes again, as when it has a new probe."""


@writing()
def receive_order(actor: User, order: Order, items: Sequence[Receipt]) -> Order:
    """The order, numbered and stored with its items. New customers and instruments are saved too, or nothing is.

    What is wrong with an item is raised under a key such as `items.0.serial`, for all items at once.
    """
    require(actor, *CLERKS)
    customer = order.customer
    if not Customer.objects.filter(pk=customer.pk, address=customer.address).exists():
        order.customer = register.save_customer(actor, customer)
    order.number = _unused_number()
    order.token = secrets.token_urlsafe(16)
    order.received_by = actor
    audit.store(actor, order)
    for item in items:
        item.received_on = order.received_on
    add_items(actor, order, items)
    return order


def _unused_number() -> str:
    """The next number, passing over any that an earlier pattern gave out."""
    pattern = Laboratory.current().order_pattern
    while True:
        number = next_number("order", pattern).number
        if not Order.objects.filter(number=number).exists():
            return number


@writing()
def add_items(actor: User, order: Order, items: Sequence[Receipt]) -> None:
    """Receive all of the items into the order, or none."""
    require(actor, *CLERKS)
    if not items:
        raise ValidationError({"items": _("Enter at least one instrument.")})
    if order.items.count() + len(items) > MOST_ITEMS:
        raise ValidationError({"items": _("An order holds at most 200 items. Put the rest in another order.")})
    problems: dict[str, list[ValidationError]] = {}
    are_all_conflicts = True
    for index, item in enumerate(items):
        try:
            _receive_item(actor, order, item)
        except ValidationError as error:
            are_all_conflicts = are_all_conflicts and isinstance(error, ConflictError)
            for field, found in error.update_error_dict({}).items():
                key = f"items.{index}" if field == NON_FIELD_ERRORS else f"items.{index}.{field}"
                problems[key] = found
    if problems:
        raise ConflictError(problems) if are_all_conflicts else ValidationError(problems)


@writing()
def _receive_item(actor: User, order: Order, item: Receipt) -> None:
    item.instrument = instrument = _registered(actor, order.customer, item)
    if stay := register.stay_of(instrument):
        if stay.order_id == order.pk:
            raise ValidationError({"serial": _("This instrument is in the order already.")})
        raise ConflictError({"serial": _("This instrument is in the laboratory already.")})
    item.order = order
    item.procedure = item.procedure or instrument.procedure
    check_agreement(item)
    register.save_receipt(actor, item)
    _pass_on_the_interval(actor, item)


def _pass_on_the_interval(actor: User, item: Receipt) -> None:
    """Due dates count by the instrument's interval, so the newly agreed one becomes that."""
    instrument = Instrument.objects.get(pk=item.instrument_id)
    is_fixed = PROCEDURES[item.procedure or instrument.procedure].interval_months
    if not is_fixed and item.interval_months not in (None, instrument.interval_months):
        instrument.interval_months = item.interval_months
        item.instrument = register.save_instrument(actor, instrument, str(item.order or ""))


def _registered(actor: User, customer: Customer, item: Receipt) -> Instrument:
    """The item's instrument: the customer's known one of this type and serial number, or else a new one."""
    given = item.instrument
    if given.pk:
        if given.customer_id != customer.pk:
            raise ValidationError({"instrument": _("This instrument belongs to another customer.")})
        return _with_make_up(actor, Instrument.objects.get(pk=given.pk), given)
    given.customer = customer
    given.procedure = given.procedure or item.procedure
    given.derive()
    known = customer.instruments.filter(key=given.key).first()
    return _with_make_up(actor, known, given) if known else register.save_instrument(actor, given)


def _with_make_up(actor: User, known: Instrument, given: Instrument) -> Instrument:
    """Return the known instrument with the sensor and the channels now given. What is not given stays as it was."""
    has_new_sensor = given.sensor not in ("", known.sensor)
    has_new_channels = bool(given.channels) and not says_nothing_new(given.channels, known.channels)
    if has_new_sensor:
        known.sensor = given.sensor
    if has_new_channels:
        known.channels = given.channels
    return register.save_instrument(actor, known) if has_new_sensor or has_new_channels else known


@writing()
def correct_order(actor: User, order: Order) -> Order:
    """The order as saved. The items that came in with it follow a corrected date of receipt."""
    require(actor, *CLERKS)
    stored = Order.objects.get(pk=order.pk)
    if order.customer_id != stored.customer_id:
        raise ValidationError({"customer": _("This field can't be set here.")})
    audit.store(actor, order)
    if order.received_on != stored.received_on:
        for item in order.items.filter(received_on=stored.received_on):
            item.received_on = order.received_on
            register.save_receipt(actor, item)
    return order


@writing()
def correct_item(actor: User, item: Receipt) -> Receipt:
    """The item as saved. A draft keeps its entries, and warns where they no longer match the agreement."""
    require(actor, *CLERKS)
    stored = Receipt.objects.get(pk=item.pk)
    if item.order_id and item.instrument_id != stored.instrument_id:
        raise ValidationError({"instrument": _("This field can't be set here.")})
    is_agreed_anew = any(getattr(item, name) != getattr(stored, name) for name in AGREED)
    if is_agreed_anew:
        if item.sessions.filter(status__in=[Status.SUBMITTED, Status.APPROVED]).exists():
            raise ConflictError(_("The work on this item has been submitted, so what was agreed can't change now."))
        check_agreement(item)
    register.save_receipt(actor, item)
    if item.interval_months != stored.interval_months:
        _pass_on_the_interval(actor, item)
    return item


@writing()
def remove_item(actor: User, item: Receipt) -> None:
    """Take back an item that was entered by mistake. The audit trail keeps what it said."""
    require(actor, *CLERKS)
    item.refresh_from_db()
    if item.sessions.exists() or item.returned_on or item.done_elsewhere_id:
        raise ConflictError(_("An item that was worked on or handed back stays in its order."))
    for photograph in item.photographs.all():
        audit.remove(actor, photograph)
    audit.remove(actor, item)
