"""Managers' templates of budget terms."""

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts.access import Request, allow
from accounts.models import Role
from calibrations.forms import TemplateForm
from calibrations.models import TermTemplate
from calibrations.procedures.dkd_r_5_1 import terms
from calibrations.services import templates
from common.forms import act_and_return, bound, form_page
from common.listing import Column, Link, link, list_page


@allow(Role.MANAGER)
def template_list(request: Request) -> HttpResponseBase:
    columns = [
        Column(_("Name"), link, "name"),
        Column(_("Terms"), lambda template: "; ".join(t["name"] for t in template.terms)),
    ]
    actions = [Link(_("Add a template"), reverse("termtemplate-new"))]
    intro = _("A technician adds a template's terms to a DKD-R 5-1 budget with one click.")
    return list_page(
        request, _("Budget templates"), TermTemplate.objects.order_by("name"), columns, actions=actions, intro=intro
    )


@allow(Role.MANAGER)
def edit_template(request: Request, pk: int | None = None) -> HttpResponse:
    form = bound(TemplateForm, request, instance=get_object_or_404(TermTemplate, pk=pk) if pk else None)

    def act() -> str:
        templates.save_template(request.user, form.edited())
        return "termtemplates"

    remove = pk and reverse("termtemplate-remove", args=[pk])
    page = "calibrations/term_template.html"
    return form_page(
        request, form, act, _("Budget template"), page, columns=terms.COLUMNS, intro=terms.HELP, remove=remove
    )


@allow(Role.MANAGER)
@require_POST
def remove_template(request: Request, pk: int) -> HttpResponse:
    template = get_object_or_404(TermTemplate, pk=pk)
    return act_and_return(
        request, lambda: templates.remove_template(request.user, template), "termtemplates", _("Removed.")
    )
