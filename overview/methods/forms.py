"""A method's definition as a form: plain fields, and a table each for inspection items, confirmations and terms."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from accounts.models import Method
from calibrations.procedures.exhibits import DISTRIBUTIONS
from common.forms import NumberField, PlainForm
from common.wording import Text
from instruments.standard_forms import ScopeLineForm
from metrology.methods import CHECKS, LONGEST_KEY, MOST_ITEMS, key_for
from metrology.schema import MAX_POINTS
from metrology.sensors import SENSORS

ACTS_ON = {"indication": _("Indication"), "reference": _("Temperature")}
EMPTY_ROWS_SHOWN, EMPTY_ROWS_FOLDED = 1, 9
_SAME_IN_FORM = ("sensors", "checks", "least_insulation", "fewest_points", "fewest_readings", "interval_months")
_TEXTS = ("name", "description")
_LIMITS = ("room_temperature", "room_humidity")


def _ticks(label: Text, names: dict[str, str], required: bool) -> forms.MultipleChoiceField:
    choices = [(key, _(name)) for key, name in names.items()]
    return forms.MultipleChoiceField(
        label=label, choices=choices, widget=forms.CheckboxSelectMultiple, required=required
    )


class ItemForm(PlainForm):
    """One row of a table. A row without text is left out."""

    key = forms.CharField(widget=forms.HiddenInput, required=False)
    vi = forms.CharField(label=_("In Vietnamese"), max_length=1000, required=False)
    en = forms.CharField(label=_("In English"), max_length=1000, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.visible_fields():
            field.field.widget.attrs["aria-label"] = field.label

    def clean(self) -> dict[str, Any]:
        row = super().clean()
        if row.get("en") and row.get("vi") == "":
            self.add_error("vi", _("Give the Vietnamese text too, or clear the row."))
        return row


class TermForm(ItemForm):
    vi = forms.CharField(label=_("In Vietnamese"), max_length=140, required=False)
    en = forms.CharField(label=_("In English"), max_length=140, required=False)
    acts_on = forms.ChoiceField(label=_("Acts on"), choices=list(ACTS_ON.items()), required=False)
    distribution = forms.ChoiceField(
        label=_("Distribution"), choices=list(DISTRIBUTIONS.items()), initial="rectangular", required=False
    )


@dataclass
class ItemTable:
    title: Text
    help: Text
    rows: list[ItemForm]

    @property
    def _count_shown(self) -> int:
        filled = [number for number, row in enumerate(self.rows, 1) if row["vi"].value() or row["en"].value()]
        return max(filled, default=0) + EMPTY_ROWS_SHOWN

    @property
    def shown(self) -> list[ItemForm]:
        return self.rows[: self._count_shown]

    @property
    def folded(self) -> list[ItemForm]:
        return self.rows[self._count_shown :]

    def items(self) -> list[dict[str, str]]:
        """Return the filled rows. An old row keeps its key, which scripts use; a new one gets a free key."""
        filled = [row.cleaned_data for row in self.rows if row.cleaned_data["vi"]]
        taken = {row["key"] for row in filled}
        items = []
        for row in filled:
            key = row["key"] or _free_key(row["en"] or row["vi"], taken)
            taken.add(key)
            items.append({name: value for name, value in row.items() if value} | {"key": key})
        return items


def _free_key(text: str, taken: set[str]) -> str:
    key, count = key_for(text), 1
    while key in taken:
        count += 1
        key = f"{key_for(text)[: LONGEST_KEY - 3]}_{count}"
    return key


_TABLES = {
    "inspection": (ItemForm, _("Inspection items"), _("The technician marks each as satisfactory or not.")),
    "confirmations": (ItemForm, _("Confirmations"), _("What the technician confirms of how the work was done.")),
    "terms": (
        TermForm,
        _("Budget terms that must be given"),
        _("The technician gives each one's size. The standards, the bath and the resolution are counted already."),
    ),
}


class MethodForm(PlainForm):
    sections = (
        (_("The method"), "code name_vi name_en description_vi description_en sensors"),
        (_("Measurement"), "fewest_points fewest_readings checks least_insulation"),
        (_("The room"), "room_temperature_low room_temperature_high room_humidity_low room_humidity_high"),
        (_("Certificates"), "interval_months number_pattern"),
    )

    version = forms.IntegerField(widget=forms.HiddenInput, required=False, min_value=0)
    code = forms.CharField(label=_("Code"), max_length=20, help_text=_("Such as QT-01. It can't be changed later."))
    name_vi = forms.CharField(label=_("Name in Vietnamese"), max_length=1000)
    name_en = forms.CharField(label=_("Name in English"), max_length=1000, required=False)
    description_vi = forms.CharField(
        label=_("Description in Vietnamese"),
        max_length=1000,
        widget=forms.Textarea,
        help_text=_("One sentence, which certificates print."),
    )
    description_en = forms.CharField(
        label=_("Description in English"), max_length=1000, widget=forms.Textarea, required=False
    )
    sensors = _ticks(_("Sensors that it serves"), SENSORS, required=True)
    fewest_points = forms.IntegerField(label=_("Fewest points"), min_value=1, max_value=MAX_POINTS, initial=3)
    fewest_readings = forms.IntegerField(label=_("Fewest readings at a point"), min_value=1, max_value=1000, initial=5)
    checks = _ticks(_("Checks that it asks for"), CHECKS, required=False)
    least_insulation = NumberField(
        label=_("Least insulation (MΩ)"), required=False, help_text=_("Left empty, it is recorded but not judged.")
    )
    room_temperature_low = NumberField(label=_("Temperature from (°C)"), required=False)
    room_temperature_high = NumberField(label=_("Temperature to (°C)"), required=False)
    room_humidity_low = NumberField(label=_("Humidity from (%RH)"), required=False, min_value=0, max_value=100)
    room_humidity_high = NumberField(label=_("Humidity to (%RH)"), required=False, min_value=0, max_value=100)
    interval_months = forms.IntegerField(
        label=_("Interval (months)"),
        min_value=1,
        max_value=120,
        required=False,
        help_text=_("Left empty, there is a due date only where one is agreed."),
    )
    number_pattern = forms.CharField(
        label=_("Numbers of its certificates"),
        max_length=40,
        required=False,
        help_text=_("Such as TC-{year}-{number}. Left empty, they share the calibration certificates' series."),
    )

    def __init__(self, method: Method, data: Any = None, files: Any = None) -> None:
        super().__init__(data=data, initial=_as_fields(method))
        self.method = method
        self.fields["code"].disabled = bool(method.pk)
        self.tables: dict[str, ItemTable] = {}
        for name, (row_form, title, help_text) in _TABLES.items():
            items: list[dict[str, str]] = method.definition.get(name, [])
            empty = min(EMPTY_ROWS_SHOWN + EMPTY_ROWS_FOLDED, MOST_ITEMS - len(items))
            items = items + [{}] * empty
            rows = []
            for row, item in enumerate(items):
                rows.append(row_form(data=data, initial=item, prefix=f"{name}-{row}"))
            self.tables[name] = ItemTable(title, help_text, rows)

    def clean(self) -> dict[str, Any]:
        given = super().clean()
        for name in _LIMITS:
            self._check_limits(f"{name}_low", f"{name}_high")
        if (least := given.get("least_insulation")) is not None:
            if least <= 0:
                self.add_error("least_insulation", _("Enter a number above zero, or leave it empty."))
            elif not {"insulation", "hot_insulation"} & set(given.get("checks", ())):
                self.add_error("least_insulation", _("Tick a check of the insulation, or leave this empty."))
        for table in self.tables.values():
            if any(row.errors for row in table.rows):
                self.add_error(None, _("Correct the marked rows under “%(table)s”.") % {"table": table.title})
        return given

    def _check_limits(self, low_field: str, high_field: str) -> None:
        if low_field in self.errors or high_field in self.errors:
            return
        low, high = self.cleaned_data[low_field], self.cleaned_data[high_field]
        if (low is None) != (high is None):
            self.add_error(low_field if low is None else high_field, _("Give both limits, or neither."))
        elif low is not None and low >= high:
            self.add_error(high_field, _("The end of the range must lie above its start."))

    def edited(self) -> Method:
        """Return the method with the form's values, for a service to save."""
        given, method = self.cleaned_data, self.method
        definition = {name: given[name] for name in _SAME_IN_FORM}
        for name in _TEXTS:
            definition[name] = {"vi": given[f"{name}_vi"], "en": given[f"{name}_en"]}
        for name in _LIMITS:
            limits = {"low": given[f"{name}_low"], "high": given[f"{name}_high"]}
            definition[name] = None if limits["low"] is None else limits
        for name, table in self.tables.items():
            definition[name] = table.items()
        method.code, method.number_pattern = given["code"].lower(), given["number_pattern"]
        method.definition = definition
        if given["version"] is not None:
            method.version = given["version"]
        return method


def _as_fields(method: Method) -> dict[str, Any]:
    """Return the form's first values."""
    fields = {"code": method.code.upper(), "number_pattern": method.number_pattern, "version": method.version}
    for name, value in method.definition.items():
        if name in _SAME_IN_FORM:
            fields[name] = value
        elif name in _TEXTS + _LIMITS and value:
            fields |= {f"{name}_{part}": text for part, text in value.items()}
    return fields


class RangeForm(ScopeLineForm):
    """A line of the scope whose method is known."""

    class Meta(ScopeLineForm.Meta):
        fields = ["low", "high", "cmc"]  # type: ignore[assignment]
