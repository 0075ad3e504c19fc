"""A session's entries, worksheet and result together: live for a draft, frozen for a submission."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import EXCLUDED, JUSTIFIED, WAIVED, Block, Layout, split_cell
from common.wording import Text, joined, phrase
from metrology.chain import Figures, Source
from metrology.messages import Message
from metrology.report import Result

_OUTSIDE_SCOPE: dict[str, Text] = {
    "some": _("Some points lie outside the accredited scope. The certificate marks them."),
    "all": _("No point lies within the accredited scope, so the documents print no accreditation number."),
}


class Deviation(NamedTuple):
    """The findings of one code share a justification."""

    code: str
    findings: list[Message]
    justification: str


@dataclass(frozen=True, kw_only=True)
class Built:
    """What building a worksheet gives. Problems and cautions stand under the keys of their entries."""

    worksheet: dict[str, Any]
    problems: dict[str, Text]
    cautions: dict[str, Message]
    sources: list[Source]
    standards: dict[str, Figures]
    """Those of the chosen standards that served."""
    places: dict[str, str]
    cells: dict[str, list[str]]


@dataclass
class Work:
    inputs: Inputs
    layout: Layout
    worksheet: dict[str, Any]
    result: Result
    problems: dict[str, Text] = field(default_factory=dict)
    """What building the worksheet found wrong. A submission had none."""
    cautions: dict[str, Text] = field(default_factory=dict)
    sources: list[Source] = field(default_factory=list)

    def deviations(self) -> list[Deviation]:
        by_code: dict[str, list[Message]] = {}
        for finding in self.result["findings"]:
            if finding["kind"] == "deviation":
                by_code.setdefault(finding["code"], []).append(finding)
        return [Deviation(code, found, self.inputs.text(JUSTIFIED + code)) for code, found in by_code.items()]

    def findings(self, kind: str) -> list[Message]:
        return [finding for finding in self.result["findings"] if finding["kind"] == kind]

    def is_filled(self, block: Block) -> bool:
        """Whether anything was measured here; a choice or a standard may merely have been carried over."""
        measured = [entry for entry in block.fields if entry.kind == "number" and not entry.carried]
        typed = any(entry.key in self.inputs.entries for entry in measured or block.fields)
        return typed or bool(self.inputs.rows(*(column.key for column in block.columns)))

    def waived_blocks(self) -> list[Block]:
        blocks = (block for step in self.layout.steps for block in step.blocks if block.waiver)
        return [block for block in blocks if self.inputs.text(WAIVED + block.waiver) and not self.is_filled(block)]

    def waivers(self) -> list[tuple[Text, str]]:
        """What was marked not applicable, and why."""
        names = [(block.title, block.waiver) for block in self.waived_blocks()]
        places = self.layout.places.items()
        names += [(place.field.label, key) for key, place in places if self.inputs.text(key) == "not-applicable"]
        return [(what, why) for what, name in names if (why := self.inputs.text(WAIVED + name))]

    def unused(self) -> dict[str, list[str]]:
        """The keys, by column, of cells that a change of plan left outside it. They stay original observations."""
        found: dict[str, list[tuple[int, str]]] = {}
        for key in self.inputs.entries:
            if not key.startswith(EXCLUDED) and (cell := split_cell(key)) and not self.layout.place_of(key):
                found.setdefault(cell[0], []).append((cell[1], key))
        return {column: [key for _row, key in sorted(cells)] for column, cells in sorted(found.items())}

    @property
    def outside_scope(self) -> Literal["none", "some", "all"]:
        """How many of the points lie outside the accredited scope."""
        points = self.result.get("points", ())
        marks = {point.get("accredited") for point in (points.values() if isinstance(points, dict) else points)}
        return "none" if False not in marks else "some" if True in marks else "all"

    def warnings(self) -> list[Text]:
        """What technician and reviewer should both see, beyond the calculation's own findings."""
        found = [_OUTSIDE_SCOPE[self.outside_scope]] if self.outside_scope != "none" else []
        if count := sum(map(len, self.unused().values())):
            text = phrase(
                "%(count)s entries belong to steps that are no longer in the plan. They are kept, but not used.",
                count=count,
            )
            found.append(text)
        return found

    def standards(self) -> list[Figures]:
        return list({figures.standard: figures for figures in self.inputs.standards.values()}.values())


def dump_standards(standards: Mapping[str, Figures]) -> str:
    return json.dumps(
        {key: figures.model_dump(mode="json", exclude_defaults=True) for key, figures in standards.items()}
    )


def load_standards(text: str) -> dict[str, Figures]:
    return {key: Figures(**figures) for key, figures in json.loads(text).items()}


def as_texts(cautions: Mapping[str, Message]) -> dict[str, Text]:
    return {key: joined("", caution) for key, caution in cautions.items()}


def dump_sources(built: Built) -> str:
    return json.dumps({"sources": built.sources, "cautions": built.cautions}, ensure_ascii=False)


def load_sources(text: str) -> tuple[list[Source], dict[str, Text]]:
    """The frozen sources and cautions. A submission of version 0.1 has neither."""
    stored = json.loads(text or "{}")
    return [Source(*row) for row in stored.get("sources", ())], as_texts(stored.get("cautions", {}))
