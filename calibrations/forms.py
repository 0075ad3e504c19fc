from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from accounts.models import procedures_with_subjects
from calibrations.amendments import WITHDRAWAL
from calibrations.entry.set_up import has_readings
from calibrations.models import NEVER_SUBMITTED, Session, TermTemplate
from calibrations.procedures.dkd_r_5_1 import terms
from common import clock
from common.forms import DayField, ModelForm, NumberField, PlainForm, ReasonForm
from common.text import tidy
from common.wording import Text, in_both_languages, joined, phrase
from instruments.forms import customer_name_field, customer_named
from instruments.models import Customer, Instrument, Kind, Receipt, Standard


class ReceiveForm(PlainForm):
    """For an instrument that is known. One already in the laboratory needs no second receipt."""

    procedure = forms.ChoiceField(label=_("Procedure"), choices=lambda: [("", "—"), *procedures_with_subjects()])
    received_on = DayField(label=_("Received on"), initial=clock.today)
    condition = forms.CharField(
        label=_("Condition on receipt"),
        max_length=500,
        initial=lambda: in_both_languages(_("Complete, with no visible damage")),
    )

    def __init__(self, *args: Any, is_here: bool = False, lead: Session | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if lead:
            only = [choice for choice in procedures_with_subjects() if choice[0] == lead.procedure]
            self.fields["procedure"] = forms.ChoiceField(label=_("Procedure"), choices=only)
        if is_here:
            del self.fields["received_on"], self.fields["condition"]

    def receipt(self) -> Receipt:
        return Receipt(
            **{name: value for name, value in self.cleaned_data.items() if name in ("received_on", "condition")}
        )


class ReceiveNewForm(ReceiveForm, ModelForm):
    sections = (
        (_("Customer"), "customer_name customer_address"),
        (_("Instrument"), "procedure name model serial tag maker year specification"),
        (_("Receipt"), "received_on condition"),
    )
    customer_name = customer_name_field()
    customer_address = forms.CharField(
        label=_("Address"), max_length=300, required=False, help_text=_("Needed for a new customer.")
    )

    class Meta(ModelForm.Meta):
        model = Instrument
        fields = ["procedure", "name", "model", "serial", "tag", "maker", "year", "specification"]

    def clean(self) -> dict[str, Any]:
        given = super().clean()
        if name := given.get("customer_name"):
            self.instance.customer = customer = customer_named(name) or Customer(name=name)
            customer.address = customer.address or given.get("customer_address", "")
            if not customer.address:
                new = _("This customer is new: give its address, or pick a known one.")
                self.add_error(
                    "customer_address", _("This customer's address is not known yet.") if customer.pk else new
                )
        return given


class JoinForm(PlainForm):
    session = forms.ModelChoiceField(
        Session.objects.none(),
        label=_("Draft to add to this run"),
        empty_label="—",
        help_text=_("It takes over the run's date, conditions, standards and plan, in place of its own."),
    )

    def __init__(self, *args: Any, lead: Session, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["session"]
        drafts = Session.objects.filter(NEVER_SUBMITTED, procedure=lead.procedure)
        others = drafts.exclude(pk__in=[draft.pk for draft in lead.run_drafts()])
        unread = [draft.pk for draft in others if not has_readings(draft)]
        field.queryset = Session.objects.listed().filter(pk__in=unread).order_by("pk")
        field.label_from_instance = lambda session: f"{session} · {session.instrument} · {session.customer}"


class ChangeForm(ReasonForm):
    field_order = ["procedure", "instrument", "swap", "reason"]

    procedure = forms.ChoiceField(label=_("Procedure"), choices=procedures_with_subjects)
    instrument = forms.ModelChoiceField(
        Instrument.objects.none(),
        label=_("Instrument"),
        empty_label=None,
        help_text=_("One of those in the laboratory. To correct a serial number, edit the instrument instead."),
    )
    swap = forms.BooleanField(label=_("If it has a draft too, swap the two drafts' instruments"), required=False)

    def __init__(self, *args: Any, session: Session, **kwargs: Any) -> None:
        initial = {"procedure": session.procedure, "instrument": session.instrument_id}
        super().__init__(*args, initial=initial, **kwargs)
        here = Receipt.objects.filter(returned_on=None, closed_because="", done_elsewhere=None).values("instrument")
        offered = Instrument.objects.filter(Q(pk__in=here) | Q(pk=session.instrument_id))
        field: Any = self.fields["instrument"]
        field.queryset = offered.select_related("customer").order_by("customer__name", "serial")
        field.label_from_instance = lambda item: f"{item.serial} · {item.name} · {item.customer}"


class ApproveForm(PlainForm):
    submission = forms.IntegerField(widget=forms.HiddenInput)
    accepted = forms.MultipleChoiceField(
        label=_("I accept these deviations"), widget=forms.CheckboxSelectMultiple, required=False
    )
    password = forms.CharField(
        label=_("Your password"), strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, *args: Any, deviations: list[Any], withdrawals: Sequence[Text] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["accepted"]
        choices = [(deviation.code, joined("", deviation.findings[0])) for deviation in deviations]
        field.choices = choices + [(WITHDRAWAL, text) for text in withdrawals]
        if withdrawals:
            field.label = _("I have read and accept")
        elif not deviations:
            del self.fields["accepted"]


class ReturnForm(ReasonForm):
    """Offers what stands in the way of approval as the reason, for the reviewer to keep or reword."""

    MOST_LINES = 14

    def __init__(self, *args: Any, obstacles: Sequence[Text], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["reason"]
        reason = "\n".join(map(str, obstacles))
        line_breaks = reason.count("\n")  # a browser sends each as two characters
        field.initial = Truncator(reason).chars(field.max_length - line_breaks)
        field.widget.attrs["rows"] = min(3 + 2 * line_breaks, self.MOST_LINES)


class PeriodForm(PlainForm):
    since = DayField(label=_("From"))
    until = DayField(label=_("To"))


class StudyForm(PlainForm):
    def __init__(self, *args: Any, standard: Standard, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offset = (
            _("The cell was warmer than believed by")
            if standard.kind == Kind.CELL
            else _("True values were higher than believed by")
        )
        figures = {"offset": offset, "U": _("Expanded uncertainty U"), "drift": _("Drift ±")}
        if standard.kind in (Kind.BATH, Kind.FURNACE):
            figures = {"stability": _("Stability ±"), "uniformity": _("Uniformity ±")}
        for name, label in figures.items():
            unit = joined("", label, " (", standard.unit or _("relative"), ")")
            self.fields[name] = NumberField(
                label=unit, required=False, min_value=-100 if name == "offset" else 0, max_value=100
            )


class TemplateForm(ModelForm):
    """The same table as on the entry page, with some empty rows to spare."""

    sections = (("", "name"),)
    SPARE_ROWS = 5

    class Meta(ModelForm.Meta):
        model = TermTemplate
        fields = ["name"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.count = len(self.instance.terms) + self.SPARE_ROWS
        rows: list[dict[str, str]] = [*self.instance.terms, *[{}] * self.SPARE_ROWS]
        for row, term in enumerate(rows):
            for name, column in zip(terms.NAMES, terms.COLUMNS, strict=True):
                attributes = {
                    "aria-label": phrase("%(field)s, line %(line)s", field=column.label, line=row + 1),
                    "class": column.kind,
                }
                widget = (
                    forms.Select(attributes, [("", "—"), *column.choices.items()])
                    if column.choices
                    else forms.TextInput(attributes)
                )
                self.fields[f"{name}-{row}"] = forms.CharField(
                    widget=widget, required=False, max_length=100, initial=term.get(name)
                )

    def table(self) -> list[list[forms.BoundField]]:
        return [[self[f"{name}-{row}"] for name in terms.NAMES] for row in range(self.count)]

    def edited(self) -> Any:
        rows = ({name: tidy(self.cleaned_data[f"{name}-{row}"]) for name in terms.NAMES} for row in range(self.count))
        self.instance.terms = [{name: text for name, text in row.items() if text} for row in rows if any(row.values())]
        return super().edited()
