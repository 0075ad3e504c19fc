"""One step of the entry page, as its template and its autosave see it."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from calibrations import last_time
from calibrations.entry import runs
from calibrations.entry.assessment import Assessment, Notice, assess_all, suits
from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import JUSTIFIED, MOST_ROWS, Block, Field, Offer, Step, reason_field
from calibrations.entry.run_table import live_badge
from calibrations.entry.set_up import set_up_offers
from calibrations.models import Session
from calibrations.procedures import blocks, exhibits
from calibrations.procedures.exhibits import Exhibit
from common.listing import Badge
from common.wording import Text, joined
from instruments.models import Standard, all_standards

SUBMIT = Step("submit", _("Submit"), [])
MOST_NOTICES = 40


class ForAll(NamedTuple):
    """Stands for all the sensors of a run, as the owner of a control."""

    name: str
    inputs: Inputs


class Control(NamedTuple):
    """A field, or a grid's column, of one session: in a bath run, a grid holds those of several."""

    of: Assessment | ForAll
    field: Field
    label: Text

    def name(self, key: str = "") -> str:
        owner = self.of.name if isinstance(self.of, ForAll) else self.of.session.pk
        return f"{owner}:{key or self.field.key}"


class Drawing:
    """Draws the controls of an entry page, whether it is one session's or a whole run's."""

    session: Session

    @cached_property
    def _standards(self) -> list[Standard]:
        return list(all_standards())

    def _options(self, field: Field, value: str) -> dict[str, Text]:
        day = self.session.performed_on
        if field.kind == "standard":
            offered = (
                s
                for s in self._standards
                if suits(s, field) and (not s.retired_on or s.retired_on > day or str(s.pk) == value)
            )
            return {str(s.pk): joined(" — ", s, _("not valid that day") if s.problem_on(day) else "") for s in offered}
        if field.kind == "person":
            technicians = User.objects.filter(
                Q(is_technician=True, is_active=True) | Q(pk=self.session.performed_by_id)
            )
            return {str(person.pk): str(person) for person in technicians.order_by("full_name")}
        return dict(field.choices)

    def _widget(self, control: Control, key: str, label: Text = "") -> SafeString:
        field, inputs = control.field, control.of.inputs
        value = inputs.entries.get(key, "")
        attributes = format_html('id="{0}" name="{0}" data-saved="{1}"', control.name(key), value)
        if label:
            attributes += format_html(' aria-label="{}"', label)
        if field.kind in ("standard", "person") or field.choices:
            options = {"": "—", **self._options(field, value)}
            options.setdefault(value, _("No longer fits: choose again"))
            listed = ((option, " selected" * (option == value), text) for option, text in options.items())
            return format_html(
                "<select {}>{}</select>", attributes, format_html_join("", '<option value="{}"{}>{}</option>', listed)
            )
        if key.startswith(JUSTIFIED):
            return format_html('<textarea {} rows="2" maxlength="2000">{}</textarea>', attributes, value)
        kind = mark_safe({"number": 'class="number" inputmode="decimal"', "date": 'class="day"'}.get(field.kind, ""))
        return format_html('<input {} {} value="{}" autocomplete="off">', attributes, kind, value)

    def _entry(self, control: Control) -> dict[str, Any]:
        field = control.field
        entry: dict[str, Any] = {"field": field, "id": control.name(), "widget": self._widget(control, field.key)}
        entry["has_no_standard"] = field.kind == "standard" and not any(suits(s, field) for s in self._standards)
        if field.kind == "confirmation" and control.of.inputs.text(field.key) == "not-applicable":
            entry["reason"] = self._entry(Control(control.of, reason_field(field), ""))
        return entry

    def _grid(self, columns: Sequence[Control], least_rows: int) -> list[list[SafeString]]:
        last = max((row for column in columns for row in column.of.inputs.rows(column.field.key)), default=-1)
        return [
            [self._widget(column, f"{column.field.key}.{row}", f"{column.label} {row + 1}") for column in columns]
            for row in range(min(max(least_rows, last + 2), MOST_ROWS))
        ]

    @staticmethod
    def _contents(cells: Sequence[tuple[Control, str]]) -> dict[str, Any]:
        """The values, errors and exclusions of the controls on the page, by their names."""
        return {
            "values": {c.name(key): c.of.inputs.entries[key] for c, key in cells if key in c.of.inputs.entries},
            "errors": {c.name(key): str(c.of.inputs.errors[key]) for c, key in cells if key in c.of.inputs.errors},
            "excluded": [c.name(key) for c, key in cells if c.of.inputs.is_excluded(key)],
        }


class Page(Drawing):
    def __init__(self, session: Session, slug: str) -> None:
        self.session, self.own = session, Assessment(session)
        self.step = self.own.layout.step(slug) or SUBMIT

    @cached_property
    def members(self) -> list[Assessment]:
        """The sessions whose entries this step shows."""
        if not any(block.joint for block in self.step.blocks):
            return [self.own]
        drafts = self.session.run_drafts()
        runs.name_all(drafts)
        others = iter(assess_all([draft for draft in drafts if draft is not self.session]))
        return [self.own if draft is self.session else next(others) for draft in drafts]

    def _columns(self, index: int) -> list[Control]:
        members = {member.session: member for member in self.members}
        layouts = {session: member.layout for session, member in members.items()}
        columns = runs.columns_of(self.session, self.step, index, layouts)
        return [Control(members[column.session], column.field, column.label) for column in columns]

    def _asked(self, block: Block) -> list[Field]:
        """The block's fields, without the questions that the chosen standards don't raise."""
        inputs = self.own.inputs
        return [f for f in block.fields if f.asked_if is None or f.asked_if(inputs) or f.key in inputs.errors]

    def _fields(self, block: Block) -> Iterator[Control]:
        yield from (Control(self.own, field, field.label) for field in self._asked(block))

    def blocks(self) -> Iterator[dict[str, Any]]:
        for index, block in enumerate(self.step.blocks):
            columns, is_filled = self._columns(index), self.own.work.is_filled(block)
            yield {
                "block": block,
                "is_open": not block.folded or is_filled,
                "is_checklist": any(field.choices in (blocks.INSPECTED, blocks.CONFIRMED) for field in block.fields),
                "entries": [self._entry(control) for control in self._fields(block)],
                "waiver": block.waiver_field and self._entry(Control(self.own, block.waiver_field, "")),
                "columns": columns,
                "rows": self._grid(columns, block.rows) if columns else [],
            }

    def justifications(self) -> list[dict[str, Any]]:
        return [
            {
                "findings": deviation.findings,
                **self._entry(Control(self.own, Field(JUSTIFIED + deviation.code, _("Justification"), "text"), "")),
            }
            for deviation in self.own.work.deviations()
        ]

    def _cells(self) -> Iterator[tuple[Control, str]]:
        for index, block in enumerate(self.step.blocks):
            extras = [reason_field(field) for field in block.fields if field.kind == "confirmation"]
            for field in filter(None, (*block.fields, *extras, block.waiver_field)):
                yield Control(self.own, field, ""), field.key
            for column in self._columns(index):
                yield from ((column, f"{column.field.key}.{row}") for row in column.of.inputs.rows(column.field.key))
        for deviation in self.own.work.deviations() if self.step is SUBMIT else ():
            yield Control(self.own, Field(JUSTIFIED + deviation.code, ""), ""), JUSTIFIED + deviation.code

    def state(self) -> dict[str, Any]:
        """What the browser needs after each save. `shape` changes when the step's fields do, and it must reload."""
        cells = list(self._cells())
        shape = [
            (control.name(), control.field.unit, len(control.field.choices), control.field.standards)
            for index, block in enumerate(self.step.blocks)
            for control in (*self._fields(block), *self._columns(index))
        ]
        skipped = [key for _control, key in cells if self.own.inputs.text(key) == "not-applicable"]
        deviations = [deviation.code for deviation in self.own.work.deviations()] if self.step is SUBMIT else []
        flagged = {f"{member.session.pk}:{n.key}" for member in self.members for n in member.notices if n.excludable}
        return self._contents(cells) | {
            "shape": hashlib.sha256(repr((shape, skipped, deviations)).encode()).hexdigest()[:12],
            "version": self.session.version,
            "flagged": sorted(flagged),
            "is_complete": not self.still_to_do(),
        }

    def navigation(self) -> list[dict[str, Any]]:
        """Each step with its worst notice, in words."""
        stopped, found = self.own.work.result["stopped"], []
        for step in self.own.layout.steps:
            worst = next((notice for notice in self.own.notices if notice.step == step.slug), None)
            is_untouched = not any(map(self.own.work.is_filled, step.blocks))
            is_missing = any(n.kind == "missing" and n.step == step.slug for n in self.own.notices)
            is_unread = is_untouched and not stopped and step.path and not all(c.shared for c in step.reading_columns)
            if (is_missing or is_unread) and not (worst and worst.kind in ("failure", "error")):
                found.append({"step": step, "kind": "missing", "word": _("To do")})
            elif worst:
                found.append({"step": step, "kind": worst.kind, "word": worst.kind_name})
            else:
                found.append(
                    {"step": step, "kind": "done", "word": _("Not needed") if stopped and is_untouched else _("Done")}
                )
        ready = not self.own.blockers()
        return [*found, {"step": SUBMIT, "kind": "done" if ready else "missing", "word": _("Ready") if ready else ""}]

    def verdict(self) -> Badge:
        return live_badge(self.own)

    def next_step(self) -> Step | None:
        steps = [*self.own.layout.steps, SUBMIT]
        return next(iter(steps[steps.index(self.step) + 1 :]), None)

    def problems(self) -> list[Notice]:
        own = [notice for notice in self.own.notices if notice.kind != "missing"][:MOST_NOTICES]
        return own + [Notice("warning", text) for text in runs.disagreements(self.session, self.own.layout)]

    def still_to_do(self) -> list[Notice]:
        here = (n for n in self.own.notices if self.step is SUBMIT or n.step in (self.step.slug, ""))
        return [notice for notice in here if notice.kind == "missing"][:MOST_NOTICES]

    def others(self) -> Iterator[dict[str, Any]]:
        """The other thermometers of the run, at this point."""
        for member in self.members:
            if member is not self.own and (step := member.layout.step(self.step.slug)):
                notices = [n for n in member.notices if n.step == step.slug and n.kind != "missing"]
                yield {
                    "session": member.session,
                    "exhibits": member.procedure.live(step, member.work),
                    "notices": notices,
                }

    def _since_last_time(self) -> list[Exhibit]:
        return last_time.exhibits(self.session, self.own.work, self.own.records.approved)

    def results(self) -> list[Exhibit]:
        work, procedure = self.own.work, self.own.procedure
        return [
            *(table for table in procedure.results(work) if not table.long),
            *self._since_last_time(),
            *procedure.plots(work),
            *procedure.budgets(work)[:2],
        ]

    def exhibits(self) -> list[Exhibit]:
        work, procedure = self.own.work, self.own.procedure
        if self.step is self.own.layout.steps[0]:
            standards = [exhibits.standards_in_brief(work)] if work.standards() else []
            return [*standards, *self._since_last_time()]
        return [
            *exhibits.statistics(self.step, work.inputs),
            *procedure.live(self.step, work),
            *(self._since_last_time() if self.step.reading_columns else ()),
            *exhibits.plateaus(self.step, work.inputs),
        ]

    def offers(self) -> list[Offer]:
        own = self.own
        # In a run, the set-up comes from the page for all, which respects what was agreed for each sensor.
        is_alone = len(self.session.run_drafts()) == 1
        return [
            *blocks.checklist_offers(self.step, own.inputs),
            *own.procedure.offers(self.step, own.work),
            *(set_up_offers(self.session, own.layout, self.step) if is_alone else ()),
        ]
