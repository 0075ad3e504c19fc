"""The corrections of §8.4 that every stated value gets: each point's, and the ice point's."""

from metrology.procedures.dkd_r_5_1.points import MeasuredPoint
from metrology.procedures.dkd_r_5_1.worksheet import Connection, SelfHeating, Worksheet


def slope_near(points: list[MeasuredPoint], value: float) -> float:
    """The size of the sensitivity where a check was made: at the point whose indication is nearest."""
    nearest = min(points, key=lambda point: abs(point.indication.as_read - value))
    return abs(nearest.slope)


def leads_in_series(connection: Connection) -> float:
    """The ohms of a two- or three-wire sensor's leads that the meter saw."""
    loop = connection.loop_resistance or 0.0
    return loop if connection.wires == 2 else loop * connection.leads_in_reading / 2


def lead_correction(sheet: Worksheet) -> float:
    """What to add to a reading for its leads. Only on three wires are they taken out by calculation."""
    if sheet.unit == "Ω" and sheet.connection and sheet.connection.wires == 3:
        return -leads_in_series(sheet.connection)
    return 0.0


def rise_per_square_milliampere(test: SelfHeating) -> float:
    return (test.value_2 - test.value_1) / (test.current_2**2 - test.current_1**2)


def self_heating_at(reading: float, sheet: Worksheet, points: list[MeasuredPoint]) -> float:
    """The kelvins by which the measuring current warms the sensor at that reading, with the sign of the output's rise.

    The warming goes with I²·R (§8.4.5).
    """
    test = sheet.self_heating
    assert test
    current = sheet.current or test.current_1
    in_the_test = rise_per_square_milliampere(test) * current**2 / slope_near(points, test.value_1)
    power = reading / test.value_1 if sheet.unit == "Ω" else 1.0
    return in_the_test * power
