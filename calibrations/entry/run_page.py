"""One step of a run's page, where entries are made for all its sensors at once."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.entry import for_all, run_table, runs
from calibrations.entry.agreed import SKIPPED
from calibrations.entry.assessment import KINDS, Assessment, Notice, assess_all
from calibrations.entry.inputs import Inputs
from calibrations.entry.labels import labeller_of
from calibrations.entry.layout import JUSTIFIED, WAIVED, Block, Field, Layout, Offer, Step, reason_field
from calibrations.entry.page import Control, Drawing, ForAll
from calibrations.entry.set_up import fields_of
from calibrations.models import Run, Session
from calibrations.procedures import blocks
from common.wording import Text, joined, show

RESULTS = Step("submit", _("Results and submitting"), [])
# Steps with little to ask stand on the page of the step before them.
_PART_OF = {"plan": "set-up", "budget": "checks", "confirmations": "checks"}
_TITLES = {"set-up": _("Set-up and plan"), "checks": _("Checks and confirmations")}
MOST_NOTICES = 12


def run_slug(slug: str) -> str:
    """The run's step that holds a session's step."""
    return _PART_OF.get(slug, slug)


def _merged(ours: Block, theirs: Block) -> Block:
    """A block with the fields of both, for sensors whose set-ups raise different questions."""

    def united(first: Sequence[Field], second: Sequence[Field]) -> list[Field]:
        known = {(field.key, field.unit, field.channel) for field in first}
        return [*first, *(field for field in second if (field.key, field.unit, field.channel) not in known)]

    return replace(ours, fields=united(ours.fields, theirs.fields), columns=united(ours.columns, theirs.columns))


def _steps(layouts: Sequence[Layout]) -> list[Step]:
    found: dict[str, dict[tuple[str, str], Block]] = {}
    firsts: dict[str, Step] = {}
    for step in (step for layout in layouts for step in layout.steps):
        slug = run_slug(step.slug)
        firsts.setdefault(slug, step)
        known = found.setdefault(slug, {})
        for block in step.blocks:
            name = (step.slug, str(block.title))
            known[name] = _merged(known[name], block) if name in known else block
    return [
        Step(slug, _TITLES.get(slug, first.title), list(found[slug].values()), first.path)
        for slug, first in firsts.items()
    ]


def _is_for_all(field: Field) -> bool:
    return field.shared or for_all.is_alike(field)


def _names(sessions: Sequence[Session]) -> str:
    return ", ".join(session.name_in_run for session in sessions)


class RunPage(Drawing):
    def __init__(self, run: Run, drafts: Sequence[Session], slug: str) -> None:
        self.run, self.drafts, self.session = run, drafts, drafts[0]
        runs.name_all(drafts)
        self.members = assess_all(drafts)
        self.common = for_all.common_of(run, drafts)
        self.all = ForAll(f"r{run.pk}", self._inputs_for_all())
        layout = self.members[0].procedure.layout(self.all.inputs)
        self.steps = [*_steps([layout, *(member.layout for member in self.members)]), RESULTS]
        self.step = next((step for step in self.steps if step.slug == slug), RESULTS)
        self._drawn: list[tuple[Control, str]] = []

    def _inputs_for_all(self) -> Inputs:
        """The shared and the common entries, each with the error that it causes any sensor."""
        shared = {key: self.session.entries[key] for key, field in fields_of(self.session).items() if field.shared}
        inputs = Inputs({key: text for key, text in (self.common | shared).items() if text})
        for member in self.members:
            for key, error in member.inputs.errors.items():
                if member.inputs.entries.get(key) == inputs.entries.get(key):
                    inputs.errors.setdefault(key, error)
        return inputs

    def _exceptions(self, key: str) -> list[dict[str, Any]]:
        """The sensors that have their own value here, grouped by that value."""
        topic = for_all.topic_of(key)
        layouts = {member.session: member.layout for member in self.members if member.layout.field_of(key)}
        groups: dict[tuple[str, bool], list[Session]] = {}
        for session, part, is_agreed in for_all.exceptions_to(self.run, self.common, list(layouts), topic):
            if topic == for_all.TERMS:
                value = str(_("Its own table"))
            else:
                value = str(labeller_of(layouts[session])(key, part.get(key, ""))[1] or "—")
            groups.setdefault((value, is_agreed), []).append(session)
        return [
            {"topic": topic, "value": value, "is_agreed": is_agreed, "sessions": sessions}
            for (value, is_agreed), sessions in groups.items()
        ]

    def _entry_for_all(self, field: Field) -> dict[str, Any]:
        control = Control(self.all, field, field.label)
        self._drawn.append((control, field.key))
        entry = self._entry(control)
        if "reason" in entry:
            self._drawn.append((Control(self.all, reason_field(field), ""), WAIVED + field.key))
        return entry | {"exceptions": [] if field.shared else self._exceptions(field.key)}

    def _is_asked(self, field: Field) -> bool:
        if field.asked_if is None:
            return True
        return any(field.asked_if(member.inputs) or field.key in member.inputs.errors for member in self.members)

    def _columns(self, index: int, block: Block) -> list[Control]:
        if not block.joint:
            return [Control(self.all, field, field.label) for field in block.columns if _is_for_all(field)]
        members = {member.session: member for member in self.members}
        layouts = {session: member.layout for session, member in members.items()}
        return [
            Control(self.all if column.field.shared else members[column.session], column.field, column.label)
            for column in runs.columns_of(self.session, self.step, index, layouts)
        ]

    def _by_sensor(self, fields: Sequence[Field]) -> list[dict[str, Any]]:
        """A row for each sensor, with a cell for each of these fields that its own plan has."""
        rows = []
        for member in self.members if fields else ():
            name = f"{member.session.name_in_run} · {member.session.instrument.serial}"
            cells = []
            for field in fields:
                own = member.layout.field_of(field.key)
                if own is None or (own.unit, own.channel) != (field.unit, field.channel):
                    cells.append("")
                    continue
                control = Control(member, own, own.label)
                self._drawn.append((control, own.key))
                cells.append(self._widget(control, own.key, joined(" · ", name, own.label)))
            rows.append({"name": name, "cells": cells})
        return rows

    def _sitting_out(self) -> list[dict[str, Any]]:
        found = []
        for row, t in blocks.planned(self.all.inputs).items():
            if absent := [draft for draft in self.drafts if draft.entries.get(f"{SKIPPED}.{row}") == "yes"]:
                found.append({"point": blocks.point_title(t), "names": _names(absent)})
        return found

    def _block(self, index: int, block: Block) -> dict[str, Any]:
        asked = [field for field in block.fields if self._is_asked(field)]
        for_everyone = {field.key: field for field in reversed(asked) if _is_for_all(field)}
        measured = [field for field in asked if not _is_for_all(field)]
        columns = self._columns(index, block)
        exceptions = []
        for column in columns:
            keys = [f"{column.field.key}.{row}" for row in column.of.inputs.rows(column.field.key)]
            self._drawn += [(column, key) for key in keys]
        if columns and for_all.topic_of(columns[0].field.key) == for_all.TERMS:
            exceptions = self._exceptions(f"{columns[0].field.key}.0")
        return {
            "block": block,
            "is_open": not block.folded or any(member.work.is_filled(block) for member in self.members),
            "is_checklist": any(field.choices in (blocks.INSPECTED, blocks.CONFIRMED) for field in block.fields),
            "entries": [self._entry_for_all(field) for field in asked if for_everyone.get(field.key) is field],
            "measured": measured,
            "sensors": self._by_sensor(measured),
            "waiver": block.waiver_field and self._entry_for_all(block.waiver_field),
            "columns": columns,
            "rows": self._grid(columns, block.rows) if columns else [],
            "exceptions": exceptions,
            "sitting_out": self._sitting_out() if any(c.key == SKIPPED for c in block.columns) else [],
        }

    @cached_property
    def blocks(self) -> list[dict[str, Any]]:
        drawn = [self._block(index, block) for index, block in enumerate(self.step.blocks)]
        # A table that is one sensor's alone, such as a logger's channels, is on that sensor's own page.
        return [item for item in drawn if item["block"].fields or item["columns"] or item["block"].joint]

    @cached_property
    def justifications(self) -> list[dict[str, Any]]:
        """One field for each kind of deviation, with each sensor's findings of that kind."""
        by_code: dict[str, dict[str, list[Session]]] = {}
        for member in self.members if self.step is RESULTS else ():
            for deviation in member.work.deviations():
                for finding in deviation.findings:
                    by_code.setdefault(deviation.code, {}).setdefault(show(finding), []).append(member.session)
        return [
            self._entry_for_all(Field(JUSTIFIED + code, _("Justification"), "text"))
            | {"findings": [f"{_names(sessions)}: {text}" for text, sessions in findings.items()]}
            for code, findings in by_code.items()
        ]

    def _shape(self) -> Iterator[object]:
        """All that, once changed, makes the browser fetch the step's fields anew."""
        entries = list(self.justifications)
        for item in self.blocks:
            entries += filter(None, [*item["entries"], item["waiver"]])
            yield [(column.name(), column.field.unit) for column in item["columns"]]
            yield [(field.key, field.unit) for field in item["measured"]]
            yield [[bool(cell) for cell in row["cells"]] for row in item["sensors"]]
            yield item["exceptions"], [point["names"] for point in item["sitting_out"]]
        for entry in entries:
            field = entry["field"]
            yield field.key, field.unit, len(field.choices), "reason" in entry, entry["exceptions"]

    def state(self) -> dict[str, Any]:
        """What the browser needs after each save, as for one session's page."""
        shape = repr(list(self._shape()))
        flagged = set()
        for member in self.members:
            for notice in member.notices:
                if notice.excludable:
                    flagged.add(f"{self.owner_of(member, notice.key)}:{notice.key}")
        return self._contents(self._drawn) | {
            "shape": hashlib.sha256(shape.encode()).hexdigest()[:12],
            "version": " ".join(f"{draft.pk}:{draft.version}" for draft in self.drafts),
            "flagged": sorted(flagged),
            "is_complete": not any(notice.kind == "missing" for _member, notice in self._notices_at(self.step)),
        }

    def owner_of(self, member: Assessment, key: str) -> str:
        """Whose name the control of a sensor's entry has on this page."""
        field = member.layout.field_of(key)
        return self.all.name if field and _is_for_all(field) else str(member.session.pk)

    def _notices_at(self, step: Step) -> Iterator[tuple[Assessment, Notice]]:
        for member in self.members:
            for notice in member.notices:
                # What belongs to no step, such as a departure from the agreement, is said on the first.
                if (run_slug(notice.step) or self.steps[0].slug) == step.slug:
                    yield member, notice

    def notices(self) -> list[dict[str, Any]]:
        """This step's notices, the worst first. One that several sensors have is said once."""
        grouped: dict[tuple[str, str], list[tuple[Assessment, Notice]]] = {}
        for member, notice in self._notices_at(self.step):
            grouped.setdefault((notice.kind, show(notice.text)), []).append((member, notice))
        found = []
        for kind, text in sorted(grouped, key=lambda group: list(KINDS).index(group[0]))[:MOST_NOTICES]:
            member, notice = grouped[kind, text][0]
            sessions = list(dict.fromkeys(member.session for member, _notice in grouped[kind, text]))
            who: Text = _("All sensors") if len(sessions) == len(self.members) else _names(sessions)
            control = f"{self.owner_of(member, notice.key)}:{notice.key}"
            found.append({"notice": notice, "who": who, "control": control})
        return found

    def navigation(self) -> list[dict[str, Any]]:
        """Each step with the worst that any sensor has there, in words."""
        found = []
        for step in self.steps[:-1]:
            kinds = {notice.kind for _member, notice in self._notices_at(step)}
            if step.path and any(self._is_unread(member, step) for member in self.members):
                kinds.add("missing")
            worst = next((k for k in ("error", "missing", "failure", "deviation", "warning") if k in kinds), "done")
            word = {**KINDS, "missing": _("To do"), "done": _("Done")}[worst]
            found.append({"step": step, "kind": worst, "word": word})
        ready = sum(not member.blockers() for member in self.members)
        kind = "done" if ready == len(self.members) else "missing"
        return [*found, {"step": RESULTS, "kind": kind, "word": f"{ready}/{len(self.members)}"}]

    @staticmethod
    def _is_unread(member: Assessment, step: Step) -> bool:
        own = member.layout.step(step.slug)
        if own is None or member.work.result["stopped"] or all(column.shared for column in own.reading_columns):
            return False
        return not any(map(member.work.is_filled, own.blocks))

    def next_step(self) -> Step | None:
        return next(iter(self.steps[self.steps.index(self.step) + 1 :]), None)

    def at_this_point(self) -> list[tuple[Session, run_table.Cell]]:
        """Each sensor's result at the point that is being read."""
        paths = [f"points.{row}" for row, _t in run_table.plan_of(self.drafts)]
        if self.step.path not in paths:
            return []
        column = paths.index(self.step.path)
        return [(row.session, row.cells[column]) for row in run_table.rows_of(self.drafts, self.members)]

    def offers(self) -> list[Offer]:
        """The first sensor's offers, for all. A check that any sensor has figures for is not waived wholesale."""
        lead = self.members[0]
        begun = {
            WAIVED + block.waiver
            for block in self.step.blocks
            if block.waiver and any(member.work.is_filled(block) for member in self.members)
        }
        found = blocks.checklist_offers(self.step, self.all.inputs)
        for step in lead.layout.steps:
            for offer in lead.procedure.offers(step, lead.work) if run_slug(step.slug) == self.step.slug else ():
                if any(key.startswith("channels.") for key in offer.changes):
                    continue  # one logger's adjustment is not for all
                changes = {
                    key: text
                    for key, text in offer.changes.items()
                    if key not in begun and text != self.all.inputs.entries.get(key, "")
                }
                found += [Offer(offer.label, changes)] if changes else []
        return found
