"""What a register's records would add, and adding it. A record that is already there is left as it is."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from common.models import Versioned
from common.text import identity
from common.transactions import writing
from common.wording import Text, joined, phrase
from instruments.duplicates import Lookalikes
from instruments.models import Customer, Instrument, Standard, StandardCertificate
from instruments.registers.headings import choice_in
from instruments.registers.reading import Contents, DateOrder, Record, read_register
from instruments.services.register import CLERKS

_OF_CERTIFICATE = (
    "issuer",
    "number",
    "calibrated_on",
    "valid_until",
    "U",
    "k",
    "value",
    "stability",
    "uniformity",
    "axial_uniformity",
    "radial_uniformity",
    "loading",
)


@dataclass
class Plan:
    """`new` holds the rows to add, by model, in the order in which they must be saved."""

    contents: Contents
    procedure: str = ""
    new: dict[type[Versioned], list[Any]] = field(
        default_factory=lambda: {model: [] for model in (Customer, Instrument, Standard, StandardCertificate)}
    )
    adding: set[int] = field(default_factory=set)
    repeating: set[int] = field(default_factory=set)
    hinted: set[int] = field(default_factory=set)

    @property
    def faulty(self) -> list[Record]:
        return [record for record in self.contents.records if record.problems]

    def add(self, record: Record, obj: Versioned, *unchecked: str) -> None:
        try:
            obj.full_clean(exclude=unchecked, validate_unique=False, validate_constraints=False)
        except ValidationError as error:
            for name, problems in error.message_dict.items():
                label = getattr(obj._meta.get_field(name), "verbose_name", name) if hasattr(obj, name) else ""
                record.problems += [joined(": ", label, problem) for problem in problems]
        self.new[type(obj)].append(obj)
        self.adding.add(record.line)

    def hint(self, record: Record, lookalike: Versioned | None) -> None:
        """The note goes before the others, which a preview may cut short."""
        if lookalike is not None:
            note = phrase(
                "Line %(line)s may duplicate “%(name)s”. If it is the same, write it the same way in the file.",
                line=record.line,
                name=lookalike,
            )
            self.contents.notes.insert(len(self.hinted), note)
            self.hinted.add(record.line)

    def compare(self, record: Record, stored: Versioned, values: dict[str, Any]) -> None:
        if any(identity(str(getattr(stored, name))) != identity(str(value)) for name, value in values.items()):
            if stored.pk:
                note = phrase(
                    "Line %(line)s differs from the stored “%(name)s”, which is kept.", line=record.line, name=stored
                )
                self.contents.notes.append(note)
            else:
                record.problems.append(_("An earlier line has the same name or serial number, with other values."))
        elif not stored.pk:
            self.repeating.add(record.line)


def _known_customers() -> dict[str, Customer]:
    """Return customers by their keys. The name of a merged duplicate finds the one that was kept."""
    by_id = Customer.objects.in_bulk()
    known = {key: by_id[kept] for key, kept in Customer.former_keys().items()}
    return known | {customer.key: customer for customer in by_id.values()}


def _known_instruments() -> dict[tuple[str, str], Instrument]:
    """Return instruments by their customers' keys and their own, those of merged duplicates among them."""
    by_id = {instrument.pk: instrument for instrument in Instrument.objects.select_related("customer")}
    known = {}
    for serial, model, kept in Instrument.merged().values_list("serial", "model", "merged_into"):
        known[by_id[kept].customer.key, identity(serial, model)] = by_id[kept]
    return known | {(instrument.customer.key, instrument.key): instrument for instrument in by_id.values()}


def _plan_customers(plan: Plan) -> None:
    known = _known_customers()
    lookalikes = Lookalikes(known.values())
    for record in plan.contents.records:
        key = identity(record.values.get("name", ""))
        if key and key in known:
            plan.compare(record, known[key], record.values)
        else:
            plan.add(record, known.setdefault(key, Customer(**record.values)))
            plan.hint(record, lookalikes.add_customer(known[key]))


def _plan_instruments(plan: Plan) -> None:
    customers, known = _known_customers(), _known_instruments()
    lookalikes = Lookalikes(customers.values(), known.values())
    without_due_date = []
    for record in plan.contents.records:
        values = dict(record.values)
        owner = identity(name := values.pop("customer", ""))
        if not owner:
            record.problems.append(joined(": ", _("Customer"), _("This field is required.")))
            continue
        if owner not in customers:
            plan.add(record, customers.setdefault(owner, Customer(name=name)))
            plan.contents.notes.append(
                phrase("Line %(line)s adds the new customer “%(name)s”.", line=record.line, name=name)
            )
            plan.hint(record, lookalikes.add_customer(customers[owner]))
        key = identity(customers[owner].name), identity(values.get("serial", ""), values.get("model", ""))
        if "serial" in values and key in known:
            plan.compare(record, known[key], values)
            continue
        guessed = choice_in("procedure", f"{values.get('name', '')} {values.get('model', '')}")
        record.values["procedure"] = values.setdefault("procedure", plan.procedure or guessed or "")
        known[key] = instrument = Instrument(customer=customers[owner], **values)
        plan.add(record, instrument, "customer")
        plan.hint(record, lookalikes.add_instrument(instrument))
        if not record.problems:
            instrument.take_earlier_dates()
            if instrument.due_on is None:
                without_due_date.append(record.line)
    if without_due_date:
        lines = joined(", ", *without_due_date[:50], "…" * (len(without_due_date) > 50))
        note = phrase("Line %(lines)s: no due date follows from the file, so no reminder will be sent.", lines=lines)
        plan.contents.notes.insert(0, note)


def _plan_standards(plan: Plan) -> None:
    """Several lines of one standard give it a history of certificates."""
    known = {standard.key: standard for standard in Standard.objects.all()}
    certified: set[tuple[str, Any]] = set(StandardCertificate.objects.values_list("standard__key", "calibrated_on"))
    for record in plan.contents.records:
        values, name = record.values, record.values.get("name", "")
        values.setdefault("kind", choice_in("kind", name) or "")
        own = {key: value for key, value in values.items() if key not in _OF_CERTIFICATE}
        key = identity(values["kind"], values.get("serial", ""), values.get("model", ""))
        if "serial" in values and key in known:
            plan.compare(record, known[key], own)
        else:
            known[key] = Standard(**own)
            plan.add(record, known[key])
        figures = {key: value for key, value in values.items() if key in _OF_CERTIFICATE}
        if figures and (key, figures.get("calibrated_on")) not in certified:
            certified.add((key, figures.get("calibrated_on")))
            certificate = StandardCertificate(standard=known[key], **{"issuer": "—", "number": "—", **figures})
            plan.add(record, certificate, "standard")


class Register(NamedTuple):
    title: Text
    roles: tuple[str, ...]
    models: tuple[type[Versioned], ...]
    plan: Callable[[Plan], None]


REGISTERS = {
    "customers": Register(_("Customers"), CLERKS, (Customer,), _plan_customers),
    "instruments": Register(_("Instruments"), CLERKS, (Instrument,), _plan_instruments),
    "standards": Register(_("Standards"), (Role.MANAGER,), (Standard, StandardCertificate), _plan_standards),
}


def preview(actor: User, register: str, content: bytes, order: DateOrder = None, procedure: str = "") -> Plan:
    """`procedure` is for instruments whose line names none."""
    require(actor, *REGISTERS[register].roles)
    plan = Plan(read_register(register, content, order), procedure)
    REGISTERS[register].plan(plan)
    return plan


def import_register(
    actor: User, register: str, name: str, content: bytes, order: DateOrder = None, procedure: str = ""
) -> Plan:
    require(actor, *REGISTERS[register].roles)
    plan = Plan(read_register(register, content, order), procedure)
    with writing():
        REGISTERS[register].plan(plan)
        if plan.faulty:
            raise ValidationError(
                [joined(": ", phrase("Line %(line)s", line=r.line), p) for r in plan.faulty[:100] for p in r.problems]
            )
        for objects in plan.new.values():
            audit.store_new(actor, objects, name)
    return plan
