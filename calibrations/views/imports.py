"""Importing readings into a session: upload, look, map, confirm."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from accounts.access import Request, allow
from accounts.models import STAFF, Role
from calibrations import importing
from calibrations.entry.layout import Layout, Step
from calibrations.models import Attachment, ImportMapping, Session
from calibrations.procedures import layout_of
from calibrations.services import entries
from common.charts import Plot, Trace
from common.downloads import download, download_stored
from common.exports import XLSX
from common.forms import PlainForm, bound, form_page, refuse
from common.tables import Heading, Table
from common.transactions import writing
from common.wording import Figure, Text, joined, number, phrase, say
from instruments.views.imports import UploadForm
from metrology import readings

PREVIEWED = 12
_MARKS = [("", _("As the file shows")), (",", _("Comma")), (".", _("Full stop"))]


class MappingForm(PlainForm):
    """What comes from where. Its fields depend on the file and on the step."""

    target = forms.ChoiceField(label=_("Step"))
    sheet = forms.ChoiceField(label=_("Sheet"), required=False)
    decimal = forms.ChoiceField(label=_("Decimal mark"), choices=_MARKS, required=False)
    split = forms.ChoiceField(label=_("Split the rows by"), required=False)
    first = forms.IntegerField(label=_("From line"), required=False, min_value=1)
    last = forms.IntegerField(label=_("To line"), required=False, min_value=1)
    append = forms.BooleanField(
        label=_("Add after the readings already there, instead of replacing them"), required=False
    )

    def __init__(self, data: Mapping[str, str], steps: list[Step], step: Step, table: readings.Table | None) -> None:
        super().__init__(data=data)
        self.step, self.table = step, table
        self._offer("target", [(step.slug, step.title) for step in steps])
        self._offer("sheet", [(name, name) for name in table.sheets] if table and len(table.sheets) > 1 else [])
        splitters = importing.splitters(table) if table else {}
        named = [
            (key, joined(": ", name, ", ".join(list(dict.fromkeys(texts))[:3])))
            for key, (name, texts) in splitters.items()
        ]
        self._offer("split", [("", "—"), *named] if named else [])
        parts = [(part, part) for part in dict.fromkeys(splitters.get(data.get("split", ""), ("", ()))[1])]
        sources = [
            (str(index), _source_name(index, column)) for index, column in enumerate(table.columns if table else ())
        ]
        for index, column in enumerate(step.reading_columns if table else ()):
            self.fields[f"source{index}"] = forms.ChoiceField(
                label=column.label, choices=[("", "—"), *sources], required=False
            )
            if parts:
                label = joined(" · ", column.label, _("only rows with"))
                self.fields[f"part{index}"] = forms.ChoiceField(
                    label=label, choices=[("", _("All")), *parts], required=False
                )

    def _offer(self, name: str, choices: list[tuple[str, Any]]) -> None:
        if choices:
            self.fields[name].choices = choices  # type: ignore[attr-defined]
        else:
            del self.fields[name]

    def series(self) -> dict[str, list[str]]:
        given, columns = self.cleaned_data, self.step.reading_columns
        picks = {
            column.key: importing.Pick(int(given[f"source{index}"]), given.get(f"part{index}", ""))
            for index, column in enumerate(columns)
            if given.get(f"source{index}")
        }
        if not self.table:
            return {}
        targets = {column.key: column for column in columns}
        return importing.picked_series(
            self.table, picks, targets, given.get("split", ""), given["first"], given["last"]
        )


def _source_name(index: int, column: readings.Column) -> Text:
    first = next(filter(None, column.texts), "")
    return joined(
        " · ", column.name or phrase("Column %(number)s", number=index + 1), joined(" ", number(first), column.unit)
    )


@allow(Role.TECHNICIAN)
def upload(request: Request, pk: int) -> HttpResponse:
    session, form = get_object_or_404(Session, pk=pk), bound(UploadForm, request)
    query = "?" + urlencode({"target": request.GET.get("step", "")})

    def act() -> str:
        sent = form.cleaned_data["file"]
        return (
            reverse("import-file", args=[pk, entries.attach(request.user, session, sent.name, sent.read()).pk]) + query
        )

    title = joined(" · ", _("Import readings"), session)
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
    return download(f"{session}.xlsx", importing.blank_workbook(session, layout_of(session)), XLSX)


@allow(*STAFF)
def attachment_file(request: Request, pk: int, item: int) -> HttpResponse:
    return download_stored(get_object_or_404(Attachment, pk=item, session=pk).file)


def _series_exhibits(series: Mapping[str, list[str]], layout: Layout) -> list[Any]:
    rows, plots = [], []
    for key, texts in series.items():
        place, filled = layout.places[key], [text for text in texts if text]
        name = joined(" · ", place.step.title, place.field.label)
        rows.append([name, Figure(len(filled)), Figure(filled[0]), Figure(filled[-1])])
        points = [(row, float(text)) for row, text in enumerate(texts, 1) if text]
        plots.append(Plot(name, _("Reading"), place.field.unit, [Trace("", points)], height=170))
    headings = [Heading(_("Series")), Heading("n"), Heading(_("First")), Heading(_("Last"))]
    return [Table(_("To be imported"), headings, rows), *plots] if rows else []


def _file_exhibits(table: readings.Table) -> list[Any]:
    headings = [
        Heading(_("Line")),
        *(
            Heading(c.name or str(i + 1), "" if c.name.endswith((")", "]")) else c.unit or "")
            for i, c in enumerate(table.columns)
        ),
    ]
    count = len(table.lines)
    shown = sorted({*range(min(PREVIEWED, count)), *range(max(count - 3, 0), count)})
    rows = [[Figure(table.lines[row]), *(Figure(column.texts[row]) for column in table.columns)] for row in shown]
    plots = [
        Plot(_source_name(index, column), _("Line"), column.unit or "", [Trace("", points)], height=170)
        for index, column in enumerate(table.columns[:6])
        if (
            points := [
                (line, value) for line, value in zip(table.lines, column.values, strict=True) if value is not None
            ]
        )
    ]
    return [Table(phrase("As understood: %(count)s rows", count=count), headings, rows), *plots]


def _import(request: Request, attachment: Attachment, series: Mapping[str, list[str]], append: bool = False) -> None:
    if not series:
        raise ValidationError(_("Choose at least one column."))
    localised = {key: list(map(number, texts)) for key, texts in series.items()}
    reason = request.POST.get("reason", "").strip()
    if reason or not attachment.session.changes_need_a_reason:
        reason = " · ".join(filter(None, [reason, f"{attachment.name} ({attachment.sha256[:12]})"]))
    entries.put_series(request.user, attachment.session, localised, append=append, reason=reason)
    messages.success(
        request, phrase("Imported %(count)s readings.", count=sum(map(bool, (t for ts in series.values() for t in ts))))
    )


@allow(Role.TECHNICIAN)
def import_file(request: Request, pk: int, item: int) -> HttpResponse:
    attachment = get_object_or_404(Attachment, pk=item, session=pk)
    session, layout = attachment.session, layout_of(attachment.session)
    context: dict[str, Any] = {"session": session, "attachment": attachment}
    try:
        series = importing.workbook_series(session, layout, attachment.file.data)
        if series is None:
            return _mapped(request, attachment, layout, context)
        context["planned"] = _series_exhibits(series, layout)
        if "confirm" in request.POST:
            _import(request, attachment, series)
            return redirect("entry", pk)
    except ValidationError as error:
        context["problems"] = error.messages
    return render(request, "calibrations/import_preview.html", context)


def _matched_by_unit(step: Step, table: readings.Table | None) -> dict[str, str]:
    """Where a unit stands once in the step and once in the file, there is nothing to choose."""
    wanted, given = [c.unit for c in step.reading_columns], [c.unit for c in table.columns] if table else []
    return {
        f"source{index}": str(given.index(unit))
        for index, unit in enumerate(wanted)
        if wanted.count(unit) == given.count(unit) == 1
    }


def _mapped(request: Request, attachment: Attachment, layout: Layout, context: dict[str, Any]) -> HttpResponse:
    chosen: dict[str, Any] = request.POST.dict() or request.GET.dict()
    steps = [step for step in layout.steps if step.reading_columns]
    step = next((step for step in steps if step.slug == chosen.get("target")), steps[0])
    mark: Any = chosen.get("decimal") if chosen.get("decimal") in (".", ",") else None
    try:
        table = readings.read_table(attachment.file.data, decimal=mark, sheet=chosen.get("sheet") or None)
    except readings.ReadError as error:
        table, context["problems"] = None, [say(error.detail)]
    shape = ",".join(column.key.rpartition(".")[2] for column in step.reading_columns)
    memory = f"{attachment.session.procedure}:{shape}:{table.layout}"[-200:] if table else ""
    if request.method == "GET":
        remembered = ImportMapping.objects.filter(layout=memory).first()
        chosen = (remembered.choices if remembered else _matched_by_unit(step, table)) | chosen
    form = MappingForm(chosen | {"target": step.slug, "sheet": table.sheet if table else ""}, steps, step, table)
    if form.is_valid() and table:
        try:
            context["planned"] = _series_exhibits(series := form.series(), layout)
            if "confirm" in request.POST:
                with writing():
                    _import(request, attachment, series, form.cleaned_data["append"])
                    kept = {name: text for name, text in chosen.items() if name.startswith(("source", "part", "split"))}
                    ImportMapping.objects.update_or_create(layout=memory, defaults={"choices": kept})
                return redirect("entry-step", attachment.session_id, step.slug)
        except ValidationError as error:
            refuse(form, error)
    if table:
        context |= {"understood": _file_exhibits(table), "notes": table.notes[:200]}
    return render(request, "calibrations/import_preview.html", context | {"form": form})
