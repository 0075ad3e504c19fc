"""The ways to read a temperature and a resistance. Every correction is many times the U that it serves."""

from collections.abc import Callable
from typing import NamedTuple

from tests.virtual.physics import Pt100, Sprt
from tests.virtual.standards import Resistor, Standard, readings

SPRT = Sprt(25.34765, -1.196e-4, -2.795e-5)
WORKING_PT100 = Pt100(100.0372, 3.9121e-3, -5.823e-7, -4.05e-12)
OF_A_THERMOMETER = [[-90, -0.62], [0, 0.41], [60, 0.53], [150, -0.47], [320, -0.94]]
OF_AN_INDICATOR = [[-90, 0.37], [0, -0.33], [60, -0.44], [150, 0.29], [320, 0.58]]
OF_AN_OHMMETER = [[10, 0.081], [60, 0.12], [110, -0.14], [250, -0.23]]
OF_A_BRIDGE = [[10, -8.1e-4], [60, -6.4e-4], [110, 5.5e-4], [250, 7.2e-4]]


class Link(NamedTuple):
    """Standards by their keys, the set-up's answers, and the function from (true value, count) to readings."""

    standards: dict
    entries: dict
    read: Callable


def thermometer_with_table(random, U=0.008, drift=0.004, digit=0.001):
    reference = Standard(random, "thermometer", U, drift, {"resolution": digit}, corrections=OF_A_THERMOMETER)

    def read(t, count):
        return readings(random, reference.shows(t), 0.001, count, digit)

    return Link({"standard.reference": reference}, {"reference_in": "celsius"}, read)


def _bare_sensor(random, sensor, U, drift=0.003, **more):
    if sensor is SPRT:
        curves = [SPRT.curve(-38.8344, 29.7646, subrange=5), SPRT.curve(0, 419.527, subrange=8)]
    else:
        curves = [sensor.curve(-90, 320)]
    return Standard(random, "thermometer", U, drift, curves=curves, **more)


def sensor_with_indicator(
    random, unit="celsius", key="standard.readout", U=0.006, indicator_U=0.006, digit=0.001, with_table=False
):
    """The indicator holds the coefficients, so a table on the same certificate must correct nothing."""
    reference = _bare_sensor(random, SPRT, U, **({"corrections": OF_A_THERMOMETER} if with_table else {}))
    indicator = Standard(random, "indicator", indicator_U, 0.004, {"resolution": digit}, corrections=OF_AN_INDICATOR)

    def read(t, count):
        shown = indicator.shows(reference.shows(t) if not with_table else t - reference.error)
        if unit == "ohm":
            return readings(random, SPRT.ohms(shown), 1e-4, count, digit / 10)
        return readings(random, shown, 0.001, count, digit)

    entries = {"reference_in": unit} | ({"readout_holds_coefficients": "yes"} if with_table else {})
    return Link({"standard.reference": reference, key: indicator}, entries, read)


def table_beside_coefficients(random):
    """The certificate has both, and the display knows nothing of the coefficients."""
    link = thermometer_with_table(random)
    link.standards["standard.reference"].certificate["curves"] = [WORKING_PT100.curve(-90, 320)]
    return link._replace(entries=link.entries | {"readout_holds_coefficients": "no"})


def ohmmeter(random, key="standard.meter"):
    meter = Standard(random, "ohmmeter", 0.003, 0.002, {"resolution": 0.001}, k=2.5, corrections=OF_AN_OHMMETER)
    return Link({key: meter}, {}, lambda ohms, count: readings(random, meter.shows(ohms), 4e-4, count, meter.digit))


def bridge(random, key="standard.meter", holds=None):
    """It shows ratios to its resistor; or ohms, by a value of the resistor that was set in it long ago."""
    meter = Standard(random, "bridge", 1e-5, 8e-6, corrections=OF_A_BRIDGE)
    resistor = Resistor(random, 100, 100.0713, 1.5e-5, 1e-5)

    def read(ohms, count):
        ratio = meter.shows(ohms) / resistor.ohms
        return readings(random, ratio * (holds or 1), 5e-7 * (holds or 1), count)

    entries = {"bridge_holds": str(holds)} if holds else {}
    if key == "standard.meter":
        entries["meter_in"] = "ohm" if holds else "ratio"
    return Link({key: meter, "standard.resistor": resistor}, entries, read)


def _read_through(random, sensor, readout, unit):
    reference = _bare_sensor(random, sensor, 0.006)
    return Link(
        readout.standards | {"standard.reference": reference},
        readout.entries | {"reference_in": unit},
        lambda t, count: readout.read(sensor.ohms(reference.shows(t)), count),
    )


def sensor_with_ohmmeter(random):
    return _read_through(random, WORKING_PT100, ohmmeter(random, "standard.readout"), "ohm")


def sensor_with_bridge(random, holds=None):
    return _read_through(random, SPRT, bridge(random, "standard.readout", holds), "ohm" if holds else "ratio")


def thermometer_with_history(random):
    """Steady at 0 °C and moving at the hot end, far past the maker's figure. It was adjusted two certificates ago."""
    link = thermometer_with_table(random, drift=0.001)
    reference = link.standards["standard.reference"]
    a_year = [0.004, 0.0, -0.006, -0.02, -0.05]
    adjustment = 0.8

    def table(years_earlier, more=0.0):
        return [
            [t, correction - rate * years_earlier + more + random.gauss(0, 0.0005)]
            for (t, correction), rate in zip(OF_A_THERMOMETER, a_year, strict=True)
        ]

    age = reference.certificate["days_ago"] = random.randint(10, 350)
    reference.earlier_certificates = [
        {"days_ago": age + 3 * 365, "U": 0.008, "corrections": table(3, adjustment)},
        {"days_ago": age + 2 * 365, "U": 0.008, "corrections": table(2, adjustment)},
        {"days_ago": age + 365, "U": 0.008, "corrections": table(1), "adjusted": True},
    ]
    reference.earlier_certificates[-1]["as_found"] = table(1, adjustment)
    reference.moved = [[t, rate * age / 365] for (t, _), rate in zip(OF_A_THERMOMETER, a_year, strict=True)]
    return link
