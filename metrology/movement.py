"""How far an instrument has moved between two calibrations, and whether their uncertainties explain it.

The test is that of the normalised error E_n: a change is significant when it exceeds the root sum of squares of the
two expanded uncertainties.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from metrology.limits import above

SAME_POINT = 2.0  # K: a bath never comes back to quite the same temperature


class Response(NamedTuple):
    """What the instrument gave at a true temperature, in a form that compares across procedures and years."""

    t: float
    indication: float
    slope: float
    """The indication's change per kelvin."""
    U: float
    """In kelvin; 0 while it is not known."""
    channel: str = ""
    """The channel's name; empty for an instrument that has none."""

    def kelvins_from(self, earlier: "Response") -> float:
        """Return how much higher the instrument reads now, in kelvin, at one and the same temperature."""
        # The mean of the two slopes follows a bent curve, such as a thermistor's, from one bath to the other.
        slope = (self.slope + earlier.slope) / 2
        return (self.indication - earlier.indication) / slope - (self.t - earlier.t)


class Movement(NamedTuple):
    """One point, as it was left last time and as it is found now."""

    earlier: Response
    now: Response

    @property
    def change(self) -> float:
        """Return the change in kelvin; positive where the instrument now reads higher."""
        return self.now.kelvins_from(self.earlier)

    @property
    def earlier_indication(self) -> float:
        """Return what the instrument would have given last time at today's temperature."""
        slope = (self.now.slope + self.earlier.slope) / 2
        return self.earlier.indication + slope * (self.now.t - self.earlier.t)

    @property
    def allowed(self) -> float | None:
        """Return the largest change that the two U's explain, or None while either is not known."""
        if not self.earlier.U or not self.now.U:
            return None
        return math.hypot(self.earlier.U, self.now.U)

    @property
    def is_significant(self) -> bool:
        return self.allowed is not None and above(abs(self.change), self.allowed)


def same_point(responses: Sequence[Response], wanted: Response) -> Response | None:
    """Return the wanted one's channel's response nearest to it in temperature, or None if none is of that point."""
    candidates = []
    for response in responses:
        if response.channel != wanted.channel:
            continue
        is_near = not above(abs(response.t - wanted.t), SAME_POINT)
        # An output that rose with temperature and now falls was set up anew, and does not compare.
        if is_near and (response.slope > 0) == (wanted.slope > 0):
            candidates.append(response)
    return min(candidates, key=lambda response: abs(response.t - wanted.t), default=None)


def in_pairs(old: Sequence[Response], new: Sequence[Response]) -> list[tuple[Response, Response]]:
    """Return the points of two evaluations of the same readings side by side, each within its channel."""
    pairs: list[tuple[Response, Response]] = []
    for channel in dict.fromkeys(response.channel for response in old):
        before = [response for response in old if response.channel == channel]
        after = [response for response in new if response.channel == channel]
        pairs += zip(before, after, strict=False)
    return pairs


def movements(as_left: Sequence[Response], as_found: Sequence[Response]) -> list[Movement]:
    """Return a movement for each point found now that the earlier calibration also had."""
    found = []
    for now in as_found:
        earlier = same_point(as_left, now)
        if earlier is not None:
            found.append(Movement(earlier, now))
    return found
