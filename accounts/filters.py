from datetime import date, datetime, time
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.audit import ACTIONS
from accounts.models import AuditEntry, Role, User
from common.listing import DayFilter, Filters


class UserFilters(Filters):
    role = django_filters.ChoiceFilter(label=_("Role"), choices=Role.choices, method="with_role")

    def with_role(self, users: QuerySet[User], name: str, role: str) -> QuerySet[Any]:
        return users.filter(**{f"is_{role}": True})


class AuditFilters(Filters):
    action = django_filters.ChoiceFilter(label=_("Action"), choices=list(ACTIONS.items()))
    since = DayFilter(label=_("From"), method="within")
    until = DayFilter(label=_("To"), method="within")
    about = django_filters.CharFilter("page", widget=forms.HiddenInput)

    def within(self, entries: QuerySet[AuditEntry], name: str, day: date) -> QuerySet[Any]:
        """Bounded and sorted by the moment, which the index serves. Local dates are worked out row by row."""
        lookup, clock_time = ("at__gte", time.min) if name == "since" else ("at__lte", time.max)
        moment = timezone.make_aware(datetime.combine(day, clock_time))
        return entries.filter(**{lookup: moment}).order_by("-at", "-pk")
