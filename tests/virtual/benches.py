"""One piece of work by each procedure: readings made from a known instrument, and how its result is judged."""

from collections.abc import Callable
from typing import NamedTuple

from tests.virtual import references
from tests.virtual.physics import FIXED_POINTS, Pt100, Sprt, slope
from tests.virtual.standards import Cell, Medium, Resistor, Standard, readings

ROOM = {"environment.temperature": "23", "environment.humidity": "55"}
NOT_NEEDED = "The virtual thermometer has no such effect"


class Run(NamedTuple):
    procedure: str
    standards: dict
    entries: dict
    judge: Callable
    """From the result to {place: (stated value less the truth, U)}."""


def _answers(prefix, answer, names):
    return {f"{prefix}.{name}": answer for name in names.split()}


def _near(random, nominal):
    """A bath never stands exactly at its point."""
    return nominal + random.uniform(-0.09, 0.09)


def glass(random, reference=references.thermometer_with_table, bath_width=0.008, fraction=0.2):
    """ĐLVN 303. The eye misjudges the column by up to `fraction` of a division, anew at each visit."""
    link, bath = reference(random), Medium(random, stability=bath_width, uniformity=bath_width)
    errors = {nominal: random.uniform(-0.2, 0.2) for nominal in (0, 10, 20, 30)}
    entries = ROOM | link.entries | {"plan.nominal": [str(nominal) for nominal in errors], "recheck.nominal": "0"}
    entries |= {"thermometer.scale_min": "0", "thermometer.scale_max": "30", "thermometer.division": "0.1"}
    entries |= {"thermometer.reading_fraction": str(fraction), "thermometer.liquid": "mercury"}
    entries |= {"standing_hours": "26", "settling_minutes": "15", "magnification": "6"}
    entries |= _answers("inspection", "pass", "bulb stem capillary scale scale_plate markings")
    entries |= _answers("confirmations", "yes", "power_supply total_immersion immersion order")
    visits = {f"points.{row}": nominal for row, nominal in enumerate(errors)} | {"recheck": 0}
    for path, nominal in visits.items():
        t = _near(random, nominal)
        seen = t + bath.difference(t) + errors[nominal] + 0.1 * random.uniform(-fraction, fraction)
        entries |= {f"{path}.reference": link.read(t, 5), f"{path}.closing": link.read(t, 5)}
        entries[f"{path}.readings"] = readings(random, seen, 0.004, 5, 0.001)

    def judge(result):
        return {p["nominal"]: (p["error"] - errors[p["nominal"]], result["U"]) for p in result["points"]}

    return Run("dlvn-303", link.standards | {"standard.bath": bath}, entries, judge)


def blackbody(random, unit="celsius", indicator_digit=0.001, radiation_digit=0.01):
    """ĐLVN 244, with each standard's U at the limit of Bảng 2."""
    link = references.sensor_with_indicator(random, unit, "standard.indicator", 0.01, 0.008, digit=indicator_digit)
    table = [[30, 0.46], [38, 0.31], [40, -0.28], [50, -0.52]]
    pyrometer = Standard(random, "radiation", 0.015, 0.005, {"resolution": radiation_digit}, corrections=table)
    bath = Medium(random, stability=0.004, uniformity=0.005)
    entries = ROOM | link.entries | {"regime": "periodic", "resolution": "0.01"}
    entries |= {"bath.stability": "0.004", "bath.uniformity": "0.005", "stamp_number": f"V-{random.getrandbits(40)}"}
    entries |= _answers("inspection", "pass", "markings celsius range display")
    entries |= _answers("confirmations", "yes", "radiation_thermometer placement immersion order")
    truths = []
    for row, nominal in enumerate((35.5, 37.0, 41.5)):
        t = _near(random, nominal)
        cavity, error = t + bath.difference(t), random.uniform(-0.015, 0.015)
        radiation = cavity - 0.003  # an emissivity of 0.99995
        truths.append((error, radiation))
        entries[f"points.{row}.reference"] = link.read(t, 10)
        entries[f"points.{row}.readings"] = readings(random, cavity + error, 0.002, 10, 0.01)
        entries[f"points.{row}.radiation"] = readings(random, pyrometer.shows(radiation), 0.003, 3, radiation_digit)

    def judge(result):
        misses = {}
        for point, (error, radiation) in zip(result["points"], truths, strict=True):
            misses[f"error at {point['nominal']}"] = (point["error"] - error, result["U"])
            misses[f"radiation at {point['nominal']}"] = (point["radiation"] - radiation, result["U"])
        return misses

    return Run("dlvn-244", link.standards | {"standard.radiation_thermometer": pyrometer}, entries, judge)


def sprt(random, holds=None, resistor_drift=3e-7, self_heating=0.0012, water_U=0.0005, of_the_limit=1.0):
    """ĐLVN 302; by default each standard's U is at the limit of Bảng 2. `self_heating` is in kelvin at 1 mA."""
    true = Sprt(random.uniform(25.2, 25.8), random.uniform(-2e-4, -1e-4), random.uniform(-2e-5, 0))
    limits = {"Zn": 0.0009, "Sn": 0.0006, "Ga": 0.0006, "Hg": 0.0006}
    cells = {point: Cell(random, point, of_the_limit * U, 0.0002, 0.18) for point, U in limits.items()}
    cells["TPW"] = Cell(random, "TPW", water_U, 0.4 * water_U, 0.26)
    bridge = Standard(random, "bridge", 1e-7, 5e-8, corrections=[[10, 6e-5], [30, 4e-5], [45, -3e-5], [80, -7e-5]])
    resistor = Resistor(random, 25, 25.00213, 1e-6, resistor_drift, temperature_coefficient=2e-6)
    oil = Medium(random, stability=0.01, uniformity=0.01)
    entries = ROOM | {"nominal_resistance": "25", "subranges": "5+8", "readings_in": "ohm" if holds else "ratio"}
    entries |= {"insulation.measured": "8000", "insulation.required": "1000", "reading_interval": "10"}
    entries |= {"anneals.0.temperature": "450", "anneals.0.hours": "4", "bridge_holds": str(holds or "")}
    entries |= _answers("inspection", "pass", "markings sheath")
    entries |= _answers("confirmations", "yes", "power_supply equipment_ranges order preconditioning one_resistor")
    series = {"anneals.0.before": "TPW", "anneals.0.after": "TPW"}
    series |= {"series.FPZn": "Zn", "series.FPSn": "Sn", "series.MPGa": "Ga", "series.TPHg": "Hg"}
    series |= {f"series.TPW{number}": "TPW" for number in (2, 3, 4, 5)}
    for path, point in series.items():
        standard_ohms = resistor.ohms * (1 + 2e-6 * oil.difference(23))
        for key, power in (("i1", 1), ("i2", 2)):
            ratio = bridge.shows(true.ohms(cells[point].temperature + power * self_heating)) / standard_ohms
            entries[f"{path}.{key}"] = readings(random, ratio * (holds or 1), 1.5e-7 * (holds or 1), 30)

    def judge(result):
        misses = {}
        for name, point in result["points"].items():
            R, per_kelvin = true.ohms(FIXED_POINTS[name]), slope(true.ohms, FIXED_POINTS[name])
            misses[f"R at {name}"] = ((point["R"] - R) / per_kelvin, point["U"])
            if name != "TPW":
                misses[f"W at {name}"] = ((point["W"] * true.R_TPW - R) / per_kelvin, point["U"])
        for subrange, t in (("5", -20), ("8", 120), ("8", 330)):
            row = next(row for row in result["subranges"][subrange]["table"] if row["t"] == t)
            misses[f"table at {t}"] = ((row["W"] * true.R_TPW - true.ohms(t)) / slope(true.ohms, t), result["U"])
        return misses

    standards = {f"standard.{point}": cell for point, cell in cells.items()}
    standards |= {"standard.bridge": bridge, "standard.resistor": resistor, "standard.resistor_bath": oil}
    return Run("dlvn-302", standards, entries, judge)


class Item(NamedTuple):
    """What DKD-R 5-1 calibrates: how it is read at a temperature, and the value that its certificate should state."""

    link: references.Link
    truth: Callable


def pt100(random, meter=references.ohmmeter, loop=0.0):
    """With a `loop` it has three wires, one of which is in each reading, in a room that varies by ±3 K."""
    true = Pt100(random.gauss(100, 0.03), random.gauss(3.9083e-3, 2e-6), random.gauss(-5.775e-7, 2e-9), -4.183e-12)
    link = meter(random)
    entries = {"output": "resistance", "sensor.material": "platinum", "sensor.nominal_resistance": "100"}
    entries |= {"connection.wires": "3" if loop else "4", "current": "1"}
    entries |= _answers("waived", NOT_NEEDED, "asymmetry thermal_emf self_heating")
    if loop:
        entries |= {"connection.loop_resistance": str(loop), "connection.leads_in_reading": "1"}
        entries |= {"connection.lead_temperature": "23", "connection.lead_temperature_variation": "3"}

    def read(t, count):
        lead = loop / 2 * (1 + 0.0039 * random.uniform(-3, 3))  # copper
        return link.read(true.ohms(t) + lead, count)

    return Item(references.Link(link.standards, link.entries | entries, read), true.ohms)


def display(random):
    offset, gain = random.uniform(-0.5, 0.5), random.uniform(-0.002, 0.002)

    def read(t, count):
        return readings(random, t - offset - gain * t, 0.002, count, 0.01)

    return Item(references.Link({}, {"output": "temperature", "resolution": "0.01"}, read), lambda t: offset + gain * t)


def transmitter(random):
    zero, span = random.gauss(4, 0.01), random.gauss(16, 0.02)
    table = [[3, 0.031], [10, 0.024], [14, -0.027], [21, -0.043]]
    meter = Standard(random, "ammeter", 0.0008, 0.0005, {"resolution": 0.0001}, corrections=table)
    entries = {"output": "current", "transmitter.temperature_low": "-50", "transmitter.temperature_high": "250"}
    entries |= {"transmitter.output_low": "4", "transmitter.output_high": "20"}

    def milliamperes(t):
        return zero + span * (t + 50) / 300

    def read(t, count):
        return readings(random, meter.shows(milliamperes(t)), 1e-4, count, meter.digit)

    return Item(references.Link({"standard.meter": meter}, entries, read), milliamperes)


def liquid_bath(random):
    return Medium(random, stability=0.004, uniformity=0.006)


def dry_block(random):
    return Medium(random, "dry-block", ranges=[[-50, 50, 0.01, 0.02, 0.008, 0.005], [50, 300, 0.02, 0.05, 0.02, 0.03]])


def _dkd_entries(item, nominals):
    entries = ROOM | item.link.entries | {"target_uncertainty": "0.2", "plan.nominal": [str(t) for t in nominals]}
    entries |= {"coverage": "k2", "automatic_terms": "yes", "confirmations.equilibrium": "yes"}
    entries |= _answers("inspection", "pass", "undamaged markings")
    return entries | _answers("waived", NOT_NEEDED, "insulation ageing immersion hot_insulation hysteresis bath_log")


def _dkd_judge(item):
    def judge(result):
        misses = {p["nominal"]: (p["value"] - item.truth(p["temperature"]), p["U"]) for p in result["points"]}
        for row in (result.get("curve") or {}).get("table", [])[1::3]:
            misses[f"curve at {row['t']}"] = (row["value"] - item.truth(row["t"]), row["U"])
        return misses

    return judge


def comparison(
    random, reference=references.thermometer_with_table, item=pt100, medium=liquid_bath, nominals=(-30, 20, 200), **more
):
    """DKD-R 5-1 in a bath or a block. `more` are further entries."""
    link, item, medium = reference(random), item(random), medium(random)
    entries = _dkd_entries(item, nominals) | link.entries | more
    for row, nominal in enumerate(nominals):
        t = _near(random, nominal)
        entries[f"points.{row}.reference"] = link.read(t, 10)
        entries[f"points.{row}.indication"] = item.link.read(t + medium.difference(t), 10)
    standards = link.standards | item.link.standards | {"standard.bath": medium}
    return Run("dkd-r-5-1", standards, entries, _dkd_judge(item))


def fixed_points(random):
    """DKD-R 5-1 in cells whose certificates give a difference from the defined temperature."""
    item = pt100(random, references.bridge)
    differences = {"TPW": -0.08, "Ga": 0.11, "Sn": -0.19}
    entries, standards = _dkd_entries(item, [FIXED_POINTS[point] for point in differences]), dict(item.link.standards)
    entries["plan.method"] = ["fixed-point"] * len(differences)
    for row, (point, difference) in enumerate(differences.items()):
        cell = standards[f"plan.standard.{row}"] = Cell(random, point, 0.005, 0.003, 0.18, difference)
        entries[f"points.{row}.indication"] = item.link.read(cell.temperature, 10)
    return Run("dkd-r-5-1", standards, entries, _dkd_judge(item))
