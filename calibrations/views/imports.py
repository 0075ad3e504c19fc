"""Importing readings into a session: upload, look, map, confirm."""

from typing import Any

import numpy as np
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from accounts.access import Request, allow
from accounts.models import STAFF, Role
from calibrations import import_mapping, importing
from calibrations.entry.layout import Layout
from calibrations.models import Attachment, Session
from calibrations.procedures import layout_of
from calibrations.services import entries, imports
from common.charts import Plot, Trace
from common.downloads import download, download_stored
from common.exports import XLSX
from common.forms import bound, form_page, refuse
from common.tables import Heading, Table
from common.transactions import writing
from common.wording import Figure, joined, phrase, say
from instruments.views.imports import UploadForm
from metrology import readings

PREVIEWED, PLOTTED = 12, 6
LEAP = 20  # times a column's usual change from row to row


@allow(Role.TECHNICIAN)
def upload(request: Request, pk: int) -> HttpResponse:
    session, form = get_object_or_404(Session, pk=pk), bound(UploadForm, request)
    query = "?" + urlencode({"target": request.GET.get("step", "")})

    def act() -> str:
        sent = form.cleaned_data["file"]
        content = sent.read()
        importing.workbook_series(session, content)  # refuses another session's workbook before it is attached for good
        return reverse("import-file", args=[pk, entries.attach(request.user, session, sent.name, content).pk]) + query

    title = joined(" · ", _("Import readings"), session, session.instrument.serial)
    return form_page(
        request,
        form,
        act,
        title,
        "calibrations/import_upload.html",
        "",
        session=session,
        query=query,
        submit=_("Preview"),
    )


@allow(Role.TECHNICIAN)
def workbook(request: Request, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    return download(f"{session}.xlsx", importing.blank_workbook(session), XLSX)


@allow(*STAFF)
def attachment_file(request: Request, pk: int, item: int) -> HttpResponse:
    return download_stored(get_object_or_404(Attachment, pk=item, session=pk).file)


def _planned(series: importing.Series, layout: Layout, append: bool = False) -> dict[str, Any]:
    rows, plots = [], []
    replaced = [0 if append else importing.readings_in(target) for target, _texts in series]
    for (target, texts), count in zip(series, replaced, strict=True):
        place, filled = layout.nearest(target.field.key), [text for text in texts if text]
        name = joined(" · ", place and place.step.title, target.label)
        rows.append([name, Figure(len(filled)), Figure(filled[0]), Figure(filled[-1]), Figure(count or "")])
        points = [(row, float(text)) for row, text in enumerate(texts, 1) if text]
        plots.append(Plot(name, _("Reading"), target.field.unit, [Trace("", points)], height=170))
    headings = [Heading(text) for text in (_("Series"), "n", _("First"), _("Last"), _("Replaces"))]
    return {"planned": [Table(_("To be imported"), headings, rows), *plots] if rows else [], "replaced": sum(replaced)}


def _steps_in(table: readings.Table) -> list[int]:
    """The rows at which a column leaps, where one plateau is likely to end and the next to begin."""
    leaps: dict[int, float] = {}
    for column in table.columns[:PLOTTED]:
        changes = np.abs(np.diff(np.array(column.values, dtype=float)))
        if (moving := changes[changes > 0]).size:
            ratios = np.nan_to_num(changes / np.median(moving))
            leaps |= {int(row) + 1: ratios[row] for row in np.flatnonzero(ratios > LEAP)}
    return sorted(leaps, key=lambda row: -leaps[row])[:PREVIEWED]


def _file_exhibits(table: readings.Table) -> list[Any]:
    headings = [
        Heading(_("Line")),
        *(
            Heading(c.name or str(i + 1), "" if c.name.endswith((")", "]")) else c.unit or "")
            for i, c in enumerate(table.columns)
        ),
    ]
    count = len(table.lines)
    at_steps = (row for step in _steps_in(table) for row in (step - 1, step))
    shown = sorted({*range(min(PREVIEWED, count)), *at_steps, *range(max(count - 3, 0), count)})
    rows = [[Figure(table.lines[row]), *(Figure(column.texts[row]) for column in table.columns)] for row in shown]
    plots = [
        Plot(import_mapping.source_name(index, column), _("Line"), column.unit or "", [Trace("", points)], height=170)
        for index, column in enumerate(table.columns[:PLOTTED])
        if (
            points := [
                (line, value) for line, value in zip(table.lines, column.values, strict=True) if value is not None
            ]
        )
    ]
    return [Table(phrase("As understood: %(count)s rows", count=count), headings, rows), *plots]


def _import(request: Request, attachment: Attachment, series: importing.Series, append: bool = False) -> None:
    count = imports.import_series(request.user, attachment, series, append, request.POST.get("reason", ""))
    messages.success(request, phrase("Imported %(count)s readings.", count=count))


@allow(Role.TECHNICIAN)
def import_file(request: Request, pk: int, item: int) -> HttpResponse:
    attachment = get_object_or_404(Attachment, pk=item, session=pk)
    session = attachment.session
    context: dict[str, Any] = {"session": session, "attachment": attachment}
    try:
        series = importing.workbook_series(session, attachment.file.data)
        if series is None:
            return _mapped(request, attachment, context)
        context |= _planned(series, layout_of(session))
        if "confirm" in request.POST:
            _import(request, attachment, series)
            return redirect("entry", pk)
    except ValidationError as error:
        context["problems"] = error.messages
    return render(request, "calibrations/import_preview.html", context)


def _mapped(request: Request, attachment: Attachment, context: dict[str, Any]) -> HttpResponse:
    chosen: dict[str, Any] = request.POST.dict() or request.GET.dict()
    by_step = importing.targets_of(attachment.session)
    step, targets = by_step.get(chosen.get("target", "")) or next(iter(by_step.values()))
    mark: Any = chosen.get("decimal") if chosen.get("decimal") in (".", ",") else None
    try:
        table = readings.read_table(attachment.file.data, decimal=mark, sheet=chosen.get("sheet") or None)
    except readings.ReadError as error:
        table, context["problems"] = None, [say(error.detail)]
    if request.method == "GET" and table:
        context["remembered"] = import_mapping.remembered(attachment, targets, table)
        chosen = (context["remembered"] or import_mapping.matched_by_unit(targets, table)) | chosen
    chosen |= {"target": step.slug, "sheet": table.sheet if table else ""}
    form = import_mapping.MappingForm(chosen, [step for step, _targets in by_step.values()], targets, table)
    if form.is_valid() and table:
        try:
            series, append = form.series(), form.cleaned_data["append"]
            context |= _planned(series, layout_of(attachment.session), append)
            if "confirm" in request.POST:
                with writing():
                    _import(request, attachment, series, append)
                    import_mapping.remember(chosen, targets, table)
                return redirect("entry-step", attachment.session_id, step.slug)
        except ValidationError as error:
            refuse(form, error)
    if table:
        context |= {"understood": _file_exhibits(table), "notes": table.notes[:200]}
    return render(request, "calibrations/import_preview.html", context | {"form": form, "step": step})
