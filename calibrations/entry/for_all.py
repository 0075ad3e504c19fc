"""What is entered once for all the sensors of a run, and which of them are exceptions.

An entry of a run is one of three kinds:
- shared: a fact of the bath, such as the reference's readings. Every sensor has it, with no exception.
- alike: set-up, inspection, waivers and justifications. A change for all reaches each sensor that is no exception.
- measured: a sensor's own figure, which is never copied.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from calibrations.entry.agreed import SKIPPED, agreed_keys
from calibrations.entry.layout import EXCLUDED, Field
from calibrations.entry.set_up import fields_of
from calibrations.models import Run, Session

TERMS = "terms"
# A later session of the same sensor starts from these, but they say nothing of any other sensor.
_OF_ONE_SENSOR = ("ageing.previous", "ageing.previous_is", "ageing.sensitivity", "plan.sensitivity", SKIPPED)
_OF_ONE_LOGGER = ("channels.", "adjustment")


class Exceptional(NamedTuple):
    """A sensor that has its own value of something that the others have alike."""

    session: Session
    part: dict[str, str]
    is_agreed: bool


def is_alike(field: Field) -> bool:
    if field.shared or field.key in _OF_ONE_SENSOR or field.key.startswith((EXCLUDED, *_OF_ONE_LOGGER)):
        return False
    return field.carried or field.alike or field.kind != "number"


def topic_of(key: str) -> str:
    """What an exception is made of: one entry, or the whole table of terms, whose rows must never be mixed."""
    return TERMS if key.startswith(f"{TERMS}.") else key


def part_of(entries: Mapping[str, str], topic: str) -> dict[str, str]:
    keys = [key for key in entries if topic_of(key) == TERMS] if topic == TERMS else [topic]
    return {key: entries[key] for key in keys if entries.get(key)}


def usual_entries(members: Sequence[Session]) -> dict[str, str]:
    """For each topic, what most of the sensors have. Having nothing counts too, unless the entry is required."""
    required: dict[str, bool] = {}
    for member in members:
        required |= {topic_of(key): field.required for key, field in fields_of(member).items() if is_alike(field)}
    usual: dict[str, str] = {}
    for topic, is_required in required.items():
        parts = [part_of(member.entries, topic) for member in members]
        candidates = [part for part in parts if part] if is_required else [{}, *parts]
        usual |= max(candidates, key=parts.count)
    return usual


def common_of(run: Run, members: Sequence[Session]) -> dict[str, str]:
    """The run's values for all. A run that was put together one session at a time has none stored at first."""
    return dict(run.common) or usual_entries(members)


def keeps_its_own(run: Run, common: Mapping[str, str], member: Session, topic: str) -> bool:
    """Whether a change for all must pass this sensor by."""
    own = part_of(member.entries, topic)
    if own != part_of(common, topic) or topic in agreed_keys(member.receipt):
        return True
    if topic == TERMS and member.entries.get("output") != common.get("output"):
        return True  # a term on the indication is in the output's unit
    # It stays an exception while the common value merely happens to equal its own.
    return bool(run.exceptions.get(topic, {}).get(str(member.pk)) == own)


def exceptions_to(run: Run, common: Mapping[str, str], members: Sequence[Session], topic: str) -> list[Exceptional]:
    """The sensors to name beside a topic. An agreement that equals the common value needs no mention."""
    found = []
    for member in members:
        own, is_agreed = part_of(member.entries, topic), topic in agreed_keys(member.receipt)
        if keeps_its_own(run, common, member, topic) and not (is_agreed and own == part_of(common, topic)):
            found.append(Exceptional(member, own, is_agreed))
    return found
