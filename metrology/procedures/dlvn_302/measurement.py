"""One series at two currents (§7.3.1.3), brought to ohms at zero current (eq. 9)."""

from typing import NamedTuple

from metrology import its90
from metrology.messages import Message, brief, message
from metrology.procedures.common import check_count
from metrology.procedures.dlvn_302.worksheet import Readings, Worksheet
from metrology.report import Report
from metrology.results.dlvn_302 import SprtFigures
from metrology.series import examine

FEWEST_READINGS = 30  # §7.3.2
PLAUSIBLE_SPREAD = 0.05  # of the nominal resistance; 25.5 Ω thermometers are sold as 25 Ω
MOST_SELF_HEATING = 0.05  # K


class Measurement(NamedTuple):
    n1: int
    n2: int
    R1: float
    R2: float
    s1: float
    s2: float

    @property
    def R(self) -> float:
        return 2 * self.R1 - self.R2


def measure(
    sheet: Worksheet,
    readings: Readings | None,
    point: str,
    place: Message | str,
    field: str,
    report: Report[SprtFigures],
) -> Measurement | None:
    readings = readings or Readings()
    if not readings.i1 and not readings.i2:
        report.missing("readings", f"{field}.i1", message("%(place)s: no readings yet.", place=place))
        return None
    names = {
        key: message("%(place)s at %(current)s mA", place=place, current=mA) for key, mA in (("i1", 1), ("i2", 1.414))
    }
    first = examine(readings.i1, names["i1"], f"{field}.i1", report)
    second = examine(readings.i2, names["i2"], f"{field}.i2", report)
    ohms = 1.0 if sheet.readings_in == "ohm" else sheet.resistor and sheet.resistor.value
    if not first or not second or not ohms:
        return None
    shorter = "i1" if first.n <= second.n else "i2"
    check_count(report, f"{field}.{shorter}", names[shorter], min(first.n, second.n), FEWEST_READINGS, "§7.3.2")
    W_r, slope = its90.reference(its90.FIXED_POINTS[point])
    if cell := sheet.cell(point):
        ohms *= 1 - cell.correction * slope / W_r  # back to the point's defined temperature
    found = Measurement(first.n, second.n, first.mean * ohms, second.mean * ohms, first.s * ohms, second.s * ohms)
    self_heating = (found.R2 - found.R1) / (found.R1 / W_r * slope)
    report.figures["series"][field] = {
        "n1": found.n1,
        "n2": found.n2,
        "R1": found.R1,
        "R2": found.R2,
        "s1": found.s1,
        "s2": found.s2,
        "R": found.R,
        "self_heating": self_heating,
    }
    if sheet.nominal_resistance and abs(found.R1 / (sheet.nominal_resistance * W_r) - 1) > PLAUSIBLE_SPREAD:
        text = message(
            "%(place)s: %(found)s Ω, where about %(expected)s Ω is expected. "
            "Check the fixed point, ohms or ratios, and the decimal mark.",
            place=place,
            found=brief(found.R1),
            expected=brief(sheet.nominal_resistance * W_r, 3),
        )
        report.warning("implausible", f"{field}.i1", text)
    elif self_heating < 0:
        text = message("%(place)s: the resistance is lower at the higher current. Are the two swapped?", place=place)
        report.warning("currents-swapped", f"{field}.i2", text)
    elif self_heating > MOST_SELF_HEATING:
        text = message(
            "%(place)s: the two currents differ by %(kelvin)s K, too much for self-heating. Are both from this point?",
            place=place,
            kelvin=brief(self_heating, 2),
        )
        report.warning("implausible", f"{field}.i2", text)
    if found.R <= 0:
        raise ArithmeticError("no resistance at zero current")
    return found
