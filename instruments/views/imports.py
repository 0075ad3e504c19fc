"""The page that imports a register: upload, look, confirm."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from accounts.access import Request, allow, require
from accounts.models import procedures_with_subjects
from common.forms import PlainForm, UploadField, bound, form_page
from common.listing import Badge, Column, tabulate
from common.models import StoredFile
from common.transactions import writing
from common.wording import joined, phrase
from instruments.registers.headings import HEADINGS
from instruments.registers.importing import REGISTERS, Plan, import_register, preview
from instruments.registers.reading import Record
from instruments.services.register import CLERKS

PREVIEWED = 200


class UploadForm(PlainForm):
    file = UploadField(label=_("File"), help_text=_("CSV, TSV, TXT, XLSX, XLS or ODS, up to 20 MB."))


class OptionsForm(PlainForm):
    date_order = forms.ChoiceField(
        label=_("Dates are written"),
        choices=[("", _("As the file shows")), ("dmy", _("Day first")), ("mdy", _("Month first"))],
        required=False,
    )
    procedure = forms.ChoiceField(
        label=_("Procedure, where a line names none"),
        choices=lambda: [("", _("Tell from the name")), *procedures_with_subjects()],
        required=False,
    )


def _model_fields(register: str) -> dict[str, Any]:
    fields = {field.name: field for model in REGISTERS[register].models for field in model._meta.fields}
    return {name: fields[name] for name in HEADINGS[register]}


def _rows(register: str, plan: Plan) -> dict[str, Any]:
    """Lines with problems come first, then those that may be duplicates."""

    def outcome(record: Record) -> Any:
        if record.problems:
            return Badge(joined(" ", *record.problems), "bad long")
        if record.line in plan.hinted:
            return Badge(_("New, but may be a duplicate"), "warn")
        if record.line in plan.adding:
            return Badge(_("New"), "good")
        return Badge(_("Repeats an earlier line") if record.line in plan.repeating else _("Already there"))

    def column(name: str, field: Any) -> Column:
        labels = dict(field.flatchoices)
        return Column(field.verbose_name, lambda record: labels.get(value := record.values.get(name), value))

    records = sorted(plan.contents.records, key=lambda record: (not record.problems, record.line not in plan.hinted))[
        :PREVIEWED
    ]
    given = {name for record in records for name in record.values}
    columns = [column(name, field) for name, field in _model_fields(register).items() if name in given]
    return tabulate(records, [Column(_("Line"), lambda record: record.line), Column(_("Outcome"), outcome), *columns])


@allow(*CLERKS)
def upload(request: Request, register: str) -> HttpResponse:
    if register not in REGISTERS:
        raise Http404
    require(request.user, *REGISTERS[register].roles)
    title = joined(": ", _("Import from a file"), REGISTERS[register].title)
    file = StoredFile.objects.filter(pk=request.session.get(f"import-{register}", 0)).first()
    if file and "preview" in request.GET:
        return _preview(request, register, file, title)
    form = bound(UploadForm, request)

    def act() -> str:
        sent = form.cleaned_data["file"]
        with writing():
            request.session[f"import-{register}"] = StoredFile.keep(sent.name, sent.read()).pk
        return f"{request.path}?preview"

    known = [
        (field.verbose_name, HEADINGS[register][name].replace("|", ", "))
        for name, field in _model_fields(register).items()
    ]
    return form_page(request, form, act, title, "instruments/import_upload.html", "", known=known, submit=_("Preview"))


def _preview(request: Request, register: str, file: StoredFile, title: Any) -> HttpResponse:
    form = OptionsForm(data=request.POST)
    if register != "instruments":
        del form.fields["procedure"]

    def act() -> Any:
        options = form.cleaned_data["date_order"] or None, form.cleaned_data.get("procedure", "")
        if request.POST.get("confirm") == file.sha256:
            plan = import_register(request.user, register, file.name, file.data, *options)
            messages.success(request, phrase("Imported: %(count)s new lines.", count=len(plan.adding)))
            return register
        plan = preview(request.user, register, file.data, *options)
        counts = {
            "lines": len(plan.contents.records),
            "new": len(plan.adding - {r.line for r in plan.faulty}),
            "faulty": len(plan.faulty),
        }
        shown = {"counts": counts, "rows": _rows(register, plan), "notes": plan.contents.notes[:PREVIEWED]}
        return render(request, template, {"form": form, "title": title, "file": file, **shown})

    template = "instruments/import_preview.html"
    return form_page(request, form, act, title, template, "", file=file)
