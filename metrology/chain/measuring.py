"""The one door into the chain, and the guard that no link is forgotten."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from metrology.chain.figures import CELL, DRY_BLOCK, RESISTOR, Figures
from metrology.chain.ledger import Ledger, Source
from metrology.chain.links import Measurement, Part, Route, Term
from metrology.chain.meters import measure_with_meter
from metrology.chain.thermometers import measure_with_thermometer
from metrology.its90 import FIXED_POINTS
from metrology.messages import Message, message, translatable
from metrology.procedures.dlvn_302.uncertainty import IMMERSION_COEFFICIENTS

OF_CELL = (translatable("Fixed-point cell"), translatable("Drift of the cell"), "")
OF_A_MEDIUM = {
    "stability": translatable("Stability ±"),
    "uniformity": translatable("Uniformity ±"),
    "axial": translatable("Axial uniformity ±"),
    "radial": translatable("Radial uniformity ±"),
    "loading": translatable("Loading ±"),
}
_LACKING: dict[str, Message | str] = {
    "calibration": "U",
    "drift": message("drift"),
    "immersion": message("immersion depth"),
}


class Chain:
    """The standards of one piece of work, by the keys under which they were chosen. It changes none of them."""

    def __init__(self, standards: Mapping[str, Figures]) -> None:
        self._ledger = Ledger(standards)
        self._terms: list[Term] = []
        self._taken: set[tuple[str, Part]] = set()

    def measure(
        self, route: Route, readings: Sequence[float] = (), nominal: float = 0.0, *, kelvins_per_unit: float = 1.0
    ) -> Measurement:
        """A quantity's correction and the terms of all its links, with every range checked.

        A temperature needs its `nominal` point. `kelvins_per_unit` brings a meter's terms to a budget in kelvin.
        """
        sensor = self._ledger.use(route.sensor)
        if not route.sensor:
            measured = measure_with_meter(self._ledger, route, list(readings))
            measured = replace(measured, terms=[replace(t, sensitivity=kelvins_per_unit) for t in measured.terms])
        elif sensor is None:
            self._ledger.use(route.readout)
            measured = Measurement(readings=list(readings), place=nominal)
        elif sensor.kind == CELL:
            measured = self._in_a_cell(route.sensor, sensor)
        else:
            measured = measure_with_thermometer(self._ledger, route, list(readings), nominal)
        self._terms += measured.terms
        return measured

    def _in_a_cell(self, key: str, cell: Figures) -> Measurement:
        defined, correction = FIXED_POINTS[cell.fixed_point], (cell.value or 0.0) + cell.offset
        terms = self._ledger.terms(key, OF_CELL, defined, correction)
        self._ledger.note(key, translatable("Difference from the defined temperature"), cell.value, "K")
        self._ledger.note(key, translatable("Immersion depth"), cell.immersion_depth, "m", origin="")
        head = cell.immersion_depth and cell.immersion_depth * abs(IMMERSION_COEFFICIENTS[cell.fixed_point])
        name = translatable("Hydrostatic head")
        terms.append(Term(key=key, part="immersion", name=name, figure=head, source=cell.serial))
        return Measurement(readings=[], place=defined, correction=correction, terms=terms)

    def medium(self, key: str, t: float | None = None) -> dict[str, Any] | None:
        """The figures of a bath, furnace or dry block at t, in a worksheet's form; without t, its worst."""
        medium = self._ledger.use(key)
        if medium is None:
            return None
        if t is not None:
            self._ledger.check_range(key, t)
        figures = medium.bath(t)
        for name in figures.keys() & OF_A_MEDIUM.keys():
            if figures[name] is None and medium.kind == DRY_BLOCK and medium.certificate:
                self._ledger.refuse_for_lack_of(key, message(OF_A_MEDIUM[name]))
        for name, label in OF_A_MEDIUM.items():
            self._ledger.note(key, label, figures.get(name), "K", at=t if medium.ranges else None)
        return figures

    def attend(self, key: str, *used_at: float) -> Figures | None:
        """A standard that gives no figure to the result, such as a megohmmeter. Its range is checked."""
        standard = self._ledger.use(key)
        if standard:
            for x in used_at:
                self._ledger.check_range(key, x)
        return standard

    def take(self, terms: Iterable[Term]) -> list[Term]:
        """The same terms, now counted as part of the budget. One whose figure is not on record stops the work."""
        taken = list(terms)
        for term in taken:
            self._taken.add((term.key, term.part))
            if term.figure is None:
                self._ledger.refuse_for_lack_of(term.key, _LACKING[term.part])
        return taken

    def take_largest(self, key: str, *parts: Part) -> dict[str, Any] | None:
        """A standard's calibration and drift where each is largest, for a budget with one row for the whole range."""
        standard = self._ledger.use(key)
        if standard is None:
            return None
        figures = standard.drifting() if "drift" in parts else standard.certified()
        for part in parts:
            terms = self.take(term for term in self._terms if (term.key, term.part) == (key, part))
            largest = max(terms, key=lambda term: term.figure or 0.0, default=None)
            if largest and part == "calibration":
                figures["U"] = largest.figure
            elif largest and part == "drift":
                figures |= {"drift": largest.figure, "drift_source": largest.source}
        return figures

    def hand_over(self) -> None:
        """The technician types the standards' terms instead, so the chain's are neither missed nor cited."""
        self._taken |= {(term.key, term.part) for term in self._terms}
        self._ledger.sources.clear()

    def left_out(self) -> list[dict[str, Any]]:
        """The largest of each term that no budget took, as a worksheet's `left_out`."""
        largest: dict[tuple[str, Part], Term] = {}
        for term in sorted(self._terms, key=lambda term: term.u):
            if term.u and (term.key, term.part) not in self._taken:
                largest[term.key, term.part] = term
        return [{"name": term.name, "u": term.u} for term in largest.values()]

    def spare(self) -> set[str]:
        """The keys of resistors that are chosen, but have no bridge to serve."""
        unused = self._ledger.standards.keys() - self._ledger.used
        return {key for key in unused if self._ledger.standards[key].kind == RESISTOR}

    def problems(self) -> dict[str, Message]:
        """What stops the work, by a standard's key. Once anything is measured, every chosen standard must serve."""
        problems = dict(self._ledger.problems)
        forgotten = self._ledger.standards.keys() - self._ledger.used - self.spare()
        for key in forgotten if self._terms else ():
            name = str(self._ledger.standards[key])
            problems[key] = message("%(standard)s is chosen, but no result passes through it.", standard=name)
        return problems

    def cautions(self) -> dict[str, Message]:
        return dict(self._ledger.cautions)

    def sources(self) -> list[Source]:
        """Each figure that was taken from a standard, and where it came from."""
        return list(self._ledger.sources)
