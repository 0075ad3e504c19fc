"""What a procedure tells the chain, and what it gets back."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from metrology.budget import DIVISORS
from metrology.curves.characteristic import Characteristic

Part = Literal["calibration", "drift", "resolution", "immersion"]


@dataclass(frozen=True, kw_only=True)
class Route:
    """The standards through which a quantity is read, each by the key under which it was chosen.

    A temperature has a `sensor`: a thermometer or a fixed-point cell. An electrical quantity has a `readout` alone.
    """

    sensor: str = ""
    readout: str = ""
    resistor: str = ""
    shows: Literal["own-unit", "ohm", "ratio"] = "own-unit"
    readout_holds_coefficients: bool | None = None
    bridge_holds: float | None = None
    """The resistor's value in ohms by which the bridge turns its ratios into ohms."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Term:
    """One standard's share of an uncertainty at one place."""

    key: str
    part: Part
    name: str
    figure: float | None
    """U for a calibration, else a half-width, as the standard's record states it. None if the record lacks it."""
    source: str
    k: float = 2.0
    scale: float = 1.0
    """The reading, for a relative figure."""
    correction: float = 0.0
    sensitivity: float = 1.0

    @property
    def size(self) -> float:
        return (self.figure or 0.0) * self.scale

    @property
    def u(self) -> float:
        """The standard uncertainty that it gives the measured quantity."""
        divisor = self.k if self.part == "calibration" else DIVISORS["rectangular"]
        return abs(self.sensitivity) * self.size / divisor

    def as_row(self) -> dict[str, Any]:
        """The term as a worksheet's list of `terms` has it."""
        row: dict[str, Any] = {"name": self.name, "source": self.source, "sensitivity": self.sensitivity}
        if self.part == "calibration":
            return row | {"distribution": "normal", "U": self.size, "k": self.k, "estimate": self.correction}
        row |= {"distribution": "rectangular", "half_width": self.size}
        # A display rounds anew at each point; every other error is the same one throughout.
        return row | {"shared": False} if self.part == "resolution" else row


@dataclass(frozen=True, kw_only=True)
class Measurement:
    readings: list[float]
    """As given, but ratios have become ohms."""
    scale: float = 1.0
    """What the readings were multiplied by."""
    place: float = 0.0
    """Of a temperature: where range, scope and the bath's figures are taken."""
    correction: float | None = None
    """To add to the mean, in kelvin for a temperature. None while a certificate is lacking or does not reach."""
    terms: list[Term] = field(default_factory=list)
    curves: list[Characteristic] = field(default_factory=list)
    """What turns the readings into temperatures, if they are ohms."""


def combined_u(terms: Iterable[Term]) -> float:
    return math.hypot(*(term.u for term in terms))
