"""The part of a certificate's form that holds one curve: its fields, its checks and its values."""

import re
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from common.forms import NumberField, read_number
from common.wording import Figure, Text, figure, joined, number, phrase, say
from instruments.curves import CURVE_NAMES, add_once, in_stored_form, read_curve
from metrology import its90
from metrology.curves.characteristic import Characteristic
from metrology.curves.plausibility import needs_subrange, problems_of
from metrology.curves.table import compare_with_row, round_temperatures
from metrology.limits import inside
from metrology.messages import brief
from metrology.readings import split_unit

_FIELDS = ("model", "subrange", "low", "high", "curves", "table_t", "table_value")
_BEYOND_THE_END = 1.0  # K: a table's first row may lie just outside the curve's range
_SHOWN_DIGITS = 8


def exact(value: float) -> str:
    """Every digit that is stored, so that saving the form again changes nothing."""
    return number(repr(float(value)).removesuffix(".0"))


class CoefficientsField(forms.CharField):
    widget = forms.Textarea

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(f"{name} = {exact(x)}" for name, x in value.items()) if isinstance(value, dict) else value

    def to_python(self, value: Any) -> Any:
        coefficients: dict[str, float] = {}
        for line in filter(None, map(str.strip, (value or "").splitlines())):
            pair = re.split(r"\s*[=:\t]\s*", line, maxsplit=1)
            if len(pair) != 2:
                raise ValidationError(_("Write one coefficient on each line, such as R0 = 100.012."))
            add_once(coefficients, pair[0], read_number(pair[1]))
        return coefficients


class PrintedNumberField(NumberField):
    """A number that keeps its trailing zeros: they say how closely it can be compared."""

    def clean(self, value: Any) -> Decimal | None:
        return None if super().clean(value) is None else Decimal(split_unit(value)[0])


def _new_fields() -> dict[str, forms.Field]:
    subranges = [
        (key, joined("", key, ": ", subrange.low, " … ", subrange.high, " °C"))
        for key, subrange in its90.SUBRANGES.items()
    ]
    return {
        "model": forms.ChoiceField(label=_("Curve"), choices=[("", "—"), *CURVE_NAMES.items()], required=False),
        "subrange": forms.TypedChoiceField(
            label=_("ITS-90 sub-range"), choices=[("", "—"), *subranges], coerce=int, empty_value=None, required=False
        ),
        "low": NumberField(label=_("From (°C)"), required=False),
        "high": NumberField(label=_("To (°C)"), required=False),
        "curves": CoefficientsField(
            label=_("Coefficients"),
            required=False,
            widget=forms.Textarea({"rows": 5}),
            help_text=_(
                "One a line, as R0 = 100,012. Callendar–Van Dusen: R0 with A, B, C, or with alpha, delta, beta. "
                "ITS-90: Rtpw, a8, b8, where 8 is the sub-range. Steinhart–Hart: A, B, C. Polynomial: a0, a1, …"
            ),
        ),
        "table_t": NumberField(
            label=_("A row of its table: t (°C)"), required=False, help_text=_("Best far from 0 °C.")
        ),
        "table_value": PrintedNumberField(
            label=_("R (Ω) or W in that row"), required=False, help_text=_("The coefficients must give it.")
        ),
    }


class CurveFields:
    """One curve's fields in a form, named with a suffix. `curve` is the stored one; once cleaned, the typed."""

    def __init__(self, form: forms.BaseForm, suffix: str, stored: dict[str, Any] | None) -> None:
        self.form, self.suffix, self.stored = form, suffix, stored
        self.curve = Characteristic.model_construct(**stored) if stored else None
        form.fields.update({name + suffix: field for name, field in _new_fields().items()})
        if self.curve:
            origin = {"t0": self.curve.origin} if self.curve.origin and self.curve.model == "polynomial" else {}
            initial = {name: getattr(self.curve, name) for name in ("model", "subrange", "low", "high")}
            initial["curves"] = self.curve.coefficients | origin
            form.initial = {**form.initial, **{name + suffix: value for name, value in initial.items()}}

    @property
    def fields(self) -> list[forms.BoundField]:
        return [self.form[name + self.suffix] for name in _FIELDS]

    @property
    def is_in_use(self) -> bool:
        return any(field.value() or field.errors for field in self.fields)

    @property
    def values(self) -> list[tuple[Figure, Figure]]:
        """The curve's t and R at round temperatures."""
        if not self.curve:
            return []
        try:
            found = [(t, self.curve.at(t)[0]) for t in round_temperatures(self.curve.low, self.curve.high)]
            whole_digits = len(str(int(max(abs(R) for _t, R in found))))
        except (ArithmeticError, ValueError):
            return []
        return [(figure(t), figure(R, max(_SHOWN_DIGITS - whole_digits, 0))) for t, R in found]

    def clean(self, U: float, is_withdrawn: bool) -> dict[str, Any] | None:
        """The curve to store, or None. What is wrong with it goes to the form's fields."""
        names = [name + self.suffix for name in _FIELDS]
        if not any(name in self.form.data for name in names):
            return self.stored  # only emptying its fields removes a curve
        self.curve = None
        if any(name in self.form.errors for name in names):
            return None
        typed = {name: self.form.cleaned_data[name + self.suffix] for name in _FIELDS}
        if not (typed["model"] or typed["curves"]):
            return None
        try:
            to_store = _as_stored(typed)
            self.curve = curve = read_curve(to_store)
        except ValidationError as error:
            self._refuse("curves", error)
            return None
        if is_withdrawn:
            return to_store

        problems = problems_of(curve)
        for problem in problems:
            self._refuse("curves", say(problem))
        if needs_subrange(curve):
            self._refuse("subrange", _("Below −40 °C the function matters: choose the sub-range (4 for a4 and b4)."))
        if problems:
            return None
        self._compare(curve, typed["table_t"], typed["table_value"], U)
        return to_store

    def _compare(self, curve: Characteristic, t: float | None, printed: Decimal | None, U: float) -> None:
        if t is None and printed is None:
            return
        if t is None or printed is None:
            self._refuse("table_t" if t is None else "table_value", _("Give both numbers of the row, or neither."))
            return
        if not inside(t, curve.low - _BEYOND_THE_END, curve.high + _BEYOND_THE_END):
            self._refuse("table_t", _("Choose a row within the curve's range."))
            return
        decimals = -int(printed.as_tuple().exponent)
        comparison = compare_with_row(curve, t, float(printed), 10.0**-decimals, U)
        if not comparison.agrees:
            text = phrase(
                "At %(t)s °C these coefficients give %(computed)s, but the table has %(printed)s: %(kelvin)s K apart.",
                t=t,
                computed=figure(comparison.computed, min(max(decimals, 0), 12)),
                printed=figure(str(printed)),
                kelvin=brief(abs(comparison.kelvin_off), 2),
            )
            self._refuse("curves", text)

    def _refuse(self, name: str, why: "Text | ValidationError") -> None:
        self.form.add_error(name + self.suffix, why)


def _as_stored(typed: dict[str, Any]) -> dict[str, Any]:
    coefficients = dict(typed["curves"])
    origin = coefficients.pop("t0", 0.0) if typed["model"] == "polynomial" else 0.0
    curve = {
        "model": typed["model"],
        "coefficients": coefficients,
        "low": typed["low"],
        "high": typed["high"],
        "origin": origin,
    }
    if typed["subrange"]:
        curve["subrange"] = typed["subrange"]
    curve = in_stored_form(curve)
    if not typed["model"] or typed["low"] is None or typed["high"] is None:
        raise ValidationError(_("Choose the curve and give its range."))
    return curve
