"""How certificates appear in lists, and how those lists are filtered."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from accounts.models import procedure_choices
from calibrations.columns import OutcomeFilters
from certificates.models import STANDINGS, Certificate
from common import clock
from common.listing import Column, DayFilter, link
from instruments.columns import instrument_link
from instruments.filters import id_filter

FACTS = [
    Column(_("Procedure"), lambda certificate: certificate.get_procedure_display(), "procedure", only_exported=True),
    Column(_("Date of work"), lambda certificate: certificate.performed_on, "performed_on"),
    Column(_("Valid until"), lambda certificate: certificate.valid_until, "valid_until"),
    Column(_("Status"), lambda certificate: certificate.standing),
    Column(_("Outcome"), lambda certificate: certificate.outcome_badge),
]
CERTIFICATES = [
    Column(_("Certificate number"), link, "number"),
    Column(_("Instrument"), lambda certificate: instrument_link(certificate.instrument)),
    Column(_("Customer"), lambda certificate: link(certificate.customer)),
    *FACTS,
]


class CertificateFilters(OutcomeFilters):
    path_to_session = "session__"

    status = django_filters.ChoiceFilter(
        label=_("Status"), method="with_status", choices=[(k, v.text) for k, v in STANDINGS.items()]
    )
    procedure = django_filters.ChoiceFilter(label=_("Procedure"), choices=procedure_choices)
    since = DayFilter("performed_on", "gte", label=_("From"))
    until = DayFilter("performed_on", "lte", label=_("To"))
    instrument = id_filter("instrument_id")
    customer = id_filter("customer_id")

    def with_status(self, certificates: QuerySet[Certificate], name: str, status: str) -> QuerySet[Any]:
        if status in ("replaced", "withdrawn"):
            return certificates.filter(ended=status)
        standing, past = certificates.filter(ended=""), {"valid_until__lt": clock.today()}
        return standing.filter(**past) if status == "expired" else standing.exclude(**past)
