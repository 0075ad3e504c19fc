"""How sessions appear in lists, and how those lists are filtered."""

import django_filters
from django.utils.translation import gettext_lazy as _

from accounts.models import procedure_choices
from calibrations.models import VERDICTS, Status
from common.listing import Column, DayFilter, Filters, link
from instruments.filters import id_filter

SESSIONS = [
    Column(_("Record number"), link, "number"),
    Column(_("Instrument"), lambda session: link(session.instrument)),
    Column(_("Customer"), lambda session: link(session.customer)),
    Column(_("Procedure"), lambda session: session.get_procedure_display(), "procedure"),
    Column(_("Date of work"), lambda session: session.performed_on, "performed_on"),
    Column(_("Performed by"), lambda session: str(session.performed_by)),
    Column(_("Status"), lambda session: session.standing, "status"),
    Column(_("Verdict"), lambda session: session.verdict_badge, "verdict"),
]


class SessionFilters(Filters):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Status.choices)
    procedure = django_filters.ChoiceFilter(label=_("Procedure"), choices=procedure_choices)
    verdict = django_filters.ChoiceFilter(
        label=_("Verdict"), choices=[(key, VERDICTS[key].text) for key in ("pass", "fail")]
    )
    since = DayFilter("performed_on", "gte", label=_("From"))
    until = DayFilter("performed_on", "lte", label=_("To"))
    instrument = id_filter("instrument_id")
    customer = id_filter("customer_id")
