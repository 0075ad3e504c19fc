"""What a manager keeps: the profile, people and their qualifications; and the audit log."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts import forms, history
from accounts.access import Request, allow
from accounts.filters import AuditFilters, UserFilters
from accounts.models import STAFF, AuditEntry, Laboratory, Role, User
from accounts.services import laboratory, people, second_factor
from common.forms import ModelForm, act_and_return, bound, form_page
from common.listing import Badge, Column, Link, link, list_page
from common.wording import Text, joined


@allow(Role.MANAGER)
def profile(request: Request) -> HttpResponse:
    current = Laboratory.current()
    form = bound(forms.LaboratoryForm, request, instance=current)

    def act() -> str:
        logo = form.cleaned_data["logo_file"]
        laboratory.save_profile(request.user, form.edited(), logo and logo.read())
        return "laboratory"

    return form_page(request, form, act, _("Laboratory profile"), history=history.history_of(current))


@allow(Role.MANAGER)
def users(request: Request) -> HttpResponseBase:
    columns = [
        Column(_("Full name"), link, "full_name"),
        Column(_("User name"), lambda user: user.username, "username"),
        Column(_("E-mail"), lambda user: user.email, "email"),
        Column(_("Roles"), lambda user: joined(", ", *(role.label for role in user.roles))),
        Column(_("Status"), lambda user: Badge(_("Active"), "good") if user.is_active else Badge(_("Deactivated"))),
    ]
    actions = [Link(_("Add a person"), reverse("user-new"))]
    return list_page(request, _("People"), User.objects.order_by("full_name"), columns, UserFilters, actions=actions)


@allow(Role.MANAGER)
def user_page(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    context = {"person": person, "device": second_factor.device_of(person), "history": history.history_of(person)}
    return render(request, "accounts/user.html", context)


def invitation(request: Request, person: User, back: Any) -> HttpResponse:
    """Invite a person by mail, or show the link where no mail can go."""
    if address := people.invite(request.user, person):
        advice = _("No mail could be sent. Pass this link on yourself: it sets the password, and works for three days.")
        shown = {"title": person, "advice": advice, "secret": address, "back": back.get_absolute_url()}
        return render(request, "accounts/shown_once.html", shown)
    messages.success(request, _("The invitation is on its way."))
    return redirect(back)


@allow(Role.MANAGER)
def edit_user(request: Request, pk: int | None = None) -> HttpResponse:
    form = bound(forms.UserForm, request, instance=get_object_or_404(User, pk=pk) if pk else None)

    def act() -> Any:
        person = people.save_user(request.user, form.edited(), form.cleaned_data.get("procedures", ()))
        return person if pk or person.has_usable_password() else invitation(request, person, person)

    return form_page(request, form, act, _("Edit a person") if pk else _("Add a person"))


@allow(Role.MANAGER)
@require_POST
def invite_user(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    return invitation(request, person, person)


@allow(Role.MANAGER)
@require_POST
def reset_second_factor(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    return act_and_return(request, lambda: second_factor.reset(request.user, person), person, _("Saved."))


def _qualification(
    request: Request, form_class: type[ModelForm], title: Text, pk: int, item: int | None
) -> HttpResponse:
    person, model = get_object_or_404(User, pk=pk), form_class._meta.model
    form = bound(
        form_class, request, instance=get_object_or_404(model, pk=item, user=person) if item else model(user=person)
    )

    def act() -> User:
        people.save_qualification(request.user, form.edited())
        return person

    return form_page(request, form, act, joined(": ", title, person))


@allow(Role.MANAGER)
def edit_authorisation(request: Request, pk: int, item: int | None = None) -> HttpResponse:
    return _qualification(request, forms.AuthorisationForm, _("Authorisation"), pk, item)


@allow(Role.MANAGER)
def edit_card(request: Request, pk: int, item: int | None = None) -> HttpResponse:
    return _qualification(request, forms.CardForm, _("Verifier's card"), pk, item)


@allow(*STAFF)
def audit_log(request: Request) -> HttpResponseBase:
    return list_page(request, _("Audit log"), AuditEntry.objects.order_by("-pk"), history.columns(), AuditFilters)
