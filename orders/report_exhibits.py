"""The report as people see it: charts and tables for its page, and the sheets of its workbook."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django.http.response import HttpResponseBase
from django.utils.translation import gettext_lazy as _

from accounts.models import procedure_choices, procedure_name
from common.charts import Bars
from common.exports import export_tables
from common.listing import Column
from common.tables import Heading, Table
from common.wording import Text, figure
from orders.report import OUTCOME_NAMES, Report, Tally

MOST_BARS = 10
CHART_WIDTH = 520
DAY_RANGES = ((0, 1), (2, 3), (4, 5), (6, 7), (8, 14), (15, 30))

_ITEM_COLUMNS = [
    Column(_("Finished on"), lambda one: one.finished_on),
    Column(_("Customer"), lambda one: one.customer),
    Column(_("Tax code"), lambda one: one.tax_code),
    Column(_("Order number"), lambda one: one.order),
    Column(_("Customer's reference"), lambda one: one.reference),
    Column(_("Instrument"), lambda one: one.instrument),
    Column(_("Type"), lambda one: one.model),
    Column(_("Serial number"), lambda one: one.serial),
    Column(_("Procedure"), lambda one: procedure_name(one.procedure)),
    Column(_("At the customer's site"), lambda one: one.on_site),
    Column(_("Outcome"), lambda one: OUTCOME_NAMES[one.outcome]),
    Column(_("Record number"), lambda one: one.record),
    Column(_("Certificate number"), lambda one: one.certificate),
    Column(_("Performed by"), lambda one: one.performed_by),
    Column(_("Received on"), lambda one: one.received_on),
    Column(_("Promised for"), lambda one: one.promised_on),
    Column(_("Handed back on"), lambda one: one.returned_on),
    Column(_("Turnaround (days)"), lambda one: one.days),
    Column(_("On time"), lambda one: one.on_time),
]
_SUBCONTRACTED_COLUMNS = [
    Column(_("Recorded on"), lambda item: item.done_elsewhere.recorded_on),
    Column(_("Customer"), lambda item: item.done_elsewhere.customer.name),
    Column(_("Order number"), lambda item: item.order and item.order.number),
    Column(_("Instrument"), lambda item: item.instrument.name),
    Column(_("Serial number"), lambda item: item.instrument.serial),
    Column(_("Subcontractor"), lambda item: item.done_elsewhere.issuer),
    Column(_("Their certificate number"), lambda item: item.done_elsewhere.number),
    Column(_("Date of work"), lambda item: item.done_elsewhere.performed_on),
    Column(_("Outcome"), lambda item: OUTCOME_NAMES[item.done_elsewhere.outcome]),
]


class Breakdown(NamedTuple):
    chart: Bars
    table: Table


def _breakdown(title: Text, heading: Text, tallies: Mapping[str, Tally], names: Mapping[str, Text]) -> Breakdown:
    rows, bars = [], []
    for key, tally in tallies.items():
        name = names.get(key, key)
        bars.append((name, tally.items))
        rows.append([name, figure(tally.items, 0), figure(tally.median_days, 1), figure(tally.percent_on_time, 0)])
    if len(bars) > MOST_BARS + 1:
        others = sum(count for _name, count in bars[MOST_BARS:])
        bars = [*bars[:MOST_BARS], (_("All others"), others)]
    headings = [
        Heading(heading),
        Heading(_("Finished")),
        Heading(_("Median turnaround (days)")),
        Heading(_("On time"), "%"),
    ]
    return Breakdown(Bars(title, bars, CHART_WIDTH, counts=True), Table(title, headings, rows))


def _turnaround(report: Report) -> Breakdown:
    taken = report.days_taken()
    bars = []
    for shortest, longest in DAY_RANGES:
        bars.append((f"{shortest}–{longest}", sum(taken[days] for days in range(shortest, longest + 1))))
    last = DAY_RANGES[-1][1]
    bars.append((f"> {last}", sum(count for days, count in taken.items() if days > last)))
    title = _("Turnaround (days)")
    rows = [[days, figure(count, 0)] for days, count in bars]
    return Breakdown(
        Bars(title, bars, CHART_WIDTH, counts=True), Table(title, [Heading(title), Heading(_("Finished"))], rows)
    )


def breakdowns(report: Report) -> list[Breakdown]:
    return [
        _breakdown(_("By procedure"), _("Procedure"), report.by("procedure"), dict(procedure_choices())),
        _breakdown(_("By outcome"), _("Outcome"), report.by("outcome"), OUTCOME_NAMES),
        _breakdown(_("By customer"), _("Customer"), report.by("customer"), {}),
        _turnaround(report),
    ]


def summary(report: Report) -> list[tuple[Text, Any]]:
    """Return the period's main figures, each with its name."""
    total = report.total
    figures: list[tuple[Text, Any]] = [
        (_("Finished"), total.items),
        (_("Received"), report.received),
        (_("Median turnaround (days)"), figure(total.median_days, 1)),
        (_("With a promised date"), total.promised),
        (_("Of those, on time (%)"), figure(total.percent_on_time, 0)),
        (_("Stamps used"), len(report.stamps)),
    ]
    if report.subcontracted:
        figures.append((_("Done by a subcontractor"), len(report.subcontracted)))
    return figures


def workbook(report: Report) -> HttpResponseBase:
    items = [[column.value(one) for column in _ITEM_COLUMNS] for one in report.work]
    of_stamps = (_("Stamp number"), _("Finished on"), _("Record number"), _("Customer"), _("Serial number"))
    tables = [
        Table(_("Report"), (), [(_("From"), report.since), (_("To"), report.until), *summary(report)]),
        Table(_("Single items"), [Heading(column.heading) for column in _ITEM_COLUMNS], items),
        *(breakdown.table for breakdown in breakdowns(report)),
        Table(_("Stamps used"), [Heading(text) for text in of_stamps], report.stamps),
    ]
    if report.subcontracted:
        rows = [[column.value(item) for column in _SUBCONTRACTED_COLUMNS] for item in report.subcontracted]
        headings = [Heading(column.heading) for column in _SUBCONTRACTED_COLUMNS]
        tables.append(Table(_("Done by a subcontractor"), headings, rows))
    return export_tables(f"{_('Report')} {report.since} {report.until}", "xlsx", tables)
