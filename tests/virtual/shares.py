"""Runs a set-up many times through the chain and the calculation, and counts how often ±U holds the truth."""

import math
from collections import Counter
from dataclasses import dataclass, field
from random import Random

import metrology
from calibrations.entry.inputs import Inputs
from calibrations.procedures import PROCEDURES
from metrology.chain import Figures
from tests.virtual.set_ups import SET_UPS

LEAST_SHARE, FULL_COUNT = 0.94, 2000
NORMAL_SHARE = 0.9545  # of k = 2
UNITS = {"bridge": "Ω", "resistor": "Ω", "ohmmeter": "Ω", "ammeter": "mA"}


def drawn(name, seed):
    return SET_UPS[name](Random(f"{name} {seed}"))


def cells_of(entries):
    """The entries with each list spread over its rows."""
    cells = {}
    for key, text in entries.items():
        cells |= {f"{key}.{row}": cell for row, cell in enumerate(text)} if isinstance(text, list) else {key: text}
    return {key: text for key, text in cells.items() if text}


def _figures(number, standard):
    facts = standard.facts | standard.certificate
    del facts["days_ago"]
    facts |= {"drift": facts.get("maker_drift"), "range_unit": UNITS.get(facts["kind"], "°C")}
    return Figures(standard=number, certificate=number, name=facts["kind"], serial=str(number), **facts)


def result_of(run):
    """The run's result, with no database. Nothing may stop it."""
    standards = {key: _figures(number, standard) for number, (key, standard) in enumerate(run.standards.items(), 1)}
    chosen = {key: str(figures.standard) for key, figures in standards.items()}
    procedure, inputs = PROCEDURES[run.procedure], Inputs(cells_of(run.entries) | chosen, standards)
    inputs.validate(procedure.layout(inputs))
    built = procedure.assemble(inputs, None)
    assert not inputs.errors and not built.problems, (inputs.errors, built.problems)
    return metrology.evaluate(built.worksheet)


@dataclass
class Tally:
    runs: int = 0
    warned: int = 0
    held: Counter = field(default_factory=Counter)
    judged: Counter = field(default_factory=Counter)
    squares: float = 0.0

    def add(self, run, result):
        self.runs += 1
        self.warned += any(finding["code"] == "budget-short" for finding in result["findings"])
        for place, (miss, U) in run.judge(result).items():
            self.judged[place] += 1
            self.held[place] += abs(miss) <= U
            self.squares += (2 * miss / U) ** 2

    @property
    def share(self):
        return self.held.total() / self.judged.total()

    @property
    def worst(self):
        """The lowest share of any one place, and that place."""
        return min((self.held[place] / count, str(place)) for place, count in self.judged.items())

    @property
    def spread(self):
        """The misses' root mean square over u. It is 1 for a budget that is neither short nor padded."""
        return math.sqrt(self.squares / self.judged.total())

    def __str__(self):
        share, place = self.worst
        return (
            f"{self.runs} runs, {self.share:.1%} in all, {share:.1%} at worst ({place}), "
            f"misses {self.spread:.2f} u, {self.warned / self.runs:.1%} warned"
        )


def tally(name, count, spoil=None):
    """`spoil` may falsify each run's records after its readings are made."""
    found = Tally()
    for seed in range(count):
        run = drawn(name, seed)
        if spoil:
            spoil(run)
        found.add(run, result_of(run))
    return found


def least_share(count):
    """The share that one place of a sound budget misses once in 10,000 tries: there are a hundred places."""
    chance = 0.0
    for held in range(count + 1):
        ways = math.lgamma(count + 1) - math.lgamma(held + 1) - math.lgamma(count - held + 1)
        chance += math.exp(ways + held * math.log(NORMAL_SHARE) + (count - held) * math.log(1 - NORMAL_SHARE))
        if chance > 1e-4:
            break
    return held / count
