"""The chain's book-keeping: which standards served, each figure taken from them, and what is wrong."""

from collections.abc import Mapping
from typing import NamedTuple

from metrology.chain.figures import Figures
from metrology.chain.links import Term
from metrology.messages import Message, brief, message, translatable

CORRECTION = translatable("Correction")


class Source(NamedTuple):
    """One figure that was taken from a standard. `at` is None where it holds for the whole range."""

    standard: str
    figure: str
    at: float | None
    at_unit: str
    value: float
    unit: str
    k: float | None
    origin: str


class Ledger:
    def __init__(self, standards: Mapping[str, Figures]) -> None:
        self.standards = standards
        self.used: set[str] = set()
        self.problems: dict[str, Message] = {}
        """By a standard's key, the first thing that stops the work."""
        self.cautions: dict[str, Message] = {}
        self.sources: dict[Source, None] = {}
        """An ordered set."""

    def use(self, key: str) -> Figures | None:
        """The standard chosen under a key, which from now on counts as having served."""
        self.used.add(key)
        return self.standards.get(key)

    def refuse(self, key: str, problem: Message) -> None:
        self.problems.setdefault(key, problem)

    def refuse_at(self, key: str, x: float) -> None:
        standard = self.standards[key]
        where = message("%(value)s %(unit)s", value=brief(x, 6), unit=standard.range_unit)
        text = message("%(standard)s is not calibrated for use at %(where)s.", standard=str(standard), where=where)
        self.refuse(key, text)

    def refuse_for_lack_of(self, key: str, figure: Message | str) -> None:
        text = message(
            "%(standard)s has no %(figure)s on record. A manager can add it.",
            standard=str(self.standards[key]),
            figure=figure,
        )
        self.refuse(key, text)

    def check_range(self, key: str, x: float) -> None:
        if not self.standards[key].is_in_range(x):
            self.refuse_at(key, x)

    def note(
        self,
        key: str,
        figure: str,
        value: float | None,
        unit: str,
        *,
        at: float | None = None,
        k: float | None = None,
        origin: str | None = None,
    ) -> None:
        """Write down a figure, for the record. Its origin is the certificate unless another is named."""
        if value is not None:
            standard = self.standards[key]
            place = None if at is None else brief(at, 6)
            origin = standard.number if origin is None else origin
            self.sources[Source(str(standard), figure, place, standard.range_unit, value, unit, k, origin)] = None

    def correction(self, key: str, reading: float, by_curve: bool = False) -> float | None:
        """What a standard's certificate adds to a reading, in the standard's unit; None if it can't say."""
        standard = self.standards[key]
        correction = standard.correction_at(reading, by_curve)
        if correction is None:
            self.refuse_at(key, reading)
        elif standard.corrections and not by_curve:
            self.note(key, CORRECTION, correction, standard.unit, at=reading)
        return correction if standard.certificate else None

    def terms(
        self,
        key: str,
        names: tuple[str, str, str],
        x: float,
        correction: float | None,
        *,
        by_curve: bool = False,
    ) -> list[Term]:
        """A standard's calibration, drift and resolution at x, under these names. An empty name leaves one out."""
        standard = self.standards[key]
        if not standard.certificate:
            return []
        U = standard.U_at(x)
        drift, origin = standard.drift_at(x, by_curve)
        U_varies = bool(standard.ranges or standard.U_relative)
        drift_varies = any(width is not None for _at, width in (*standard.table_drifts, *standard.curve_drifts))
        self.note(
            key, translatable("Expanded uncertainty U"), U, standard.unit, at=x if U_varies else None, k=standard.k
        )
        self.note(key, translatable("Drift ±"), drift, standard.unit, at=x if drift_varies else None, origin=origin)

        scale = abs(x) if standard.is_relative else 1.0
        terms = [
            Term(
                key=key,
                part="calibration",
                name=names[0],
                figure=U,
                source=standard.source,
                k=standard.k,
                scale=scale,
                correction=correction or 0.0,
            ),
            Term(
                key=key,
                part="drift",
                name=names[1],
                figure=drift,
                source=f"{standard.serial} · {origin}",
                scale=scale,
            ),
        ]
        if standard.resolution and names[2]:
            unit = standard.range_unit.replace("°C", "K")
            self.note(key, translatable("Resolution"), standard.resolution, unit, origin="")
            half = standard.resolution / 2
            terms.append(Term(key=key, part="resolution", name=names[2], figure=half, source=standard.serial))
        return terms
