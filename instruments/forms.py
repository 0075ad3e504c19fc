from collections.abc import Sequence
from typing import Any

from django import forms
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from common.forms import ModelForm, PlainForm
from common.text import identity
from common.wording import Text, phrase
from instruments.channels import Channel, ChannelsField, says_nothing_new
from instruments.duplicates import similar_customers, similar_instruments
from instruments.models import Customer, Instrument, Receipt


def customer_name_field() -> forms.CharField:
    """Typed, with suggestions: a list of thousands is no way to choose."""
    attributes = {"data-suggest": reverse_lazy("customer-suggestions"), "autocomplete": "off"}
    return forms.CharField(label=_("Customer"), max_length=250, widget=forms.TextInput(attributes))


def customer_named(name: str) -> Customer | None:
    """Return the customer of this name, or the one that a customer of this name was merged into."""
    key = identity(name)
    found = Customer.objects.filter(key=key).first()
    if found is None and (kept := Customer.former_keys().get(key)):
        return Customer.objects.get(pk=kept)
    return found


def existing_customer(name: str) -> Customer:
    """Return the customer of this name. Where there is none, the refusal names those like it."""
    if customer := customer_named(name):
        return customer
    problems: list[Text] = [_("No customer has this name. Pick one of the suggestions, or add it first.")]
    for similar in similar_customers(name):
        problems.append(phrase("Did you mean “%(name)s”?", name=similar))
    raise forms.ValidationError(problems)


class HintingForm(ModelForm):
    """Stops once at what looks like a duplicate. `lookalikes` are then shown, with a tick to go on all the same."""

    lookalikes: Sequence[Customer | Instrument] = ()

    def stop_at(self, similar: Sequence[Customer | Instrument], key: str) -> None:
        others = [row for row in similar if row.pk != self.instance.pk]
        if any(row.key == key for row in others):
            return  # no tick allows the very same: the service refuses it
        if others and "is_another" not in self.data:
            self.lookalikes = others
            self.add_error(None, _("Not saved yet: this may be in the register already."))


class CustomerForm(HintingForm):
    class Meta(ModelForm.Meta):
        model = Customer
        exclude = ["contacts"]

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if values.get("name") and {"name", "tax_code"} & set(self.changed_data):
            self.stop_at(similar_customers(values["name"], values.get("tax_code", "")), identity(values["name"]))
        return values


class ContactForm(PlainForm):
    email = forms.CharField(label=_("E-mail, or the user name of a known person"), max_length=150)
    full_name = forms.CharField(label=_("Full name"), max_length=150, required=False, help_text=_("For a new person."))


class InstrumentForm(HintingForm):
    sections = (
        (_("Instrument"), "customer_name procedure name model serial tag maker year specification sensor channels"),
        (_("Recall"), "interval_months earlier_calibrated_on earlier_due_on retired notes"),
    )
    customer_name = customer_name_field()
    channels = ChannelsField()

    class Meta(ModelForm.Meta):
        model = Instrument
        exclude = ["customer"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.customer_id:
            self.initial["customer_name"] = self.instance.customer.name

    def clean_channels(self) -> list[Channel]:
        typed, known = self.cleaned_data["channels"], self.instance.channels
        return list(known if says_nothing_new(typed, known) else typed)

    def clean_customer_name(self) -> None:
        self.instance.customer = existing_customer(self.cleaned_data["customer_name"])

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if not self.errors and {"customer_name", "serial"} & set(self.changed_data):
            similar = similar_instruments(self.instance.customer, values["serial"])
            self.stop_at(similar, identity(values["serial"], values["model"]))
        return values


class ReceiptForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Receipt
        fields = ["received_on", "condition", "returned_on"]
