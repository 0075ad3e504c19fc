"""Getting in: the first start, passwords, the second factor and the language."""

import ipaddress
from typing import Any

import django_otp
import segno
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth import views as auth_views
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts import forms
from accounts.access import ANYONE, SIGNED_IN, Request, allow
from accounts.models import Laboratory, User
from accounts.services import laboratory, people, second_factor
from common.forms import bound, form_page
from common.throttle import rate_limited

_login = auth_views.LoginView.as_view(template_name="accounts/login.html", form_class=forms.LoginForm)


def _next(request: HttpRequest) -> str:
    target = request.POST.get("next") or request.GET.get("next", "")
    return target if target.startswith("/") and url_has_allowed_host_and_scheme(target, None) else "/"


def _remember_language(response: HttpResponseBase, language: str) -> None:
    response.set_cookie(settings.LANGUAGE_COOKIE_NAME, language, 365 * 24 * 3600, secure=settings.BEHIND_TLS)


@allow(ANYONE)
def login(request: HttpRequest) -> HttpResponseBase:
    if not Laboratory.objects.exists():
        return redirect("set-up")
    response = _login(request)
    if request.method == "POST" and isinstance(request.user, User) and "language-chosen" in request.COOKIES:
        people.update_own(request.user, language=get_language())
        response.delete_cookie("language-chosen")
    return response


@allow(ANYONE)
@require_POST
def logout(request: HttpRequest) -> HttpResponse:
    auth.logout(request)
    return redirect("login")


@allow(ANYONE)
@require_POST
def choose_language(request: HttpRequest) -> HttpResponse:
    response = redirect(_next(request))
    if (language := request.POST.get("language", "")) in dict(settings.LANGUAGES):
        _remember_language(response, language)
        if isinstance(request.user, User):
            people.update_own(request.user, language=language)
        else:
            response.set_cookie("language-chosen", "1", secure=settings.BEHIND_TLS)  # to carry it through signing in
    return response


def set_up_code() -> str:
    return salted_hmac("set-up", "", algorithm="sha256").hexdigest()[:20]


@allow(ANYONE)
def set_up(request: HttpRequest) -> HttpResponse:
    """Open to the machine itself; from anywhere else, only by the link that the server printed at its start."""
    if Laboratory.objects.exists():
        return redirect("login")
    local = not settings.SITE_URL and ipaddress.ip_address(request.META["REMOTE_ADDR"]).is_loopback
    if not local and not constant_time_compare(request.GET.get("code", ""), set_up_code()):
        raise PermissionDenied(_("To set up the laboratory, open the link that the server printed when it started."))
    form = bound(forms.SetUpForm, request, initial={"site_url": settings.SITE_URL or request.build_absolute_uri("/")})

    def act() -> str:
        given = form.cleaned_data
        manager = User(
            language=get_language() or settings.LANGUAGE_CODE,
            **{name: given[name] for name in ("username", "full_name", "email")},
        )
        manager.set_password(given["password"])
        laboratory.found(Laboratory(**{name: given[name] for name in ("name", "address", "site_url")}), manager)
        auth.login(request, manager, "django.contrib.auth.backends.ModelBackend")
        return "home"

    return form_page(request, form, act, _("Set up the laboratory"), submit=_("Create the laboratory"))


@allow(ANYONE)
@rate_limited
def reset_password(request: HttpRequest) -> HttpResponse:
    form = bound(forms.ResetForm, request)

    def act() -> str:
        people.request_reset(form.cleaned_data["email"])
        return "login"

    sent = _("If that address has an account, a link is on its way to it.") if settings.MAIL_IS_SET else ""
    intro = "" if sent else _("This site sends no mail. Ask the laboratory for a link that sets a new password.")
    return form_page(request, form, act, _("Forgotten password"), done=sent, intro=intro, submit=_("Send a link"))


class _SetPassword(auth_views.PasswordResetConfirmView):
    template_name = "accounts/set_password.html"
    form_class: Any = forms.NewPasswordForm

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        """A good link redirects to its form, which then opens in the language that the mail was written in."""
        response = super().dispatch(request, *args, **kwargs)
        if self.user and request.method == "GET" and response.status_code == 302:
            _remember_language(response, self.user.language)
        return response

    def form_valid(self, form: Any) -> HttpResponse:
        people.set_own_password(form.user, form.cleaned_data["password"])
        messages.success(self.request, _("Your password is set. Sign in as %(name)s.") % {"name": form.user.username})
        return redirect("login")


set_password = allow(ANYONE)(_SetPassword.as_view())


@allow(*SIGNED_IN)
def give_second_factor(request: Request) -> HttpResponse:
    """Asks for a code, after showing the QR code to a person who has no device yet."""
    device = second_factor.device_of(request.user) or second_factor.device_to_enrol(request.user)
    form = bound(forms.CodeForm, request)

    def act() -> str:
        second_factor.verify(request.user, device, form.cleaned_data["code"])
        django_otp.login(request, device)
        return _next(request)

    enrol = None if device.confirmed else segno.make(device.config_url).svg_data_uri(scale=4)
    secret = device.config_url.partition("secret=")[2].partition("&")[0] if enrol else ""
    template = "accounts/second_factor.html"
    return form_page(
        request, form, act, _("Second factor"), template, "", qr=enrol, secret=secret, submit=_("Continue")
    )


give_second_factor.precedes_second_factor = True  # type: ignore[attr-defined]
