"""The forms of a standard. Each kind is asked only for the figures that it has, each with its unit."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common import clock
from common.forms import ModelForm, NumberField, PlainForm, UploadField, read_number
from common.wording import Text, joined, number, phrase
from instruments.models import Hold, Instrument, IntermediateCheck, Kind, ScopeLine, Standard, StandardCertificate
from instruments.models.standards import CURVE_NAMES, METERS
from metrology.curves.characteristic import COEFFICIENTS

_MEASURING = "low high resolution maker_drift check_limit"
_OF_STANDARD: dict[str, str] = {
    Kind.CELL: "fixed_point immersion_depth maker_drift check_limit",
    Kind.BRIDGE: "low high maker_drift check_limit",
    Kind.RESISTOR: "nominal temperature_coefficient maker_drift check_limit",
    Kind.THERMOMETER: f"{_MEASURING} instrument",
    Kind.ROOM_MONITOR: "instrument",
    **dict.fromkeys((Kind.INDICATOR, Kind.RADIATION, *METERS), _MEASURING),
    **dict.fromkeys((Kind.BATH, Kind.FURNACE, Kind.DRY_BLOCK, Kind.MEGOHMMETER), "low high"),
}
_OF_CERTIFICATE: dict[str, str] = {
    **dict.fromkeys((Kind.CELL, Kind.RESISTOR), "U k value"),
    **dict.fromkeys((Kind.BRIDGE, Kind.MEGOHMMETER, Kind.ROOM_MONITOR), "U k"),
    **dict.fromkeys((Kind.INDICATOR, Kind.RADIATION), "U k ranges corrections"),
    **dict.fromkeys(METERS, "U U_relative k ranges corrections"),
    Kind.THERMOMETER: "U k ranges corrections curves",
    Kind.BATH: "stability uniformity ranges",
    Kind.DRY_BLOCK: "stability axial_uniformity radial_uniformity loading ranges",
    Kind.FURNACE: "U k stability uniformity",
}
PLAUSIBLE = {
    "its-90": dict.fromkeys("abc", (-0.1, 0.1)),
    "callendar-van-dusen": {"A": (1e-3, 1e-2), "B": (-1e-4, 1e-4), "C": (-1e-7, 1e-7)},
    "steinhart-hart": {"A": (-0.1, 0.1), "B": (-0.01, 0.01), "C": (-1e-4, 1e-4)},
}
CURVE_SLOTS = ("", "2")  # an SPRT's certificate has two sub-ranges


def _keep_only(form: forms.BaseForm, names: str) -> None:
    for name in set(form.fields) - {"version", *names.split()}:
        del form.fields[name]


def _add_units(form: forms.BaseForm, **units: Text) -> None:
    for name, unit in units.items():
        if name in form.fields:
            form.fields[name].label = joined(
                "", form.fields[name].label, " (", unit or _("relative, such as 1e-7"), ")"
            )


class StandardForm(ModelForm):
    sections = (
        (_("Standard"), "name model serial maker instrument retired_on"),
        (_("Figures"), f"fixed_point immersion_depth nominal temperature_coefficient {_MEASURING}"),
    )

    class Meta(ModelForm.Meta):
        model = Standard
        exclude = ["kind"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        standard = self.instance
        self.fields["instrument"].queryset = Instrument.objects.filter(customer__is_own=True)  # type: ignore[attr-defined]
        _keep_only(self, f"name model serial maker retired_on {_OF_STANDARD[standard.kind]}")
        _add_units(self, immersion_depth="m", nominal="Ω", temperature_coefficient="1/K")
        _add_units(self, **dict.fromkeys(("low", "high", "resolution"), standard.range_unit))
        _add_units(self, maker_drift=standard.unit, check_limit=standard.unit)


def _exact(value: float) -> str:
    return number(repr(float(value)).removesuffix(".0"))


class RowsField(forms.CharField):
    """A small table, typed with semicolons or pasted from a spreadsheet."""

    widget = forms.Textarea

    def prepare_value(self, value: Any) -> Any:
        return "\n".join("; ".join(map(_exact, row)) for row in value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        lines = filter(None, map(str.strip, (value or "").splitlines()))
        return [
            [read_number(cell) for cell in re.split(r"[;\t]" if re.search(r"[;\t]", line) else r"\s+", line)]
            for line in lines
        ]


def _usual_name(name: str) -> str:
    """Certificates also write Rtpw, and b8 for the b of sub-range 8."""
    return "R_TPW" if name.replace("_", "").lower() == "rtpw" else re.sub(r"^([abc])(?:[4-9]|1[01])$", r"\1", name)


class CoefficientsField(forms.CharField):
    widget = forms.Textarea

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(f"{name} = {_exact(x)}" for name, x in value.items()) if isinstance(value, dict) else value

    def to_python(self, value: Any) -> Any:
        pairs = [
            re.split(r"\s*[=:\t]\s*", line.strip(), maxsplit=1) for line in (value or "").splitlines() if line.strip()
        ]
        if any(len(pair) != 2 for pair in pairs):
            raise forms.ValidationError(_("Write one coefficient on each line, such as R0 = 100.012."))
        return {name: read_number(text) for name, text in pairs}


class CertificateForm(ModelForm):
    sections = (
        (_("Certificate"), "issuer number calibrated_on valid_until file withdrawn"),
        (_("Figures"), "U U_relative k value stability uniformity ranges corrections"),
        (_("Coefficients"), "model low high curves"),
        (_("Coefficients of a second sub-range"), "model2 low2 high2 curves2"),
    )
    file = UploadField(label=_("Scanned certificate"), required=False)
    ranges = RowsField(label=_("Figures by range"), required=False, help_text=_("One line each: from; to; U."))
    corrections = RowsField(label=_("Corrections"), required=False, help_text=_("One line each: reading; correction."))

    class Meta(ModelForm.Meta):
        model = StandardCertificate
        exclude = ["standard", "scan", "curves"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        standard = self.instance.standard
        figures = _OF_CERTIFICATE[standard.kind]
        _keep_only(
            self, f"issuer number calibrated_on valid_until file {'withdrawn' * bool(self.instance.pk)} {figures}"
        )
        if standard.kind == Kind.BATH:
            self.fields["ranges"].help_text = _("One line each: from; to; stability; uniformity.")
        if standard.kind == Kind.CELL:
            self.fields["value"].label = _("Difference from the defined temperature")
        _add_units(self, U=standard.unit, stability="K", uniformity="K", value=standard.unit or "Ω")
        _add_units(self, ranges=standard.range_unit, corrections=standard.range_unit)
        if "curves" in figures:
            self._add_curve_fields()

    def _add_curve_fields(self) -> None:
        stored: list[dict[str, Any]] = [*self.instance.curves, {}, {}]
        for slot, curve in zip(CURVE_SLOTS, stored, strict=False):
            choices = [("", "—"), *CURVE_NAMES.items()]
            self.fields[f"model{slot}"] = forms.ChoiceField(label=_("Curve"), choices=choices, required=False)
            self.fields[f"low{slot}"] = NumberField(label=_("From (°C)"), required=False)
            self.fields[f"high{slot}"] = NumberField(label=_("To (°C)"), required=False)
            self.fields[f"curves{slot}"] = CoefficientsField(
                label=_("Coefficients"),
                required=False,
                help_text=_(
                    "One a line, as R0 = 100,012. Callendar–Van Dusen: R0, A, B, C. Steinhart–Hart: A, B, C. "
                    "ITS-90: R_TPW, a, b. Polynomial: a0, a1, …"
                ),
            )
            self.initial = {**self.initial, f"curves{slot}": curve.get("coefficients")}
            self.initial.update({f"{key}{slot}": curve.get(key) for key in ("model", "low", "high")})

    def clean(self) -> dict[str, Any]:
        if "curves" in self.fields:
            origins = [curve.get("origin", 0.0) for curve in self.instance.curves] + [0.0, 0.0]
            curves = (self._curve(slot, origin) for slot, origin in zip(CURVE_SLOTS, origins, strict=False))
            self.instance.curves = [curve for curve in curves if curve]
        return super().clean()

    def _curve(self, slot: str, origin: float) -> dict[str, Any] | None:
        model, low, high, given = (self.cleaned_data.get(f"{key}{slot}") for key in ("model", "low", "high", "curves"))
        if not model and not given:
            return None
        if not model or low is None or high is None:
            self.add_error(f"model{slot}", _("Choose the curve and give its range."))
            return None
        if model == "its-90":
            given = {_usual_name(name): value for name, value in (given or {}).items()}
        required, optional = COEFFICIENTS[model]
        if not set(required) <= set(given or ()) <= {*required, *optional}:
            names = ", ".join((*required, *optional))
            self.add_error(f"curves{slot}", phrase("This curve takes the coefficients %(names)s.", names=names))
            return None
        for name, (least, most) in PLAUSIBLE.get(model, {}).items():
            if not least <= (given or {}).get(name, least) <= most:
                text = phrase("No thermometer has such a value of %(name)s. Is its exponent missing?", name=name)
                self.add_error(f"curves{slot}", text)
        return {"model": model, "coefficients": given, "low": low, "high": high, "origin": origin}


class DccForm(PlainForm):
    file = UploadField(label=_("DCC file (XML)"))


class CheckForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = IntermediateCheck
        exclude = ["standard"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        standard = self.instance.standard
        _add_units(self, **dict.fromkeys(("deviation", "U", "limit"), standard.unit))
        self.initial["limit"] = standard.check_limit
        self.fields["limit"].disabled = standard.check_limit is not None


class HoldForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Hold
        exclude = ["standard"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.pk:
            del self.fields["until"]
        elif not self.instance.until:
            self.initial["until"] = clock.today()  # the form is reached by "End the hold"


class ScopeLineForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = ScopeLine
        fields = "__all__"
