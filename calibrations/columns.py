"""How sessions appear in lists, and how those lists are filtered."""

from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from accounts.models import procedure_choices
from calibrations import later_failures, outcomes
from calibrations.models import VERDICTS, Status
from common.listing import Column, DayFilter, Filters, link
from instruments.columns import instrument_link
from instruments.filters import id_filter
from instruments.outcomes import CONFORMITY_CHOICES, FILTER_CHOICES

SESSIONS = [
    Column(_("Record number"), link, "number"),
    Column(_("Instrument"), lambda session: instrument_link(session.instrument)),
    Column(_("Customer"), lambda session: link(session.customer)),
    Column(_("Procedure"), lambda session: session.get_procedure_display(), "procedure", only_exported=True),
    Column(_("Date of work"), lambda session: session.performed_on, "performed_on"),
    Column(_("Performed by"), lambda session: str(session.performed_by), only_exported=True),
    Column(_("Status"), lambda session: session.standing, "status"),
    Column(_("Outcome"), lambda session: session.outcome_badge),
]


class OutcomeFilters(Filters):
    """The page offers the outcome. The others serve the API, and links."""

    path_to_session = ""

    outcome = django_filters.ChoiceFilter(label=_("Outcome"), method="with_outcome", choices=FILTER_CHOICES)
    conformity = django_filters.ChoiceFilter(
        method="with_conformity", choices=CONFORMITY_CHOICES, widget=forms.HiddenInput
    )
    later_failed = django_filters.BooleanFilter(method="with_later_failure", widget=forms.HiddenInput)

    def with_outcome(self, rows: QuerySet[Any], name: str, choice: str) -> QuerySet[Any]:
        return rows.filter(outcomes.having(choice, self.path_to_session))

    def with_conformity(self, rows: QuerySet[Any], name: str, conformity: str) -> QuerySet[Any]:
        return rows.filter(**{f"{self.path_to_session}conformity": conformity})

    def with_later_failure(self, rows: QuerySet[Any], name: str, wanted: bool) -> QuerySet[Any]:
        is_approved = Q((f"{self.path_to_session}status", Status.APPROVED))
        failed_later = is_approved & Q(later_failures.exists(self.path_to_session))
        return rows.filter(failed_later if wanted else ~failed_later)


class SessionFilters(OutcomeFilters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Status.choices)
    procedure = django_filters.ChoiceFilter(label=_("Procedure"), choices=procedure_choices)
    verdict = django_filters.ChoiceFilter(
        label=_("Verdict"), choices=[(key, VERDICTS[key].text) for key in ("pass", "fail")], widget=forms.HiddenInput
    )
    since = DayFilter("performed_on", "gte", label=_("From"))
    until = DayFilter("performed_on", "lte", label=_("To"))
    instrument = id_filter("instrument_id")
    customer = id_filter("customer_id")
