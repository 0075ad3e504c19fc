"""What rests on a standard, and what a corrected figure would change."""

from datetime import timedelta
from typing import Any

from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from accounts.access import Request, allow
from accounts.audit import reference
from accounts.models import STAFF
from calibrations import forms
from calibrations.models import Session, Study
from calibrations.outcomes import badge_of
from calibrations.procedures import PROCEDURES
from calibrations.procedures.base import Procedure
from calibrations.studies import start_study
from calibrations.tracing import dependants_of
from common import clock, exports
from common.forms import bound, form_page
from common.listing import Action, Badge, link
from common.models import Job
from common.tables import Heading, Table
from common.transactions import reads_one_state
from common.wording import Text, digits, figure, joined
from instruments.columns import instrument_link
from instruments.models import Standard

NEGLIGIBLE = 1e-7  # K
SHOWN = 1000


def _identify(session: Session) -> list[Any]:
    certificate = getattr(session, "certificate", None)
    ended = certificate and certificate.ended and f"({certificate.standing})"
    return [
        link(session),
        session.performed_on,
        certificate and Action(joined(" ", certificate, ended), certificate.get_absolute_url()),
        instrument_link(session.instrument),
        link(session.customer),
    ]


_IDENTIFYING = [
    Heading(text) for text in (_("Record number"), _("Date of work"), _("Certificate"), _("Instrument"), _("Customer"))
]


def _cut(table: Table) -> Table:
    notes = [_("Only the first 1000 are shown; the export has all.")] * (len(table.rows) > SHOWN)
    return Table(table.title, table.headings, table.rows[:SHOWN], [*table.notes, *notes])


def _as_list(table: Table) -> dict[str, Any]:
    """Return the table as `common/rows.html` shows it, where a row is one link."""
    headings = [heading.text for heading in table.headings]
    return {
        "headings": [{"text": heading} for heading in headings],
        "rows": [list(zip(headings, row, strict=True)) for row in table.rows[:SHOWN]],
    }


@allow(*STAFF)
def dependants(request: Request, pk: int) -> HttpResponseBase:
    standard, today = get_object_or_404(Standard, pk=pk), clock.today()
    usual = {"since": f"{today - timedelta(days=730):%d/%m/%Y}", "until": f"{today:%d/%m/%Y}"}
    period = forms.PeriodForm(data=request.GET if "since" in request.GET else usual)
    days = (period.cleaned_data["since"], period.cleaned_data["until"]) if period.is_valid() else None
    found = dependants_of(standard, *days) if days else []
    rows = [
        [*_identify(session), through and link(through), session.standing, session.outcome_badge]
        for session, through in found
    ]
    headings = [*_IDENTIFYING, Heading(_("Through")), Heading(_("Status")), Heading(_("Outcome"))]
    table = Table(_("Work that rests on it"), headings, rows)
    if (export := request.GET.get("export")) in exports.FORMATS:
        return exports.export_tables(str(standard), export, [table])
    form = bound(forms.StudyForm, request, standard=standard)
    context: dict[str, Any] = {
        "standard": standard,
        "period": period,
        "table": _cut(table),
        "listed": _as_list(table),
        "customers": sorted({session.customer for session, _through in found}, key=str),
        "studies": standard.studies.defer("findings").order_by("-pk")[:10],
        "submit": _("Evaluate anew"),
    }
    title = joined(": ", _("What rests on this standard"), standard)

    def act() -> Any:
        return start_study(request.user, standard, *days, form.cleaned_data) if days else request.path

    return form_page(request, form, act, title, "calibrations/dependants.html", "", **context)


def _consequence(finding: dict[str, Any], procedure: Procedure) -> Badge:
    before, after = finding["before"], finding["after"]
    if before["verdict"] != after["verdict"]:
        outcomes = (badge_of(procedure.code, side["verdict"], side.get("conformity")) for side in (before, after))
        return Badge(joined(" → ", *outcomes), "bad")
    if before["conformity"] != after["conformity"]:
        stated = (procedure.conformity({"conformity": {"outcome": side["conformity"]}}) for side in (before, after))
        return Badge(joined(" → ", *stated), "bad")
    for channel, was in before.get("channels", {}).items():
        if (now := after.get("channels", {}).get(channel)) != was:
            stated = (procedure.conformity({"conformity": {"outcome": outcome}}) for outcome in (was, now))
            return Badge(joined(": ", channel, joined(" → ", *stated)), "bad")
    if not finding.get("is_reached", True):
        return Badge(_("This figure does not enter the calculation: judge it yourself"), "warn long")
    if finding.get("exceeds_U"):
        return Badge(_("Moves by more than its U"), "warn")
    if set(after["deviations"]) - set(before["deviations"]):
        return Badge(_("A new deviation"), "warn")
    moves = abs(finding["shift"] or 0) > NEGLIGIBLE or abs((after["U"] or 0) - (before["U"] or 0)) > NEGLIGIBLE
    return Badge(_("Moves within its U"), "info") if moves else Badge(_("No change"))


def _where(finding: dict[str, Any]) -> Text:
    """Return the temperature of the largest shift, with its channel if it has one."""
    t = figure(finding["t"], 1)
    return joined(" · ", finding["channel"], t) if "channel" in finding else t


@allow(*STAFF)
@reads_one_state
def study_page(request: Request, pk: int) -> HttpResponseBase:
    study = get_object_or_404(Study, pk=pk)
    findings = study.findings or []
    sessions = (
        Session.objects.listed().prefetch_related("certificate").in_bulk([finding["session"] for finding in findings])
    )
    rows = [
        [
            *_identify(sessions[finding["session"]]),
            finding["through"],
            digits(None if finding["shift"] is None else round(finding["shift"], 7)),
            _where(finding),
            *(digits(finding[side]["U"]) for side in ("before", "after")),
            _consequence(finding, PROCEDURES[sessions[finding["session"]].procedure]),
        ]
        for finding in findings
    ]
    figures = [
        Heading(_("Largest shift"), "K"),
        Heading(_("At"), "°C"),
        Heading(_("U before"), "K"),
        Heading(_("U after"), "K"),
    ]
    note = _(
        "The shift is that of the instrument's error. Nothing has been changed: amend or withdraw where it matters."
    )
    table = Table(
        _("Evaluated anew"), [*_IDENTIFYING, Heading(_("Through")), *figures, Heading(_("Consequence"))], rows, [note]
    )
    if (export := request.GET.get("export")) in exports.FORMATS:
        return exports.export_tables(str(study), export, [table])
    labels = forms.StudyForm(standard=study.standard).fields
    corrected = [(labels[name].label if name in labels else name, value) for name, value in study.corrected.items()]
    context = {
        "study": study,
        "table": _cut(table),
        "corrected": corrected,
        "owed": Job.objects.filter(page=reference(study)),
    }
    return render(request, "calibrations/study.html", context)
