"""How instruments and standards appear in lists."""

from dataclasses import dataclass
from datetime import date

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from common import clock
from common.listing import Badge, Column, Link, link
from instruments.models import Instrument, Standard, all_standards
from instruments.models.register import DUE_SOON_DAYS
from metrology.curves.characteristic import Characteristic
from metrology.curves.plausibility import problems_of
from metrology.procedures import PROCEDURES

LONGEST_UNBROKEN_SERIAL = 24


@dataclass(frozen=True)
class Named:
    """An instrument's name and serial number. On a page the serial does not break at its hyphens."""

    instrument: Instrument | Standard

    def __str__(self) -> str:
        return str(self.instrument)

    def __html__(self) -> str:
        name, serial = self.instrument.name, self.instrument.serial
        if len(serial) > LONGEST_UNBROKEN_SERIAL:
            return format_html("{} · {}", name, serial)
        return format_html('<span>{} · <span class="whole">{}</span></span>', name, serial)


def instrument_link(instrument: Instrument) -> Link:
    return link(instrument, Named(instrument))


CUSTOMERS = [
    Column(_("Name"), link, "name"),
    Column(_("Address"), lambda customer: customer.address),
    Column(_("Tax code"), lambda customer: customer.tax_code, "tax_code", only_exported=True),
    Column(_("E-mail"), lambda customer: customer.email),
    Column(_("Phone"), lambda customer: customer.phone),
]
INSTRUMENTS = [
    Column(_("Serial number"), lambda instrument: link(instrument, instrument.serial), "serial"),
    Column(_("Name"), lambda instrument: instrument.name, "name"),
    Column(_("Type"), lambda instrument: instrument.model, only_exported=True),
    Column(_("Tag number"), lambda instrument: instrument.tag),
    Column(_("Customer"), lambda instrument: link(instrument.customer), "customer__name"),
    Column(_("Procedure"), lambda instrument: PROCEDURES[instrument.procedure].standard, only_exported=True),
    Column(_("Last calibrated"), lambda instrument: instrument.calibrated_on, only_exported=True),
    Column(_("Due"), lambda instrument: instrument.due_on, "due_on"),
    Column(_("Status"), lambda instrument: instrument.standing),
]


def standard_due_on(standard: Standard) -> date | None:
    history = standard.history()
    return history[-1].valid_until if history else None


def standard_standing(standard: Standard) -> Badge:
    today, due = clock.today(), standard_due_on(standard)
    if standard.retired_on and standard.retired_on <= today:
        return Badge(_("Retired"))
    if standard.hold_on(today):
        return Badge(_("On hold"), "bad")
    certificate = standard.certificate_on(today)
    if due is None or not certificate:
        return Badge(_("Expired") if due and due < today else _("No certificate"), "bad")
    if any(problems_of(Characteristic.model_construct(**stored)) for stored in certificate.curves):
        return Badge(_("Faulty coefficients"), "bad")
    return Badge(_("Due soon"), "warn") if (due - today).days <= DUE_SOON_DAYS else Badge(_("Valid"), "good")


def standards_at_risk() -> list[Standard]:
    at_risk = (standard for standard in all_standards() if standard_standing(standard).tone in ("bad", "warn"))
    return sorted(at_risk, key=lambda standard: standard_due_on(standard) or date.min)


STANDARDS = [
    Column(_("Name"), lambda standard: link(standard, standard.name), "name"),
    Column(_("Kind"), lambda standard: standard.get_kind_display(), "kind"),
    Column(_("Type"), lambda standard: standard.model),
    Column(_("Serial number"), lambda standard: standard.serial, "serial"),
    Column(_("Due"), standard_due_on),
    Column(_("Status"), standard_standing),
]
