"""A person's own account: password, second factor and API tokens."""

from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts import forms
from accounts.access import SIGNED_IN, Request, allow
from accounts.models import Token
from accounts.services import people, second_factor, tokens
from common import clock
from common.forms import act_and_return, bound, form_page


@allow(*SIGNED_IN)
def account(request: Request) -> HttpResponse:
    context = {"person": request.user, "device": second_factor.device_of(request.user)}
    return render(request, "accounts/account.html", context)


@allow(*SIGNED_IN)
def change_password(request: Request) -> HttpResponse:
    form = bound(forms.ChangePasswordForm, request, user=request.user)

    def act() -> str:
        people.set_own_password(request.user, form.cleaned_data["password"])
        update_session_auth_hash(request, request.user)
        return "account"

    return form_page(request, form, act, _("Change password"))


@allow(*SIGNED_IN)
@require_POST
def remove_second_factor(request: Request) -> HttpResponse:
    return act_and_return(request, lambda: second_factor.reset(request.user, request.user), "account", _("Saved."))


@allow(*SIGNED_IN)
def new_token(request: Request) -> HttpResponse:
    token = Token(user=request.user, valid_until=clock.today() + tokens.USUAL_LIFE)
    form = bound(forms.TokenForm, request, instance=token)

    def act() -> HttpResponse:
        advice = _("Copy it now: it is not shown again.")
        shown = {"title": _("New API token"), "advice": advice, "secret": tokens.create(request.user, form.edited())}
        return render(request, "accounts/shown_once.html", shown | {"back": "/account/"})

    return form_page(request, form, act, _("New API token"), done="")


@allow(*SIGNED_IN)
@require_POST
def revoke_token(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(Token.objects.all() if request.user.is_manager else request.user.tokens, pk=pk)
    back = "account" if token.user == request.user else token.user
    return act_and_return(request, lambda: tokens.revoke(request.user, token), back, _("The token is revoked."))
