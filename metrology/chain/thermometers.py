"""A temperature by comparison: the reference thermometer's link, and that of what it is read with."""

from dataclasses import replace
from statistics import fmean

from metrology.chain.figures import FAR_BEYOND_A_CURVE, INDICATOR, Figures
from metrology.chain.history import function_is_unknown
from metrology.chain.ledger import Ledger
from metrology.chain.links import Measurement, Route, Term
from metrology.chain.meters import meter_terms, ohms_per_reading
from metrology.curves.characteristic import temperature_of
from metrology.curves.plausibility import COLDEST_WITHOUT_SUBRANGE, problems_of
from metrology.limits import above
from metrology.messages import message, translatable
from metrology.procedures.common import BATH_OFFSET

OF_REFERENCE = (
    translatable("Calibration of the reference"),
    translatable("Drift of the reference"),
    translatable("Resolution of the reference"),
)
OF_READOUT = (
    translatable("Calibration of the readout"),
    translatable("Drift of the readout"),
    translatable("Resolution of the readout"),
)


def place_of(nominal: float, t: float) -> float:
    """Where range, scope and a bath's figures are taken: at the nominal point, unless the bath stood well off it."""
    return t if above(abs(t - nominal), BATH_OFFSET) else nominal


def _goes_by_curve(ledger: Ledger, route: Route, sensor: Figures) -> bool:
    """Whether the certificate's coefficients make the temperature. If they do, its table must not correct it again."""
    if route.shows != "own-unit":
        if sensor.certificate and not sensor.curves:
            ledger.refuse(route.sensor, message("The reference's certificate has no coefficients. Read it in °C."))
        return True
    if sensor.curves and sensor.corrections:
        if route.readout_holds_coefficients is None:
            text = message("Its certificate has both coefficients and a table. Say whether the readout holds them.")
            ledger.refuse(route.sensor, text)
        return bool(route.readout_holds_coefficients)
    if sensor.certificate and not sensor.curves and not sensor.corrections:
        ledger.cautions[route.sensor] = message("Its certificate lists no corrections, so none is applied.")
    return bool(sensor.curves)


def _check_curves(ledger: Ledger, route: Route, sensor: Figures, place: float) -> None:
    for curve in sensor.curves:
        for problem in problems_of(curve):
            text = message("%(standard)s: %(problem)s A manager can correct it.", standard=str(sensor), problem=problem)
            ledger.refuse(route.sensor, text)
    serving = sensor.curve_at(place)
    if serving is None:
        if sensor.curves:
            ledger.refuse_at(route.sensor, place)
    elif function_is_unknown(serving, place, sensor.in_house):
        text = message(
            "%(standard)s can't serve below %(limit)s °C until a manager has named its coefficients' sub-range.",
            standard=str(sensor),
            limit=COLDEST_WITHOUT_SUBRANGE,
        )
        ledger.refuse(route.sensor, text)


def _shown_temperature(sensor: Figures, route: Route, readings: list[float], nominal: float) -> float:
    """The mean reading in °C, before any correction; the nominal point while the readings give none."""
    if not readings:
        return nominal
    if route.shows == "own-unit":
        return fmean(readings)
    try:
        return temperature_of(fmean(readings), sensor.curves, FAR_BEYOND_A_CURVE)
    except ArithmeticError:
        return nominal  # the calculation names the readings that no curve holds


def _through_an_ohmmeter(
    ledger: Ledger, route: Route, sensor: Figures, shown: float
) -> tuple[float | None, list[Term]]:
    """The correction in kelvin and the terms of an ohmmeter or a bridge, at the resistance that gives `shown`."""
    curve = sensor.curve_at(shown, FAR_BEYOND_A_CURVE)
    if curve is None:
        if sensor.certificate and not sensor.curves:
            text = message("Without the reference's coefficients, ohms can't be turned into kelvins.")
            ledger.refuse(route.readout, text)
        return None, []
    R, slope = curve.at(shown)
    ohms, terms = meter_terms(ledger, route, R, OF_READOUT)
    # The slope half-way through the correction turns it into kelvins even where the curve bends as a thermistor's.
    slope = curve.at(shown + (ohms or 0.0) / slope / 2)[1]
    in_kelvin = [replace(term, sensitivity=1 / slope) for term in terms]
    return None if ohms is None else ohms / slope, in_kelvin


def measure_with_thermometer(ledger: Ledger, route: Route, readings: list[float], nominal: float) -> Measurement:
    sensor, readout = ledger.standards[route.sensor], ledger.use(route.readout)
    by_curve = _goes_by_curve(ledger, route, sensor)
    if by_curve and sensor.curves and readout is None and route.readout:
        text = message("%(standard)s is a bare sensor. Choose what it is read with.", standard=str(sensor))
        ledger.refuse(route.readout, text)
    scale = ohms_per_reading(ledger, route)
    readings = [scale * reading for reading in readings] if scale else []
    shown = _shown_temperature(sensor, route, readings, nominal)

    of_sensor = ledger.correction(route.sensor, shown, by_curve)
    of_readout: float | None = 0.0
    readout_terms: list[Term] = []
    if readout and readout.kind == INDICATOR:
        of_readout = ledger.correction(route.readout, shown)
    elif readout:
        try:
            of_readout, readout_terms = _through_an_ohmmeter(ledger, route, sensor, shown)
        except ArithmeticError:
            of_readout = None
            ledger.refuse_at(route.sensor, shown)
    place = place_of(nominal, shown + (of_sensor or 0.0) + (of_readout or 0.0))

    if by_curve:
        _check_curves(ledger, route, sensor, place)
    ledger.check_range(route.sensor, place)
    if readout and readout.kind == INDICATOR:
        ledger.check_range(route.readout, place)
        readout_terms = ledger.terms(route.readout, OF_READOUT, place, of_readout)

    # There is one display, so one resolution: the readout's where it has one.
    has_own_display = route.shows == "own-unit" and not (by_curve and readout and readout.resolution)
    names = OF_REFERENCE if has_own_display else (OF_REFERENCE[0], OF_REFERENCE[1], "")
    return Measurement(
        readings=readings,
        scale=scale or 1.0,
        place=place,
        correction=None if of_sensor is None or of_readout is None else of_sensor + of_readout,
        terms=ledger.terms(route.sensor, names, place, of_sensor, by_curve=by_curve) + readout_terms,
        curves=[] if route.shows == "own-unit" else sensor.curves,
    )
