from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms
from django.contrib.auth.password_validation import validate_password
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from accounts.models import Authorisation, Laboratory, Token, User, VerifierCard, procedures_with_subjects
from common.forms import Form, ModelForm, PlainForm, UploadField
from common.text import identity


def _new_password(**options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    defaults: dict[str, Any] = {
        "label": _("New password"),
        "help_text": _("At least 10 characters, and not a common one."),
    }
    return forms.CharField(widget=widget, strip=False, validators=[validate_password], **defaults | options)


class LoginForm(Form, auth_forms.AuthenticationForm):
    error_messages = {"invalid_login": _("The user name or the password is wrong.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password"].label = _("Password")


class ResetForm(PlainForm):
    email = forms.EmailField(label=_("E-mail"))


class NewPasswordForm(PlainForm):
    password = _new_password()
    repeated = forms.CharField(label=_("The password again"), widget=forms.PasswordInput, strip=False)

    def __init__(self, *args: Any, user: User | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user

    def clean_repeated(self) -> None:
        if self.cleaned_data["repeated"] != self.data["password"]:
            raise forms.ValidationError(_("The two passwords differ."))


class ChangePasswordForm(NewPasswordForm):
    field_order = ["current"]
    current = forms.CharField(label=_("Current password"), widget=forms.PasswordInput, strip=False)

    def clean_current(self) -> None:
        if not (self.user and self.user.check_password(self.cleaned_data["current"])):
            raise forms.ValidationError(_("The password is wrong."))


class SetUpForm(NewPasswordForm):
    sections = (
        (_("The laboratory"), "name address site_url"),
        (_("Its first manager"), "full_name username email password repeated"),
    )
    name = forms.CharField(label=_("Name in Vietnamese"), max_length=200)
    address = forms.CharField(label=_("Address"), max_length=300)
    site_url = forms.CharField(label=_("Address of this site"), max_length=200)
    full_name = forms.CharField(label=_("Full name"), max_length=150)
    username = forms.CharField(label=_("User name"), max_length=150)
    email = forms.EmailField(label=_("E-mail"), required=False)


class CodeForm(PlainForm):
    code = forms.CharField(
        label=_("Six-digit code"),
        max_length=10,
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code", "autofocus": True}),
    )


class UserForm(ModelForm):
    sections = (
        (_("Person"), "full_name username email language new_password is_active"),
        (_("Roles"), "is_technician is_reviewer is_manager is_customer procedures"),
    )
    new_password = _new_password(required=False, help_text=_("Leave empty, and the person sets it by a link."))
    procedures = forms.MultipleChoiceField(
        label=_("Authorised from today for"),
        choices=procedures_with_subjects,
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    class Meta(ModelForm.Meta):
        model = User
        fields = ["full_name", "username", "email", "language", "is_active"]
        fields += ["is_technician", "is_reviewer", "is_manager", "is_customer"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            del self.fields["procedures"]

    def clean_username(self) -> str:
        return identity(self.cleaned_data["username"])

    def edited(self) -> Any:
        if self.cleaned_data["new_password"]:
            self.instance.set_password(self.cleaned_data["new_password"])
        return super().edited()


class AuthorisationForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Authorisation
        fields = ["procedure", "valid_from", "valid_until"]


class CardForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = VerifierCard
        fields = ["number", "valid_from", "valid_until"]


class TokenForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Token
        fields = ["name", "valid_until", "can_write"]


class LaboratoryForm(ModelForm):
    sections = (
        (
            _("The laboratory"),
            "name name_en parent address phone email site_url registration_number accreditation_number",
        ),
        (_("Documents"), "calibration_heading verification_heading legal_note legal_note_en logo_file without_logo"),
        (
            _("Numbers and dates"),
            "order_pattern record_pattern calibration_pattern verification_pattern reminder_days due_at_month_end",
        ),
        (_("Security"), "timestamp_url require_second_factor"),
    )
    logo_file = UploadField(label=_("Logo"), required=False)
    without_logo = forms.BooleanField(label=_("Remove the logo"), required=False)

    class Meta(ModelForm.Meta):
        model = Laboratory
        exclude = ["logo"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["order_pattern"].required = False
        if logo := self.instance.logo:
            self.fields["logo_file"].help_text = format_html(
                '<img class="logo" src="{}" alt="{}">', logo.data_uri, _("Logo")
            )
        else:
            del self.fields["without_logo"]

    def clean_order_pattern(self) -> str:
        """A form from before there were orders does not send it."""
        return str(self.cleaned_data["order_pattern"] or self.instance.order_pattern)

    def edited(self) -> Any:
        if self.cleaned_data.get("without_logo"):
            self.instance.logo = None
        return super().edited()
