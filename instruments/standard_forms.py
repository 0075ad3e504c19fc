"""The forms of a standard. Each kind is asked only for the figures that it has, each with its unit."""

import re
from itertools import zip_longest
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common import clock
from common.forms import ModelForm, PlainForm, UploadField, read_number, refuse
from common.wording import Text, joined
from instruments.curve_fields import CoefficientsField as CoefficientsField
from instruments.curve_fields import CurveFields, exact
from instruments.models import Hold, Instrument, IntermediateCheck, Kind, ScopeLine, Standard, StandardCertificate
from instruments.models.standards import METERS

_DRIFT = "maker_drift check_limit maker_drift_set_aside"
_MEASURING = f"low high resolution {_DRIFT}"
_TABLES = "ranges corrections adjusted as_found"
_OF_BLOCK = "stability axial_uniformity radial_uniformity loading"
_OF_STANDARD: dict[str, str] = {
    Kind.CELL: f"fixed_point immersion_depth {_DRIFT}",
    Kind.BRIDGE: f"low high {_DRIFT}",
    Kind.RESISTOR: f"nominal temperature_coefficient {_DRIFT}",
    Kind.THERMOMETER: f"{_MEASURING} instrument",
    Kind.ROOM_MONITOR: "instrument",
    **dict.fromkeys((Kind.INDICATOR, Kind.RADIATION, *METERS), _MEASURING),
    **dict.fromkeys((Kind.BATH, Kind.FURNACE, Kind.DRY_BLOCK, Kind.MEGOHMMETER), "low high"),
}
_OF_CERTIFICATE: dict[str, str] = {
    Kind.CELL: "U k value",
    Kind.RESISTOR: "U k value adjusted",
    **dict.fromkeys((Kind.BRIDGE, Kind.MEGOHMMETER, Kind.ROOM_MONITOR), "U k"),
    **dict.fromkeys((Kind.INDICATOR, Kind.RADIATION, Kind.THERMOMETER), f"U k {_TABLES}"),
    **dict.fromkeys(METERS, f"U U_relative k {_TABLES}"),
    Kind.BATH: "stability uniformity ranges",
    Kind.FURNACE: "U k stability uniformity ranges",
    Kind.DRY_BLOCK: f"{_OF_BLOCK} ranges",
}
_BATH_ROWS = _("One line each: from; to; stability; uniformity.")
_RANGE_HELP: dict[str, Text] = {
    Kind.BATH: _BATH_ROWS,
    Kind.FURNACE: _BATH_ROWS,
    Kind.DRY_BLOCK: _("One line each: from; to; stability; axial uniformity; radial uniformity; loading effect."),
}
# Version 0.1's limits, for programs that read them. The form's own are in metrology.curves.plausibility.
PLAUSIBLE = {
    "its-90": dict.fromkeys("abc", (-0.1, 0.1)),
    "callendar-van-dusen": {"A": (1e-3, 1e-2), "B": (-1e-4, 1e-4), "C": (-1e-7, 1e-7)},
    "steinhart-hart": {"A": (-0.1, 0.1), "B": (-0.01, 0.01), "C": (-1e-4, 1e-4)},
}
CURVE_SLOTS = ("", "2", "3")  # an SPRT's certificate may have three sub-ranges, such as 4, 5 and 8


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


class RowsField(forms.CharField):
    """A small table, typed with semicolons or pasted from a spreadsheet."""

    widget = forms.Textarea

    def prepare_value(self, value: Any) -> Any:
        return "\n".join("; ".join(map(exact, row)) for row in value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        lines = filter(None, map(str.strip, (value or "").splitlines()))
        return [
            [read_number(cell) for cell in re.split(r"[;\t]" if re.search(r"[;\t]", line) else r"\s+", line)]
            for line in lines
        ]


class CertificateForm(ModelForm):
    sections = (
        (_("Certificate"), "issuer number calibrated_on valid_until file withdrawn"),
        (_("Figures"), f"U U_relative k value {_OF_BLOCK} uniformity ranges corrections"),
        (_("Adjustment"), "adjusted as_found"),
    )
    file = UploadField(label=_("Scanned certificate"), required=False)
    ranges = RowsField(label=_("Figures by range"), required=False, help_text=_("One line each: from; to; U."))
    corrections = RowsField(label=_("Corrections"), required=False, help_text=_("One line each: reading; correction."))
    as_found = RowsField(
        label=_("Corrections as found"),
        required=False,
        help_text=_("Before the adjustment: reading; correction. Without them, the drift history starts anew."),
    )

    class Meta(ModelForm.Meta):
        model = StandardCertificate
        exclude = ["standard", "scan", "curves"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        standard = self.instance.standard
        withdrawn = "withdrawn" if self.instance.pk else ""
        _keep_only(self, f"issuer number calibrated_on valid_until file {withdrawn} {_OF_CERTIFICATE[standard.kind]}")
        if standard.kind in _RANGE_HELP:
            self.fields["ranges"].help_text = _RANGE_HELP[standard.kind]
        if standard.kind == Kind.CELL:
            self.fields["value"].label = _("Difference from the defined temperature")
        _add_units(self, U=standard.unit, value=standard.unit or "Ω")
        _add_units(self, **dict.fromkeys(("uniformity", *_OF_BLOCK.split()), "K"))
        _add_units(self, **dict.fromkeys(("ranges", "corrections", "as_found"), standard.range_unit))

        self.curve_fields: list[CurveFields] = []
        if standard.kind == Kind.THERMOMETER or self.instance.curves:
            # However many curves came by the API or a DCC, each has its fields.
            more = [str(number + 1) for number in range(len(CURVE_SLOTS), len(self.instance.curves))]
            for suffix, stored in zip_longest([*CURVE_SLOTS, *more], self.instance.curves):
                self.curve_fields.append(CurveFields(self, suffix or "", stored))

    def clean_ranges(self) -> Any:
        """A furnace's older rows of [from, to, U] may stay, but a newly typed row of three has lost a number."""
        rows = self.cleaned_data["ranges"]
        is_typed_for_a_furnace = self.instance.standard.kind == Kind.FURNACE and rows != self.instance.ranges
        if is_typed_for_a_furnace and any(len(row) != 4 for row in rows):
            raise forms.ValidationError(_BATH_ROWS)
        return rows

    def clean(self) -> dict[str, Any]:
        if self.curve_fields:
            by_range = [row[2] for row in self.cleaned_data.get("ranges", ()) if len(row) > 2]
            least_U = min(by_range, default=self.cleaned_data.get("U") or 0.0)
            typed = [curve.clean(least_U, self.cleaned_data.get("withdrawn", False)) for curve in self.curve_fields]
            self.instance.curves = [curve for curve in typed if curve]
        return super().clean()

    def add_error(self, field: str | None, error: Any) -> None:
        """The model may refuse a stored figure that this kind's form doesn't show: that goes to the form's head."""
        if hasattr(error, "error_dict"):
            refuse(self, error)
        else:
            super().add_error(field, error)


class DccForm(PlainForm):
    file = UploadField(label=_("DCC file (XML)"))
    channel = forms.CharField(
        label=_("Channel"), max_length=100, required=False, help_text=_("Only if the DCC has several.")
    )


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
