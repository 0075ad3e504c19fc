"""Standards with two sides: the record that the product is given, and the true error that only the bench knows."""

import math
from itertools import pairwise

from tests.virtual.physics import FIXED_POINTS, KELVINS_PER_METRE_OF_DEPTH

RELATIVE_KINDS = ("bridge", "resistor")


def between(table, x):
    """A table's value at x: straight lines between its rows, and level beyond its ends."""
    if not table:
        return 0.0
    x = min(max(x, table[0][0]), table[-1][0])
    (low, at_low), (high, at_high) = next(rows for rows in pairwise(table) if x <= rows[1][0])
    return at_low + (at_high - at_low) * (x - low) / (high - low)


class Standard:
    """`facts` and `certificate` are in the API's words. The error is drawn once, and holds for the whole run."""

    def __init__(self, random, kind, U, drift, facts=(), k=2.0, **certificate):
        self.facts = {"kind": kind, "maker_drift": drift, **dict(facts)}
        self.certificate = {"days_ago": 100, "U": U, "k": k, **certificate}
        self.earlier_certificates = []
        self.error = random.gauss(0, U / k) + random.uniform(-drift, drift)
        """What is still to be added to a corrected reading; a fraction of it for a bridge or a resistor."""
        self.moved = []
        """A table of how far it has really drifted since its certificate, where a history says more than the maker."""

    def record(self):
        return self.facts | {"certificates": [*self.earlier_certificates, self.certificate]}

    def shows(self, true):
        """The reading whose true correction brings it to `true`. The table is by reading, hence the passes."""
        reading = true
        for _ in range(5):
            correction = between(self.certificate.get("corrections"), reading) + between(self.moved, reading)
            scale = reading if self.facts["kind"] in RELATIVE_KINDS else 1.0
            reading = true - (correction + self.error) * scale
        return reading

    @property
    def digit(self):
        return self.facts.get("resolution")


class Resistor(Standard):
    def __init__(self, random, nominal, value, U, drift, **facts):
        super().__init__(random, "resistor", U, drift, {"nominal": nominal, **facts}, value=value)
        self.ohms = value * (1 + self.error)


class Cell(Standard):
    def __init__(self, random, point, U, drift, depth, difference=0.0):
        super().__init__(random, "cell", U, drift, {"fixed_point": point, "immersion_depth": depth}, value=difference)
        # The hydrostatic head is no chance error: nobody corrects for it, and it is there in full in every run.
        head = depth * KELVINS_PER_METRE_OF_DEPTH[point]
        self.temperature = FIXED_POINTS[point] + difference + self.error + head


class Medium:
    """A bath or a dry block. Its unevenness stays for the run; its instability is drawn anew at each point."""

    def __init__(self, random, kind="bath", **certificate):
        self.random = random
        self.facts = {"kind": kind}
        self.certificate = {"days_ago": 100, **certificate}
        self.unevenness = [random.uniform(-1, 1) for _ in range(3)]

    def record(self):
        return self.facts | {"certificates": [self.certificate]}

    def difference(self, t):
        """How much warmer the instrument stands than the reference."""
        if "ranges" in self.certificate:
            stability, *widths = next(row[2:] for row in self.certificate["ranges"] if row[0] <= t <= row[1])
        else:
            stability, widths = self.certificate["stability"], [self.certificate["uniformity"]]
        uneven = math.fsum(width * share for width, share in zip(widths, self.unevenness, strict=False))
        return uneven + self.random.uniform(-stability, stability)


def readings(random, shown, noise, count, digit=None):
    """What is written down: the shown value with its noise, rounded to the display's last digit."""
    values = [random.gauss(shown, noise) for _ in range(count)]
    if digit:
        values = [round(value / digit) * digit for value in values]
    return [f"{value:.10f}" for value in values]
