"""What the sessions of one bath run have in common: a grid, and readings that ought to agree."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import digits_of
from calibrations.entry.labels import labeller_of
from calibrations.entry.layout import EXCLUDED, Field, Layout, Step
from calibrations.models import NEVER_SUBMITTED, Session, Status
from common.wording import Text, joined, phrase


class Column(NamedTuple):
    session: Session
    field: Field
    label: Text


def name_all(sensors: Sequence[Session]) -> None:
    """Give the sensors of one run their `name_in_run` by one query, where each would ask for its own."""
    if len(sensors) < 2:
        return
    ever_in_it = list(Session.objects.filter(run=sensors[0].run_id, amends=None).values_list("pk", flat=True))
    for sensor in sensors:
        before = sum(pk < sensor.pk for pk in ever_in_it)
        sensor.name_in_run = f"N{before + 1}"


def columns_of(session: Session, step: Step, index: int, members: Mapping[Session, Layout]) -> list[Column]:
    """The columns of a step's block. In a run: the reference, N1 … Nn, then the reference again."""
    block = step.blocks[index]
    if not block.joint or len(members) == 1:
        return [Column(session, field, field.label) for field in block.columns]
    shared = [Column(session, field, field.label) for field in block.columns if field.shared]
    thermometers = [
        Column(member, field, " · ".join(filter(None, (member.name_in_run, member.instrument.serial, field.channel))))
        for member, layout in members.items()
        if (its_step := layout.step(step.slug))
        for field in its_step.blocks[index].columns
        if not field.shared
    ]
    return [*shared[:1], *thermometers, *shared[1:]]


def _differing(ours: Mapping[str, str], theirs: Mapping[str, str], layout: Layout) -> list[str]:
    """Shared figures and standards, in the series and fields that both have begun: a run goes on after one has left."""

    def begun(entries: Mapping[str, str]) -> set[str]:
        fields = (place.field for key in entries if (place := layout.place_of(key)))
        return {field.key for field in fields if field.shared and field.kind in ("number", "standard")}

    def value(entries: Mapping[str, str], key: str) -> tuple[float | None, bool]:
        digits = digits_of(entries.get(key, ""))
        return float(digits) if digits else None, EXCLUDED + key in entries

    common = begun(ours) & begun(theirs)
    keys = (key for key in {**ours, **theirs} if (place := layout.place_of(key)) and place.field.key in common)
    # The plan may grow for those who stay.
    compared = (key for key in keys if not key.startswith("plan.") or (key in ours and key in theirs))
    return [key for key in compared if value(ours, key) != value(theirs, key)]


def _shown(session: Session, key: str, layout: Layout) -> Text:
    _name, value = labeller_of(layout)(key, session.entries.get(key, ""))
    return joined(" · ", value or "—", _("Excluded") if EXCLUDED + key in session.entries else "")


def disagreements(session: Session, layout: Layout) -> list[Text]:
    """A submitted session keeps its copy of the run's readings, so a later correction reaches only some sessions."""
    if not session.run_id or session.amendments.filter(status=Status.APPROVED).exists():
        return []
    relatives = Session.objects.filter(run=session.run_id).exclude(status=Status.CANCELLED)
    others = relatives.exclude(instrument=session.instrument_id).exclude(amendments__status=Status.APPROVED)
    if session.is_in_a_run:
        others = others.exclude(NEVER_SUBMITTED)  # those are kept in step
    found = []
    for other in others.order_by("pk"):
        if differing := _differing(session.entries, other.entries, layout):
            text = phrase(
                "%(session)s shared this bath run, but differs at %(entry)s: %(theirs)s there, %(ours)s here. "
                "One of the two needs correcting. Entries that differ: %(count)s.",
                session=other,
                entry=layout.label_of(differing[0]),
                theirs=_shown(other, differing[0], layout),
                ours=_shown(session, differing[0], layout),
                count=len(differing),
            )
            found.append(text)
    return found
