"""What the sessions of one bath run have in common: a grid, and readings that ought to agree."""

from collections.abc import Mapping
from typing import NamedTuple

from calibrations.entry.inputs import digits_of
from calibrations.entry.layout import EXCLUDED, Field, Layout, Step
from calibrations.models import Session, Status
from common.wording import Text, phrase


class Column(NamedTuple):
    session: Session
    field: Field
    label: Text


def columns_of(session: Session, step: Step, index: int, members: Mapping[Session, Layout]) -> list[Column]:
    """The columns of a step's block. In a run: the reference, N1 … Nn, then the reference again."""
    block = step.blocks[index]
    if not block.joint or len(members) == 1:
        return [Column(session, field, field.label) for field in block.columns]
    shared = [Column(session, field, field.label) for field in block.columns if field.shared]
    thermometers = [
        Column(member, field, f"N{number} · {member.instrument.serial}")
        for number, (member, layout) in enumerate(members.items(), 1)
        if (its_step := layout.step(step.slug))
        for field in its_step.blocks[index].columns
        if not field.shared
    ]
    return [*shared[:1], *thermometers, *shared[1:]]


def disagreements(session: Session, layout: Layout) -> list[Text]:
    """A submitted session keeps its copy of the run's readings, so a later correction reaches only some sessions."""
    if not session.run_id:
        return []
    relatives = Session.objects.filter(run=session.run_id).exclude(pk__in=[session.pk, session.amends_id or 0])
    others = relatives.exclude(status=Status.CANCELLED).exclude(amendments__status=Status.APPROVED)
    if session.is_in_a_run:
        others = others.exclude(status=Status.DRAFT, submissions=None, amends=None)  # those are kept in step
    places = ((key, layout.place_of(key)) for key in session.entries)
    shared = [key for key, place in places if place and place.field.shared and place.field.kind == "number"]

    def value(of: Session, key: str) -> tuple[float, bool]:
        return float(digits_of(of.entries[key]) or 0), EXCLUDED + key in of.entries

    found = []
    for other in others.order_by("pk"):
        if differing := [key for key in shared if key in other.entries and value(other, key) != value(session, key)]:
            text = phrase(
                "%(session)s shared this bath run, but has another value for %(entry)s (%(count)s in all). "
                "One of the two needs correcting.",
                session=other,
                entry=layout.label_of(differing[0]),
                count=len(differing),
            )
            found.append(text)
    return found
