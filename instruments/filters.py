from datetime import timedelta
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from accounts.models import procedure_choices
from common import clock
from common.listing import Filters
from instruments.columns import standards_at_risk
from instruments.models import Customer, Instrument, Kind, Receipt, Standard
from instruments.models.register import DUE_SOON_DAYS
from instruments.outcomes import CONFORMITY_CHOICES, FILTER_CHOICES, OUTCOME_OF_CONFORMITY, meant_by


def in_laboratory() -> Q:
    return Q(pk__in=Receipt.objects.filter(returned_on=None).values("instrument"))


def due_within(days: int, instruments: QuerySet[Instrument] | None = None) -> QuerySet[Instrument]:
    """Overdue ones too, but none that is retired or in the laboratory."""
    instruments = Instrument.objects.all() if instruments is None else instruments
    return instruments.filter(~in_laboratory(), retired=False, due_on__lte=clock.today() + timedelta(days=days))


class _IdFilter(django_filters.NumberFilter):  # type: ignore[misc]
    def filter(self, rows: QuerySet[Any], pk: Any) -> Any:
        """The id of a merged duplicate finds the rows of the one that was kept."""
        if pk and self.field_name == "customer_id":
            pk = Customer.current_id(int(pk))
        elif pk and self.field_name == "instrument_id":
            pk = Instrument.current_id(int(pk))
        return super().filter(rows, pk)


def id_filter(field: str) -> django_filters.NumberFilter:
    """Set by a link, such as "all of this customer's"."""
    return _IdFilter(field, widget=forms.HiddenInput, min_value=0, max_value=2**62, decimal_places=0)


class InstrumentFilters(Filters):
    procedure = django_filters.ChoiceFilter(label=_("Procedure"), choices=procedure_choices)
    state = django_filters.ChoiceFilter(
        label=_("Status"),
        method="in_state",
        choices=[
            ("due", _("Due soon")),
            ("overdue", _("Overdue")),
            ("here", _("In the laboratory")),
            ("retired", _("Retired")),
        ],
    )
    outcome = django_filters.ChoiceFilter(label=_("Outcome"), method="with_outcome", choices=FILTER_CHOICES)
    conformity = django_filters.ChoiceFilter(
        method="with_conformity", choices=CONFORMITY_CHOICES, widget=forms.HiddenInput
    )
    customer = id_filter("customer_id")

    def with_outcome(self, instruments: QuerySet[Instrument], name: str, choice: str) -> QuerySet[Any]:
        return instruments.filter(outcome__in=meant_by(choice))

    def with_conformity(self, instruments: QuerySet[Instrument], name: str, conformity: str) -> QuerySet[Any]:
        return instruments.filter(outcome=OUTCOME_OF_CONFORMITY[conformity])

    def in_state(self, instruments: QuerySet[Instrument], name: str, state: str) -> QuerySet[Any]:
        if state in ("due", "overdue"):
            return due_within(DUE_SOON_DAYS if state == "due" else -1, instruments)
        return instruments.filter(in_laboratory()) if state == "here" else instruments.filter(retired=True)


class StandardFilters(Filters):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Kind.choices)
    state = django_filters.ChoiceFilter(
        label=_("Status"), method="at_risk", choices=[("at-risk", _("Standards at risk"))]
    )

    def at_risk(self, standards: QuerySet[Standard], name: str, state: str) -> QuerySet[Any]:
        return standards.filter(pk__in=[standard.pk for standard in standards_at_risk()])


class RequestFilters(Filters):
    search_field = "instrument__search_text"
