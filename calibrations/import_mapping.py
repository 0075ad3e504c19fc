"""The form that says which part of a file goes to which series, and what it starts from."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibrations import importing
from calibrations.entry import runs
from calibrations.entry.layout import Step
from calibrations.models import Attachment, ImportMapping
from common.forms import PlainForm
from common.wording import Text, joined, number, phrase
from metrology import readings

_MARKS = [("", _("As the file shows")), (",", _("Comma")), (".", _("Full stop"))]
_OF_A_SERIES = {"source": _("Column"), "part": _("Only rows with"), "first": _("From line"), "last": _("To line")}


def source_name(index: int, column: readings.Column) -> Text:
    first = next(filter(None, column.texts), "")
    name = column.name or phrase("Column %(number)s", number=index + 1)
    return joined(" · ", name, joined(" ", number(first), column.unit))


class MappingForm(PlainForm):
    """Its fields depend on the file and on the step. A series' own lines go before those given for all."""

    sections = (("", "target sheet decimal split first last append"),)
    target = forms.ChoiceField(label=_("Step"))
    sheet = forms.ChoiceField(label=_("Sheet"), required=False)
    decimal = forms.ChoiceField(label=_("Decimal mark"), choices=_MARKS, required=False)
    split = forms.ChoiceField(label=_("Split the rows by"), required=False)
    first = forms.IntegerField(label=_("From line"), required=False, min_value=1)
    last = forms.IntegerField(label=_("To line"), required=False, min_value=1)
    append = forms.BooleanField(
        label=_("Add after the readings already there, instead of replacing them"), required=False
    )

    def __init__(
        self,
        data: Mapping[str, str],
        steps: Sequence[Step],
        targets: Sequence[runs.Column],
        table: readings.Table | None,
    ) -> None:
        super().__init__(data=data)
        self.table, self.targets = table, targets if table else ()
        self._offer("target", [(step.slug, step.title) for step in steps])
        self._offer("sheet", [(name, name) for name in table.sheets] if table and len(table.sheets) > 1 else [])
        splitters = importing.splitters(table) if table else {}
        parts = {
            key: {part: number(part) if key.startswith("column") else part for part in texts}
            for key, (_name, texts) in splitters.items()
        }
        named = [(key, joined(": ", splitters[key][0], "; ".join([*parts[key].values()][:3]))) for key in splitters]
        self._offer("split", [("", "—"), *named] if named else [])
        sources = {
            str(index): source_name(index, column) for index, column in enumerate(table.columns if table else ())
        }
        choices: dict[str, dict[str, Any]] = {"source": {"": "—", **sources}}
        if chosen := parts.get(data.get("split", "")):
            choices["part"] = {"": _("All"), **chosen}
        self.headings = {name: text for name, text in _OF_A_SERIES.items() if name != "part" or chosen}
        for index, target in enumerate(self.targets):
            for name, heading in self.headings.items():
                self.fields[f"{name}{index}"] = field = (
                    forms.ChoiceField(choices=choices[name].items(), required=False)
                    if name in choices
                    else forms.IntegerField(required=False, min_value=1, widget=forms.TextInput({"class": "number"}))
                )
                field.widget.attrs["aria-label"] = joined(" · ", target.label, heading)

    def _offer(self, name: str, choices: list[tuple[str, Any]]) -> None:
        if choices:
            self.fields[name].choices = choices  # type: ignore[attr-defined]
        else:
            del self.fields[name]

    def rows(self) -> list[tuple[Text, list[forms.BoundField]]]:
        return [(target.label, [self[f"{name}{i}"] for name in self.headings]) for i, target in enumerate(self.targets)]

    def series(self) -> importing.Series:
        given = self.cleaned_data

        def pick(index: int) -> importing.Pick:
            first, last = (given[f"{end}{index}"] or given[end] for end in ("first", "last"))
            return importing.Pick(int(given[f"source{index}"]), given.get(f"part{index}", ""), first, last)

        picks = [(target, pick(index)) for index, target in enumerate(self.targets) if given[f"source{index}"]]
        return importing.picked_series(self.table, picks, given.get("split", "")) if self.table else []


def _memory_key(targets: Sequence[runs.Column], table: readings.Table) -> str:
    shape = ",".join(target.field.key.rpartition(".")[2] for target in targets)
    return f"{targets[0].session.procedure}:{shape}:{table.layout}"[-200:]


def remember(chosen: Mapping[str, str], targets: Sequence[runs.Column], table: readings.Table) -> None:
    kept = {name: text for name, text in chosen.items() if name.startswith((*_OF_A_SERIES, "split"))}
    kept["rows"] = str(len(table.lines))
    ImportMapping.objects.update_or_create(layout=_memory_key(targets, table), defaults={"choices": kept})


def remembered(attachment: Attachment, targets: Sequence[runs.Column], table: readings.Table) -> dict[str, str]:
    """Never for a series that has readings, nor for a thermometer when this very file has served another."""
    known = ImportMapping.objects.filter(layout=_memory_key(targets, table)).first()
    choices: dict[str, str] = dict(known.choices) if known else {}
    # A plateau lies elsewhere in each log, unless the logs are made to one length.
    if choices.pop("rows", "") != str(len(table.lines)):
        choices = {name: text for name, text in choices.items() if not name.startswith(("first", "last"))}
    same_file = Attachment.objects.filter(file=attachment.file_id)
    served_another = same_file.exclude(session__in=[target.session for target in targets]).exists()
    for index, target in enumerate(targets):
        if importing.readings_in(target) or (served_another and not target.field.shared):
            choices.pop(f"source{index}", None)
    return choices if any(text for name, text in choices.items() if name.startswith("source")) else {}


def matched_by_unit(targets: Sequence[runs.Column], table: readings.Table) -> dict[str, str]:
    """Where a unit stands once in the step and once in the file, there is nothing to choose."""
    wanted, given = [target.field.unit for target in targets], [column.unit for column in table.columns]
    return {
        f"source{index}": str(given.index(unit))
        for index, unit in enumerate(wanted)
        if wanted.count(unit) == given.count(unit) == 1
    }
