"""The list of the laboratory's own methods, a method's page, and what a manager does there."""

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts import history
from accounts.access import Request, allow
from accounts.method_register import in_readers_language, latest_editions
from accounts.models import STAFF, Authorisation, Method, Role, User
from accounts.services import methods, people
from accounts.starting_methods import STARTING_POINTS
from common import clock
from common.forms import act_and_return, bound, form_page
from common.listing import Badge, Column, Link, link, list_page
from common.transactions import writing
from common.wording import joined, phrase
from instruments.models import ScopeLine
from instruments.services import standards
from metrology.methods import Words
from metrology.sensors import SENSORS
from overview.methods.forms import MethodForm, RangeForm
from overview.methods.rules import number_pattern_of, rules_of

FORM = "overview/methods/form.html"


def _status(method: Method) -> Badge:
    if method.is_retired:
        return Badge(_("Retired"))
    return Badge(_("In use"), "info") if method.is_used else Badge(_("Not used yet"))


@allow(*STAFF)
def method_list(request: Request) -> HttpResponseBase:
    columns = [
        Column(_("Code"), lambda method: link(method, method.code.upper()), "code"),
        Column(_("Name"), lambda method: method.name),
        Column(_("Edition"), lambda method: method.edition),
        Column(_("Kind of sensor"), lambda method: joined(", ", *(_(SENSORS[k]) for k in method.defined.sensors))),
        Column(_("Status"), _status),
    ]
    latest = [method.pk for method in latest_editions().values()]
    return list_page(
        request,
        _("The laboratory's own methods"),
        Method.objects.filter(pk__in=latest).order_by("is_retired", "code"),
        columns,
        actions=[Link(_("Define a method"), reverse("method-new"))] if request.user.is_manager else [],
        intro=_("For thermocouples, dial thermometers and others that no built-in procedure serves"),
    )


def _bench_staff() -> list[User]:
    """Return those who may be authorised: technicians and reviewers."""
    return list(User.objects.filter(Q(is_technician=True) | Q(is_reviewer=True), is_active=True).order_by("full_name"))


def _can_be_worked(authorised: list[User]) -> bool:
    """Whether one person can do the work and another review it."""
    has_both_roles = any(user.is_technician for user in authorised) and any(user.is_reviewer for user in authorised)
    return has_both_roles and len(authorised) > 1


@allow(*STAFF)
def method_page(request: Request, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    editions = list(Method.objects.filter(code=method.code).order_by("edition"))
    staff = _bench_staff()
    authorised = [user for user in staff if user.is_authorised(method.code, clock.today())]
    context = {
        "method": method,
        "description": in_readers_language(method.defined.description),
        "rules": rules_of(method.defined),
        "number_pattern": number_pattern_of(method),
        "editions": editions,
        "latest": editions[-1],
        "authorised": authorised,
        "unauthorised": [user for user in staff if user not in authorised],
        "can_be_worked": _can_be_worked(authorised),
        "scope": ScopeLine.objects.filter(procedure=method.code).order_by("low"),
        "history": history.history_of(method),
    }
    return render(request, "overview/methods/method.html", context)


@allow(Role.MANAGER)
def define(request: Request) -> HttpResponse:
    start = STARTING_POINTS.get(request.GET.get("start", ""), {})
    form = bound(MethodForm, request, method=Method(definition=start))
    starts = [Link(_("An empty form"), request.path)]
    for key, definition in STARTING_POINTS.items():
        starts.append(Link(in_readers_language(Words(**definition["name"])), f"{request.path}?start={key}"))
    return form_page(
        request,
        form,
        lambda: methods.save_method(request.user, form.edited()),
        _("Define a method"),
        FORM,
        starts=starts,
    )


@allow(Role.MANAGER)
def edit(request: Request, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    if method.is_used and request.method == "GET":
        return redirect("method-edition", pk)
    form = bound(MethodForm, request, method=method)
    return form_page(
        request,
        form,
        lambda: methods.save_method(request.user, form.edited()),
        joined(": ", _("Edit"), method.code.upper()),
        FORM,
        # If work began under it meanwhile, what was typed can still be saved.
        as_new_edition=method.is_used,
    )


@allow(Role.MANAGER)
def new_edition(request: Request, pk: int) -> HttpResponse:
    form = bound(MethodForm, request, method=get_object_or_404(Method, pk=pk))
    return form_page(
        request,
        form,
        lambda: methods.new_edition(request.user, form.edited()),
        phrase("A new edition of %(method)s", method=form.method.code.upper()),
        FORM,
        intro=_("New work takes it once it is saved. Work already begun keeps its own edition."),
    )


@allow(Role.MANAGER)
@require_POST
def retire(request: Request, pk: int, retired: bool = True) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    return act_and_return(request, lambda: methods.retire(request.user, method, retired), method, _("Saved."))


@allow(Role.MANAGER)
@require_POST
def authorise(request: Request, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)

    @writing()
    def act() -> None:
        ticked = [user for user in _bench_staff() if str(user.pk) in request.POST.getlist("people")]
        if not ticked:
            raise ValidationError(_("Tick the people to authorise."))
        for user in ticked:
            if not user.is_authorised(method.code, clock.today()):
                people.save_qualification(request.user, Authorisation(user=user, procedure=method.code))

    return act_and_return(request, act, method, _("Saved."))


@allow(Role.MANAGER)
def add_range(request: Request, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    form = bound(RangeForm, request, instance=ScopeLine(procedure=method.code))

    def act() -> Method:
        standards.save_scope_line(request.user, form.edited())
        return method

    return form_page(request, form, act, joined(": ", _("Accredited scope"), method.code.upper()))
