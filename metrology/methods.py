"""The definition of a laboratory's own method: all that Labsite enforces of work done under it."""

import re
import unicodedata
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from metrology.budget import Distribution
from metrology.messages import translatable
from metrology.schema import MAX_POINTS, Positive, Range, Strict

CODE_PATTERN = r"^[a-z0-9]+(-[a-z0-9]+)*$"
Check = Literal[
    "insulation", "hot_insulation", "immersion", "hysteresis", "bath_log", "thermal_emf", "self_heating", "asymmetry"
]
SensorKind = Literal["resistance", "thermistor", "thermocouple", "liquid-in-glass", "dial", "other"]
CHECKS = {
    "insulation": translatable("Insulation at room temperature"),
    "hot_insulation": translatable("Insulation at the highest temperature"),
    "immersion": translatable("Immersion test"),
    "hysteresis": translatable("Hysteresis"),
    "bath_log": translatable("Log of the bath"),
    "thermal_emf": translatable("Thermal EMF"),
    "self_heating": translatable("Self-heating"),
    "asymmetry": translatable("Asymmetry"),
}
"""The comparison's checks that a method may ask for. The last three are asked only where a resistance is read."""
LONGEST_KEY, MOST_ITEMS = 40, 30


class Words(Strict):
    """A text in Vietnamese, and perhaps in English."""

    vi: Annotated[str, Field(min_length=1, max_length=1000, pattern=r"\S")]
    en: Annotated[str, Field(max_length=1000)] = ""

    @property
    def both(self) -> str:
        """The text for a record that is stored in no particular language."""
        return f"{self.vi} / {self.en}" if self.en and self.en != self.vi else self.vi


def key_for(text: str) -> str:
    """Return a name for an entry, made of the text's letters without their marks."""
    letters = unicodedata.normalize("NFKD", text.lower().replace("đ", "d")).encode("ascii", "ignore").decode()
    words = "_".join(re.findall(r"[a-z0-9]+", letters))
    return (words if words[:1].isalpha() else f"item_{words}")[:LONGEST_KEY].rstrip("_")


class Item(Words):
    """An inspection item or a confirmation. `key` names its entry; left out, it is made from the text."""

    key: Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$", max_length=LONGEST_KEY)]

    @model_validator(mode="before")
    @classmethod
    def _with_a_key(cls, given: Any) -> Any:
        if isinstance(given, dict) and not given.get("key"):
            return given | {"key": key_for(str(given.get("en") or given.get("vi") or ""))}
        return given


class RequiredTerm(Item):
    """A term of every point's budget. The technician gives its half-width; for a normal one, U with k = 2."""

    vi: Annotated[str, Field(min_length=1, max_length=140, pattern=r"\S")]
    en: Annotated[str, Field(max_length=140)] = ""
    acts_on: Literal["reference", "indication"] = "indication"
    distribution: Distribution = "rectangular"


class Definition(Strict):
    """One edition of a method. `least_insulation` is in MΩ; without it, insulation is recorded but not judged."""

    code: Annotated[str, Field(pattern=CODE_PATTERN, max_length=20)]
    edition: Annotated[int, Field(ge=1, le=9999)] = 1
    name: Words
    description: Words
    sensors: list[SensorKind] = Field(min_length=1, max_length=len(get_args(SensorKind)))
    inspection: list[Item] = Field(default_factory=list, max_length=MOST_ITEMS)
    checks: list[Check] = Field(default_factory=list, max_length=len(CHECKS))
    least_insulation: Positive | None = None
    confirmations: list[Item] = Field(default_factory=list, max_length=MOST_ITEMS)
    fewest_points: Annotated[int, Field(ge=1, le=MAX_POINTS)] = 1
    fewest_readings: Annotated[int, Field(ge=1, le=1000)] = 1
    terms: list[RequiredTerm] = Field(default_factory=list, max_length=MOST_ITEMS)
    room_temperature: Range | None = None
    room_humidity: Range | None = None
    interval_months: Annotated[int, Field(ge=1, le=120)] | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for name in ("room_temperature", "room_humidity"):
            if (limits := getattr(self, name)) and limits.low >= limits.high:
                raise ValueError(f"{name}: the upper limit must lie above the lower")
        for name in ("inspection", "confirmations", "terms"):
            keys = [item.key for item in getattr(self, name)]
            if len(set(keys)) < len(keys):
                raise ValueError(f"{name}: two items begin alike; word them differently, or give each its own key")
        return self

    @property
    def designation(self) -> str:
        """The code as pages and documents print it."""
        return self.code.upper()
