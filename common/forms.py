"""Form fields that take numbers and dates as people type them, and the page that every plain form shares."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, ClassVar, TypeVar

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from common.errors import StaleError
from common.text import tidy
from common.wording import Text, number, phrase, readable, say
from metrology.readings import MAX_BYTES, ReadError, split_unit

DAY_FORMATS = ("%d/%m/%Y", "%Y-%m-%d", "%d-%m-%Y", "%d.%m.%Y", "%d/%m/%y")
AnyForm = TypeVar("AnyForm", bound=forms.BaseForm)


def read_number(text: str) -> float:
    """A bare number with either decimal mark. A unit is refused rather than ignored."""
    try:
        digits, unit = split_unit(text)
    except ReadError as error:
        raise ValidationError(say(error.detail)) from None
    if unit:
        raise ValidationError(phrase("Enter the number alone, without “%(unit)s”, in the unit shown.", unit=unit))
    return float(digits)


class NumberField(forms.FloatField):
    widget = forms.TextInput(attrs={"inputmode": "decimal", "class": "number", "autocomplete": "off"})

    def to_python(self, value: Any) -> Any:
        return (
            read_number(value)
            if isinstance(value, str) and value.strip()
            else super().to_python(None if value == "" else value)
        )

    def prepare_value(self, value: Any) -> Any:
        return number(repr(value).removesuffix(".0")) if isinstance(value, float) else value


class DayField(forms.DateField):
    """Day first in both languages. The browser's own date box would follow the browser's language instead."""

    widget = forms.DateInput({"placeholder": _("dd/mm/yyyy"), "class": "day", "autocomplete": "off"}, "%d/%m/%Y")
    input_formats = DAY_FORMATS
    default_error_messages = {"invalid": _("Enter a date as day/month/year, such as 20/12/2026.")}

    def to_python(self, value: Any) -> date | None:
        day = super().to_python(value)
        if day and not 1900 <= day.year <= 2200:
            raise ValidationError(self.error_messages["invalid"])
        return day


class UploadField(forms.FileField):
    def validate(self, value: "UploadedFile[Any] | None") -> None:
        super().validate(value)
        if value and (value.size or 0) > MAX_BYTES:
            raise ValidationError(_("The file is larger than 20 MB."))


class Form(forms.BaseForm):
    """`sections` groups the fields under headings; without it they stand in one group."""

    sections: ClassVar[Sequence[tuple[Text, str]]] = ()

    def full_clean(self) -> None:
        super().full_clean()
        # Django writes a limit as Python does: 1e-06, and with a point in any language.
        for errors in self.errors.as_data().values():
            for error in errors:
                if error.params and isinstance(limit := error.params.get("limit_value"), float):
                    error.params = {**error.params, "limit_value": readable(limit)}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 3

    def clean(self) -> dict[str, Any]:
        for name, value in self.cleaned_data.items():
            if isinstance(value, str) and not isinstance(self.fields[name].widget, forms.PasswordInput):
                self.cleaned_data[name] = tidy(value)
        return super().clean() or self.cleaned_data

    def groups(self) -> list[tuple[Text, list[forms.BoundField]]]:
        found = [(title, [self[n] for n in names.split() if n in self.fields]) for title, names in self.sections]
        return [group for group in found if group[1]] or [("", self.visible_fields())]


class PlainForm(Form, forms.Form):
    pass


def _form_field(field: "models.Field[Any, Any]", **options: Any) -> forms.Field | None:
    if isinstance(field, models.FloatField):
        options["form_class"] = NumberField
    elif isinstance(field, models.DateField):
        options["form_class"] = DayField
    elif isinstance(field, models.URLField):
        options["assume_scheme"] = "https"
    return field.formfield(**options)


class ModelForm(Form, forms.ModelForm[Any]):
    """Carries the version that the edit started from. Subclasses' Meta inherits from this one's."""

    version = forms.IntegerField(widget=forms.HiddenInput, required=False, min_value=0)

    class Meta:
        formfield_callback = _form_field

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["version"] = self.instance.version

    def edited(self) -> Any:
        """The instance with the form's values, for a service to save."""
        if self.cleaned_data["version"] is not None:
            self.instance.version = self.cleaned_data["version"]
        return self.instance


class ReasonForm(PlainForm):
    reason = forms.CharField(label=_("Reason"), widget=forms.Textarea, max_length=2000)


def bound(form_class: Callable[..., AnyForm], request: HttpRequest, **options: Any) -> AnyForm:
    posted = request.method == "POST"
    return form_class(data=request.POST if posted else None, files=request.FILES if posted else None, **options)


def refuse(form: forms.BaseForm, error: ValidationError) -> None:
    """Show a service's refusal at its field where the form has one."""
    if isinstance(error, StaleError):
        # Now that both values are shown, saving again is a decision.
        form.data = form.data.copy()  # type: ignore[attr-defined]
        form.data["version"] = error.version
    for name, problems in getattr(error, "error_dict", {"": error}).items():
        form.add_error(name if name in form.fields else None, problems)


def acted(
    request: HttpRequest, form: forms.BaseForm, act: Callable[[], Any], done: Text = _("Saved.")
) -> HttpResponse | None:
    """Once the form is valid, `act` calls a service and returns where to go next. None: the form is to be shown."""
    if not form.is_valid():
        return None
    try:
        target = act()
    except ValidationError as error:
        refuse(form, error)
        return None
    if done:
        messages.success(request, done)
    return target if isinstance(target, HttpResponse) else redirect(target)


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    act: Callable[[], Any],
    title: Text,
    template: str = "common/form.html",
    done: Text = _("Saved."),
    **context: Any,
) -> HttpResponse:
    return acted(request, form, act, done) or render(request, template, {"form": form, "title": title, **context})


def act_and_return(request: HttpRequest, act: Callable[[], Any], target: Any, done: Text = "") -> HttpResponse:
    """For a lone button: call the service, then go to `target` and say how it went."""
    try:
        act()
    except ValidationError as error:
        for text in error.messages:
            messages.error(request, text)
    else:
        if done:
            messages.success(request, done)
    return redirect(target)
