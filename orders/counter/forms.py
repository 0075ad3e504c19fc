"""An order's particulars, and the rows of its table."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts.models import procedure_choices
from common.forms import ModelForm, PlainForm
from common.models import StoredFile
from common.wording import Text, in_both_languages, number, phrase
from instruments.channels import ChannelsField
from instruments.duplicates import similar_customers
from instruments.forms import customer_name_field, customer_named
from instruments.models import Customer, Instrument, Order, Receipt
from instruments.models.register import DECISION_RULES, PRINTED, SENSOR_CHOICES
from orders.counter.cells import PointsField, ToleranceField
from orders.services.receiving import MAKE_UP

USUAL_COLUMNS = (
    "name",
    "model",
    "serial",
    "procedure",
    "points",
    "tolerance",
    "rule",
    "interval_months",
    "condition",
    "accessories",
    "sensor",
    "channels",
)
MORE_COLUMNS = ("tag", "maker", "year", "specification")
COLUMNS = (*USUAL_COLUMNS, *MORE_COLUMNS)
# A service's name for a field, where its cell has another.
_CELL_OF = {"tolerance_class": "tolerance", "instrument": "serial"}
PHOTOGRAPH_SIGNER = signing.Signer(salt="photograph")
"""A photograph is sent ahead of its form. The signature keeps any other stored file from passing for one."""


def usual_condition() -> str:
    return in_both_languages(_("Complete, with no visible damage"))


class OrderForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Order
        fields = ["contact", "phone", "email", "reference", "received_on", "promised_on", "on_site", "site", "note"]

    def clean(self) -> dict[str, Any]:
        given = super().clean()
        if given.get("site") and not given.get("on_site"):
            self.add_error("site", _("Tick that the work is done at the customer's site, or leave this empty."))
        return given


class NewOrderForm(OrderForm):
    customer_name = customer_name_field()
    customer_address = forms.CharField(label=_("Address"), max_length=300, required=False)
    is_another_customer = forms.BooleanField(label=_("No, this is a different customer"), required=False)

    def clean(self) -> dict[str, Any]:
        given = super().clean()
        if not (name := given.get("customer_name")):
            return given
        self.instance.customer = customer = customer_named(name) or Customer(name=name)
        if not customer.pk and not given.get("is_another_customer") and (alike := similar_customers(name)):
            doubt = phrase("Is this “%(name)s”? Choose it, or tick that it is a different customer.", name=alike[0])
            self.add_error("customer_name", ValidationError(doubt))
        customer.address = customer.address or given.get("customer_address", "")
        if not customer.address:
            is_new = _("This customer is new: give its address, or pick a known one.")
            self.add_error(
                "customer_address", _("This customer's address is not known yet.") if customer.pk else is_new
            )
        return given


class ItemForm(PlainForm):
    """One instrument with what was agreed for it: a row of the table, or the page that corrects an item."""

    sections = (
        (_("Instrument"), "name model serial tag maker year specification sensor channels"),
        (_("Agreed with the customer"), "procedure points tolerance rule interval_months"),
        (_("Receipt"), "condition accessories"),
    )

    name = forms.CharField(label=_("Name"), max_length=250)
    model = forms.CharField(label=_("Type"), max_length=100, required=False)
    serial = forms.CharField(label=_("Serial number"), max_length=100)
    procedure = forms.ChoiceField(label=_("Procedure"), choices=lambda: [("", "—"), *procedure_choices()])
    points = PointsField(label=_("Points (°C)"), required=False)
    tolerance = ToleranceField(label=_("Class or tolerance (K)"), required=False)
    rule = forms.ChoiceField(label=_("Decision rule"), choices=[("", "—"), *DECISION_RULES.items()], required=False)
    interval_months = forms.IntegerField(
        label=_("Interval (months)"), min_value=1, max_value=120, required=False, widget=forms.TextInput
    )
    condition = forms.CharField(label=_("Condition on receipt"), max_length=500, required=False)
    accessories = forms.CharField(label=_("Accessories"), max_length=300, required=False)
    tag = forms.CharField(label=_("Tag number"), max_length=100, required=False)
    maker = forms.CharField(label=_("Maker"), max_length=150, required=False)
    year = forms.IntegerField(
        label=_("Year of manufacture"), min_value=1900, max_value=2200, required=False, widget=forms.TextInput
    )
    specification = forms.CharField(label=_("Specification"), max_length=500, required=False)
    sensor = forms.ChoiceField(label=_("Kind of sensor"), choices=[("", "—"), *SENSOR_CHOICES], required=False)
    channels = ChannelsField()
    photographs = forms.CharField(required=False, widget=forms.HiddenInput)

    def clean_photographs(self) -> list[StoredFile]:
        try:
            ids = [PHOTOGRAPH_SIGNER.unsign(signed) for signed in self.cleaned_data["photographs"].split()]
        except signing.BadSignature:
            raise ValidationError(_("Choose the photographs again.")) from None
        return list(StoredFile.objects.filter(pk__in=ids).defer("content").order_by("pk"))

    def particulars(self) -> dict[str, Any]:
        """The instrument's own fields."""
        return {name: self.cleaned_data[name] for name in (*PRINTED, *MAKE_UP)}

    def fill(self, item: Receipt) -> Receipt:
        """The item, with the condition and the agreement as typed."""
        given = self.cleaned_data
        item.condition = given["condition"] or usual_condition()
        item.accessories = given["accessories"]
        item.procedure = given["procedure"]
        item.points = given["points"]
        item.tolerance_class, item.tolerance = given["tolerance"]
        item.rule = given["rule"] if given["tolerance"].is_given else ""
        item.interval_months = given["interval_months"]
        return item

    def refuse_cell(self, field: str, problems: Sequence[ValidationError]) -> None:
        cell = _CELL_OF.get(field, field)
        self.add_error(cell if cell in self.fields else None, ValidationError(list(problems)))


class ItemCorrectionForm(ItemForm):
    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0)


def cells_of(item: Receipt) -> dict[str, Any]:
    """An item as the initial values of its form."""
    cells = {name: getattr(item.instrument, name) for name in (*PRINTED, *MAKE_UP)}
    cells |= {name: getattr(item, name) for name in ("points", "rule", "interval_months", "condition", "accessories")}
    cells["procedure"] = item.procedure or item.instrument.procedure
    cells["tolerance"] = item.tolerance_class or ("" if item.tolerance is None else number(item.tolerance))
    return cells


class Row(ItemForm):
    instrument = forms.ModelChoiceField(Instrument.objects.all(), required=False, widget=forms.HiddenInput)

    def __init__(self, index: int | None, *args: Any, **kwargs: Any) -> None:
        """With no index, it is the pattern from which the page makes further rows."""
        super().__init__(*args, prefix=f"items-{'new' if index is None else index}", **kwargs)
        self.number = (index or 0) + 1
        for name in COLUMNS:
            field = self.fields[name]
            label = phrase("%(field)s, line %(line)s", field=field.label, line=self.number)
            field.widget.attrs |= {"aria-label": label, "data-column": name, "autocomplete": "off"}
        self.fields["condition"].widget.attrs["placeholder"] = _("Complete, with no visible damage")
        self.fields["channels"].widget.attrs |= {"title": self.fields["channels"].help_text, "placeholder": "1"}
        self.fields["channels"].help_text = ""
        self.fields["instrument"].widget.attrs["data-column"] = "instrument"

    def typed(self, name: str) -> str:
        return str(self[name].value() or "").strip()

    @property
    def is_blank(self) -> bool:
        """An agreement that merely reached this row from above does not make it an item."""
        return not any(self.typed(name) for name in ("instrument", "photographs", "accessories", "channels", *PRINTED))

    def cells(self) -> list[forms.BoundField]:
        return [self[name] for name in COLUMNS]

    def item(self) -> Receipt:
        instrument = self.cleaned_data["instrument"] or Instrument(**self.particulars())
        for name in MAKE_UP:
            setattr(instrument, name, self.cleaned_data[name])
        return self.fill(Receipt(instrument=instrument))


class Table:
    """The rows of the receiving page, as posted or as first shown."""

    SHOWN_AT_FIRST = 3
    MOST_ROWS = 230

    def __init__(self, data: Mapping[str, Any] | None, initial: Sequence[dict[str, Any]] = ()) -> None:
        if data is None:
            blank: list[dict[str, Any]] = [{}] * max(1, self.SHOWN_AT_FIRST - len(initial))
            self.rows = [Row(index, initial=cells) for index, cells in enumerate([*initial, *blank])]
        else:
            indexes = [int(found[1]) for key in data if (found := re.fullmatch(r"items-(\d{1,4})-\w+", key))]
            count = min(max(indexes, default=0) + 1, self.MOST_ROWS)
            self.rows = [Row(index, data) for index in range(count)]
            # A blank row is shown again as it was, without being told what it lacks.
            for index, row in enumerate(self.rows):
                if row.is_blank:
                    self.rows[index] = Row(index, initial={name: row.typed(name) for name in COLUMNS})
        self.filled = [row for row in self.rows if row.is_bound]
        self.pattern = Row(None)

    def is_valid(self) -> bool:
        return not any(row.errors for row in self.filled)

    @property
    def uses_more_columns(self) -> bool:
        new_rows = [row for row in self.rows if not row.typed("instrument")]
        return any(row.typed(name) for row in new_rows for name in MORE_COLUMNS)

    def problems(self) -> list[tuple[str, Text]]:
        """Each problem in words that name its row and cell, with the id of that cell."""
        found = []
        for row in self.filled:
            for name, texts in row.errors.items():
                cell = row[name if name in COLUMNS else "serial"]
                for text in texts:
                    words = phrase("Row %(row)s, %(cell)s: %(problem)s", row=row.number, cell=cell.label, problem=text)
                    found.append((cell.id_for_label, words))
        return found

    def take_refusal(self, error: ValidationError, form: forms.BaseForm) -> None:
        """Put each of a service's problems at its cell, or else on the order's form."""
        for key, problems in error.update_error_dict({}).items():
            if found := re.fullmatch(r"items\.(\d+)\.?(\w*)", key):
                self.filled[int(found[1])].refuse_cell(found[2], problems)
            else:
                form.add_error(key if key in form.fields else None, ValidationError(problems))
