"""Writes to customers, their contacts and instruments, and receipts."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from accounts.services import people
from common import clock
from common.errors import ConflictError
from common.text import identity
from common.transactions import writing
from common.wording import phrase
from instruments.models import Customer, Instrument, RecalibrationRequest, Receipt
from instruments.models.register import PRINTED
from instruments.signals import instrument_changed, instruments_renamed

CLERKS = (Role.TECHNICIAN, Role.MANAGER)


def refuse_if_merged(*rows: Customer | Instrument) -> None:
    """A row that was read before a merge must not be written after it."""
    for row in rows:
        if row.pk and row.current_id(row.pk) != row.pk:
            raise ConflictError(phrase("“%(name)s” has been merged into another. Open it again.", name=row))


@writing()
def save_customer(actor: User, customer: Customer, reason: str = "") -> Customer:
    require(actor, *CLERKS)
    refuse_if_merged(customer)
    if Customer.objects.filter(key=identity(customer.name)).exclude(pk=customer.pk).exists():
        raise ValidationError({"name": _("A customer of this name exists already.")})
    renamed = customer.pk and not Customer.objects.filter(pk=customer.pk, name=customer.name).exists()
    audit.store(actor, customer, reason)
    if renamed:
        instruments = list(customer.instruments.all())
        for instrument in instruments:
            instrument.derive()
        Instrument.objects.bulk_update(instruments, ["search_text"], batch_size=500)
        instruments_renamed.send(Instrument, instruments=customer.instruments.all())
    return customer


def _contacts_changed(actor: User, customer: Customer, removed: str, added: str) -> None:
    """The customer counts as changed too, for clients that sync."""
    Customer.objects.filter(pk=customer.pk).update(version=F("version") + 1, updated_at=clock.now())
    customer.refresh_from_db(fields=["version", "updated_at"])
    audit.record(actor, "changed", customer, [("contacts", removed, added)])


@writing()
def add_contact(actor: User, customer: Customer, name_or_email: str, full_name: str = "") -> User:
    """Give a person this customer's portal. An unknown e-mail address gets a new account."""
    require(actor, Role.MANAGER)
    known = User.objects.filter(Q(username=identity(name_or_email)) | Q(email__iexact=name_or_email))
    if len(known) > 1:
        raise ValidationError({"email": _("Several people have this address. Enter the user name instead.")})
    person = known.first() or User(
        username=name_or_email, email=name_or_email, full_name=full_name, language=customer.language
    )
    person.is_customer = True
    people.save_user(actor, person)
    customer.contacts.add(person)
    _contacts_changed(actor, customer, "", person.username)
    return person


@writing()
def remove_contact(actor: User, customer: Customer, person: User) -> None:
    require(actor, Role.MANAGER)
    customer.contacts.remove(person)
    _contacts_changed(actor, customer, person.username, "")


@writing()
def save_instrument(actor: User, instrument: Instrument, reason: str = "") -> Instrument:
    require(actor, *CLERKS)
    instrument.derive()
    refuse_if_merged(instrument)
    twins = Instrument.objects.filter(customer=instrument.customer_id, key=instrument.key).exclude(pk=instrument.pk)
    if twins.exists():
        raise ValidationError({"serial": _("This customer already has an instrument of this type and serial number.")})
    stored = Instrument.objects.filter(pk=instrument.pk).first() or Instrument()
    if not stored.pk:
        instrument.take_earlier_dates()
    if stored.pk and stored.customer_id != instrument.customer_id:
        if stay_of(stored) or stored.sessions.filter(status__in=["draft", "submitted"]).exists():
            raise ValidationError(
                {"customer": _("Finish its sessions and hand it back before giving it another owner.")}
            )
        for asked in stored.requests.filter(is_open=True):
            close_request(actor, asked)
    instrument.clean()  # channels are compared as they would be stored
    reviewed = (*PRINTED, "interval_months", "sensor", "channels")
    reprinted = any(getattr(stored, name) != getattr(instrument, name) for name in reviewed)
    if stored.pk and reprinted and stored.sessions.filter(status="submitted").exists():
        raise ValidationError(_("A session of this instrument awaits review. Have it returned, then change this."))
    audit.store(actor, instrument, reason)
    if stored.pk:
        instrument_changed.send(Instrument, instrument=instrument, actor=actor)
    if stored.pk and stored.search_text != instrument.search_text:
        instruments_renamed.send(Instrument, instruments=Instrument.objects.filter(pk=instrument.pk))
    return instrument


def stay_of(instrument: Instrument) -> Receipt | None:
    return instrument.receipts.filter(returned_on=None).first() if instrument.pk else None


@writing()
def save_receipt(actor: User, receipt: Receipt) -> Receipt:
    """Receiving an instrument also answers its customer's requests."""
    require(actor, *CLERKS)
    if receipt.returned_on is None and stay_of(receipt.instrument) not in (None, receipt):
        raise ConflictError(_("This instrument is in the laboratory already."))
    handed_over = Receipt.objects.filter(pk=receipt.pk).exclude(hand_over=None)
    if receipt.hand_over_id and handed_over.exclude(returned_on=receipt.returned_on).exists():
        raise ConflictError(_("Undo the hand-back on the order's page."))
    if not receipt.pk:
        for asked in receipt.instrument.requests.filter(is_open=True):
            close_request(actor, asked)
    return audit.store(actor, receipt)


@writing()
def hand_back(actor: User, instrument: Instrument) -> None:
    if receipt := stay_of(instrument):
        receipt.returned_on = clock.today()
        save_receipt(actor, receipt)


@writing()
def ask_for_recalibration(actor: User, instrument: Instrument, note: str) -> RecalibrationRequest:
    if not actor.has_role(*CLERKS):
        require(actor, Role.CUSTOMER)
        if not actor.customers.filter(pk=instrument.customer_id).exists():
            raise PermissionDenied
    if instrument.requests.filter(is_open=True).exists():
        raise ConflictError(_("The laboratory has a request for this instrument already."))
    return audit.store(actor, RecalibrationRequest(instrument=instrument, asked_by=actor, note=note))


def close_request(actor: User, asked: RecalibrationRequest) -> None:
    require(actor, *CLERKS)
    audit.update(actor, asked, is_open=False)
