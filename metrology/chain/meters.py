"""An electrical reading: the meter's own link, and behind a bridge its standard resistor's."""

from statistics import fmean

from metrology.chain.figures import BRIDGE
from metrology.chain.ledger import Ledger
from metrology.chain.links import Measurement, Route, Term
from metrology.messages import message, translatable

OF_METER = (
    translatable("Calibration of the meter"),
    translatable("Drift of the meter"),
    translatable("Resolution of the meter"),
)
OF_RESISTOR = (translatable("Standard resistor"), translatable("Drift of the standard resistor"), "")
MOST_RESCALING = 0.001  # a standard resistor lies far closer than this to any value that a bridge holds for it


def _is_bridge(ledger: Ledger, route: Route) -> bool:
    readout = ledger.standards.get(route.readout)
    return readout is not None and readout.kind == BRIDGE


def _resistors_value(ledger: Ledger, route: Route) -> float | None:
    """The certified value in ohms; None, with the problem noted, if there is none."""
    resistor = ledger.use(route.resistor)
    if resistor is None:
        ledger.refuse(route.resistor, message("Choose the standard resistor: its certified value gives the ohms."))
        return None
    if resistor.certificate and resistor.value is None:
        ledger.refuse_for_lack_of(route.resistor, message("certified value"))
    ledger.note(route.resistor, translatable("Certified value"), resistor.value, "Ω")
    return resistor.value


def ohms_per_reading(ledger: Ledger, route: Route) -> float | None:
    """The resistor's certified value for a bridge's ratios, else 1; None while ratios can't be turned into ohms."""
    if route.shows != "ratio":
        return 1.0
    if route.readout in ledger.standards and not _is_bridge(ledger, route):
        ledger.refuse(route.readout, message("Only a bridge gives ratios."))
        return None
    return _resistors_value(ledger, route)


def _rescaling(ledger: Ledger, route: Route) -> float:
    """The relative correction from the resistor's value that the bridge holds to its certified one."""
    if route.bridge_holds is None or route.shows == "ratio":
        return 0.0
    value = _resistors_value(ledger, route)
    if value is None:
        return 0.0
    rescaling = value / route.bridge_holds - 1
    if abs(rescaling) > MOST_RESCALING:
        text = message(
            "The bridge holds %(held)s Ω, but this resistor has %(value)s Ω. Is it the right one?",
            held=route.bridge_holds,
            value=value,
        )
        ledger.refuse(route.resistor, text)
        return 0.0
    ledger.note(route.resistor, translatable("Value held by the bridge"), route.bridge_holds, "Ω", origin="")
    return rescaling


def meter_terms(ledger: Ledger, route: Route, x: float, names: tuple[str, str, str]) -> tuple[float | None, list[Term]]:
    """The correction to the reading x, and the terms of the meter and its resistor, all in the meter's unit."""
    meter = ledger.standards[route.readout]
    ledger.check_range(route.readout, x)
    correction = ledger.correction(route.readout, x)
    if correction is not None and meter.is_relative:
        correction *= x
    terms = ledger.terms(route.readout, names, x, correction)
    if meter.kind != BRIDGE:
        return correction, terms

    rescaling = _rescaling(ledger, route)
    resistor = ledger.use(route.resistor)
    if resistor is None:
        ledger.cautions[route.resistor] = message("None is chosen, so the bridge's own U must cover its resistor.")
        return correction, terms
    of_resistor = (rescaling + resistor.offset) * x
    terms += ledger.terms(route.resistor, OF_RESISTOR, x, of_resistor)
    return None if correction is None else correction + of_resistor, terms


def measure_with_meter(ledger: Ledger, route: Route, readings: list[float]) -> Measurement:
    meter = ledger.use(route.readout)
    if _is_bridge(ledger, route):
        ledger.use(route.resistor)
    scale = ohms_per_reading(ledger, route)
    if scale is None:
        return Measurement(readings=[])
    readings = [scale * reading for reading in readings]
    if meter is None or not readings:
        return Measurement(readings=readings, scale=scale)
    correction, terms = meter_terms(ledger, route, fmean(readings), OF_METER)
    return Measurement(readings=readings, scale=scale, correction=correction, terms=terms)
