from typing import Any

from django import forms
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from common.forms import ModelForm, PlainForm
from common.text import identity
from instruments.models import Customer, Instrument, Receipt


def customer_name_field() -> forms.CharField:
    """Typed, with suggestions: a list of thousands is no way to choose."""
    attributes = {"data-suggest": reverse_lazy("customer-suggestions"), "autocomplete": "off"}
    return forms.CharField(label=_("Customer"), max_length=250, widget=forms.TextInput(attributes))


def customer_named(name: str) -> Customer | None:
    return Customer.objects.filter(key=identity(name)).first()


class CustomerForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Customer
        exclude = ["contacts"]


class ContactForm(PlainForm):
    email = forms.CharField(label=_("E-mail, or the user name of a known person"), max_length=150)
    full_name = forms.CharField(label=_("Full name"), max_length=150, required=False, help_text=_("For a new person."))


class InstrumentForm(ModelForm):
    sections = (
        (_("Instrument"), "customer_name procedure name model serial tag maker year specification"),
        (_("Recall"), "interval_months earlier_calibrated_on earlier_due_on retired notes"),
    )
    customer_name = customer_name_field()

    class Meta(ModelForm.Meta):
        model = Instrument
        exclude = ["customer"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.customer_id:
            self.initial["customer_name"] = self.instance.customer.name

    def clean_customer_name(self) -> None:
        if not (customer := customer_named(self.cleaned_data["customer_name"])):
            raise forms.ValidationError(_("No customer has this name. Pick one of the suggestions, or add it first."))
        self.instance.customer = customer


class ReceiptForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Receipt
        fields = ["received_on", "condition", "returned_on"]
