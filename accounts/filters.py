from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from accounts.audit import ACTIONS
from accounts.models import Role, User
from common.listing import DayFilter, Filters


class UserFilters(Filters):
    role = django_filters.ChoiceFilter(label=_("Role"), choices=Role.choices, method="with_role")

    def with_role(self, users: QuerySet[User], name: str, role: str) -> QuerySet[Any]:
        return users.filter(**{f"is_{role}": True})


class AuditFilters(Filters):
    action = django_filters.ChoiceFilter(label=_("Action"), choices=list(ACTIONS.items()))
    since = DayFilter("at", "date__gte", label=_("From"))
    until = DayFilter("at", "date__lte", label=_("To"))
    about = django_filters.CharFilter("page", widget=forms.HiddenInput)
