from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from certificates.documents.labels import LABELS_ON_A_SHEET
from common.forms import NumberField, PlainForm, UploadField
from common.wording import joined

IN_USE_TERMS = {
    "coupling": _("Difference between the object and the thermometer"),
    "fluctuation": _("Instability in time"),
    "hysteresis": _("Hysteresis"),
    "leads": _("Lead resistance"),
    "emf": _("Thermal EMF"),
    "drift": _("Drift since the calibration"),
    "electronics": _("The readout"),
}


class KeyForm(PlainForm):
    file = UploadField(label=_("Key file (PKCS#12: .p12 or .pfx)"))
    password = forms.CharField(
        label=_("Its password"), widget=forms.PasswordInput({"autocomplete": "off"}), required=False, strip=False
    )


class FileCheckForm(PlainForm):
    file = UploadField(label=_("Choose a PDF, or drop it here"))


class LabelsForm(PlainForm):
    certificates = forms.TypedMultipleChoiceField(
        label=_("Certificates"), coerce=int, widget=forms.CheckboxSelectMultiple
    )
    skipped = forms.IntegerField(
        label=_("Places already used on the sheet"), min_value=0, max_value=LABELS_ON_A_SHEET - 1, initial=0
    )


class AskForm(PlainForm):
    note = forms.CharField(label=_("Message to the laboratory"), widget=forms.Textarea, max_length=2000, required=False)


class ConvertForm(PlainForm):
    """The further terms are those of DKD-R 5-1, table B.1."""

    sections = (
        ("", "channel reading zero_current"),
        (_("Your own terms: half-widths in K, if you know them"), " ".join(IN_USE_TERMS)),
    )

    def __init__(
        self,
        *args: Any,
        unit: str,
        offers_zero_current: bool = False,
        probes: Mapping[str, str] | None = None,
        **kwargs: Any,
    ) -> None:
        """`probes` has the serial number of each channel's probe, by the channel's name."""
        super().__init__(*args, **kwargs)
        if probes:
            choices = [(name, f"{name} · {probe}" if probe else name) for name, probe in probes.items()]
            # No channel is chosen beforehand: another's corrections would give a wrong temperature.
            unchosen = [("", "—")] if len(choices) > 1 else []
            self.fields["channel"] = forms.ChoiceField(label=_("Channel"), choices=unchosen + choices)
        self.fields["reading"] = NumberField(
            label=joined("", _("Your reading"), f" ({unit})"), min_value=-1e15, max_value=1e15
        )
        if offers_zero_current:
            self.fields["zero_current"] = forms.BooleanField(
                label=_("My reading is extrapolated to zero current"), required=False
            )
        for name, label in IN_USE_TERMS.items():
            self.fields[name] = NumberField(label=label, required=False, min_value=0, max_value=1000)
