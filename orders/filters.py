from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from common import clock
from common.listing import DayFilter, Filters, matching
from instruments.filters import id_filter
from instruments.models import Instrument, Order, Receipt


class OrderFilters(Filters):
    state = django_filters.ChoiceFilter(
        label=_("Status"),
        method="in_state",
        choices=[("open", _("In the laboratory")), ("late", _("Past the promised date")), ("done", _("Handed back"))],
    )
    since = DayFilter("received_on", "gte", label=_("From"))
    until = DayFilter("received_on", "lte", label=_("To"))
    customer = id_filter("customer_id")

    def search(self, rows: QuerySet[Any], name: str, query: str) -> QuerySet[Any]:
        """By the order's own words, or by those of an instrument in it."""
        items = Receipt.objects.filter(instrument__in=matching(Instrument.objects.all(), query))
        return rows.filter(Q(pk__in=matching(Order.objects.all(), query)) | Q(pk__in=items.values("order")))

    def in_state(self, rows: QuerySet[Order], name: str, state: str) -> QuerySet[Order]:
        still_here = Q(pk__in=Receipt.objects.filter(returned_on=None, order__isnull=False).values("order"))
        if state == "done":
            return rows.exclude(still_here)
        return rows.filter(still_here, promised_on__lt=clock.today()) if state == "late" else rows.filter(still_here)
