"""What a procedure declares of its entry page. Keys are stored and public: never rename one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Literal, NamedTuple

from django.utils.translation import gettext_lazy as _

from common.wording import Text, joined

if TYPE_CHECKING:
    from calibrations.entry.inputs import Inputs

MOST_ROWS = 1000
EXCLUDED, WAIVED, JUSTIFIED = "excluded.", "waived.", "justification."


@dataclass(frozen=True, slots=True)
class Field:
    """One entry, or one column of a grid, whose cells have the keys `key.0`, `key.1` and so on."""

    key: str
    label: Text
    kind: Literal["number", "text", "choice", "date", "person", "standard", "confirmation"] = "number"
    unit: str = ""
    choices: Mapping[str, Text] = field(default_factory=dict)
    required: bool = False
    shared: bool = False
    """The same for every session of a bath run."""
    carried: bool = False
    """Part of the set-up, which the next session starts from."""
    alike: bool = False
    """A number that says how the work was done, not what it found, so a run enters it once for all its sensors."""
    above: float | None = None
    least: float | None = None
    most: float | None = None
    standards: Sequence[str] = ()
    fixed_point: str = ""
    asked_if: "Callable[[Inputs], bool] | None" = None
    """For a question that only some standards raise. Its key is always valid, but the page shows it only then."""
    may_be_bound: bool = False
    """An insulation reading in MΩ. Beyond its range a megohmmeter shows only a lower bound, such as ">2000"."""
    channel: str = ""
    """The name of the channel that it is about, for a logger's entry."""

    @property
    def is_usually_needed(self) -> bool:
        """The usual bath is not required, since each point may name its own."""
        return self.required or self.key == "standard.bath"


@dataclass(slots=True)
class Block:
    """Fields, a grid, or both, under one heading."""

    title: Text
    fields: Sequence[Field] = ()
    columns: Sequence[Field] = ()
    rows: int = 0
    help: Text = ""
    holds_readings: bool = False
    across: bool = False
    """Enter moves along the row, as the readings are taken."""
    joint: bool = False
    """In a bath run, the grid has a column for each thermometer."""
    waiver: str = ""
    """Its name, if it may be marked not applicable instead of filled in."""
    needed: Literal["always", "unless-stopped", "to-pass"] = "unless-stopped"
    folded: bool = False

    @property
    def waiver_field(self) -> Field | None:
        if not self.waiver:
            return None
        shared = all(entry.shared for entry in (*self.fields, *self.columns))
        return Field(WAIVED + self.waiver, _("Not applicable, because"), "text", shared=shared)


@dataclass(slots=True)
class Step:
    slug: str
    title: Text
    blocks: Sequence[Block]
    path: str = ""
    """Where in the worksheet its readings go."""
    wide: bool = False
    """Its fields and its results each need the page's whole width."""

    @property
    def reading_columns(self) -> list[Field]:
        return [column for block in self.blocks if block.holds_readings for column in block.columns]


class Offer(NamedTuple):
    """A button that fills in entries, just as if they were typed."""

    label: Text
    changes: Mapping[str, str]


class Place(NamedTuple):
    step: Step
    block: Block
    field: Field
    is_column: bool = False


@lru_cache(maxsize=20_000)
def split_cell(key: str) -> tuple[str, int] | None:
    column, _dot, row = key.rpartition(".")
    is_row = row.isascii() and row.isdecimal() and len(row) < 5 and str(int(row)) == row and int(row) < MOST_ROWS
    return (column, int(row)) if is_row else None


def reason_field(confirmation: Field) -> Field:
    return Field(WAIVED + confirmation.key, _("Not applicable, because"), "text", shared=confirmation.shared)


class Layout:
    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        self.places = {place.field.key: place for place in self._places()}

    def _places(self) -> Iterator[Place]:
        for step in self.steps:
            for block in step.blocks:
                reasons = [reason_field(entry) for entry in block.fields if entry.kind == "confirmation"]
                yield from (
                    Place(step, block, entry) for entry in (*block.fields, *reasons, block.waiver_field) if entry
                )
                yield from (Place(step, block, column, True) for column in block.columns)

    def step(self, slug: str) -> Step | None:
        return next((step for step in self.steps if step.slug == slug), None)

    def place_of(self, key: str) -> Place | None:
        if (place := self.places.get(key)) and not place.is_column:
            return place
        cell = split_cell(key)
        place = self.places.get(cell[0]) if cell else None
        return place if place and place.is_column else None

    def field_of(self, key: str) -> Field | None:
        """Also for an exclusion or a justification, which stand in no step of their own."""
        if key.startswith(JUSTIFIED) and len(key) < 60:
            return Field(key, _("Justification"), "text")
        if key.startswith(EXCLUDED):
            place = self.place_of(key.removeprefix(EXCLUDED))
            if not place or not place.is_column or not place.block.holds_readings:
                return None
            return Field(key, _("Excluded"), "choice", choices={"yes": _("Yes")}, shared=place.field.shared)
        place = self.place_of(key)
        return place.field if place else None

    def label_of(self, key: str) -> Text:
        if key.startswith(EXCLUDED):
            return joined(" · ", self.label_of(key.removeprefix(EXCLUDED)), _("Excluded"))
        place = self.place_of(key)
        if place is None:
            return joined(" · ", _("Justification"), key.removeprefix(JUSTIFIED)) if key.startswith(JUSTIFIED) else key
        if place.is_column:
            return joined(" · ", place.step.title, place.field.label, f"#{int(key.rpartition('.')[2]) + 1}")
        return joined(" · ", place.block.title, place.field.label)

    def nearest(self, path: str) -> Place | None:
        """The field that a finding's path names, else the first one beneath it or its parents."""
        while path:
            under = (place for key, place in self.places.items() if key.startswith(f"{path}."))
            if place := self.place_of(path) or self.places.get(path) or next(under, None):
                return place
            path = path.rpartition(".")[0]
        return None
