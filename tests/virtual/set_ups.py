"""The virtual laboratory's set-ups by name. Each is a function from a seeded `Random` to a `Run`."""

from functools import partial

from tests.virtual import references
from tests.virtual.benches import (
    blackbody,
    comparison,
    display,
    dry_block,
    fixed_points,
    glass,
    pt100,
    sprt,
    transmitter,
)
from tests.virtual.references import (
    sensor_with_bridge,
    sensor_with_indicator,
    sensor_with_ohmmeter,
    thermometer_with_table,
)

_GOOD_CELLS = partial(sprt, water_U=0.0001, of_the_limit=0.5)
_IN_OHMS = partial(sensor_with_indicator, unit="ohm")
_HELD_VALUE = partial(sensor_with_bridge, holds=100.0)

SOUND = {
    "302 ratios": _GOOD_CELLS,
    "302 ohms by a held value": partial(_GOOD_CELLS, holds=25.0),
    "303 table": glass,
    "303 indicator in °C": partial(glass, reference=sensor_with_indicator),
    "303 bridge ratios": partial(glass, reference=sensor_with_bridge),
    "244 indicator in °C": blackbody,
    "244 indicator in ohms": partial(blackbody, unit="ohm"),
    "dkd table, three wires": partial(comparison, item=partial(pt100, loop=1.6)),
    "dkd indicator in °C, display": partial(comparison, reference=sensor_with_indicator, item=display),
    "dkd indicator in ohms, transmitter": partial(comparison, reference=_IN_OHMS, item=transmitter),
    "dkd ohmmeter, dry block": partial(comparison, reference=sensor_with_ohmmeter, medium=dry_block),
    "dkd bridge ratios": partial(comparison, reference=sensor_with_bridge),
    "dkd held value": partial(comparison, reference=_HELD_VALUE, item=display),
    "dkd coefficients held, table unused": partial(
        comparison, reference=partial(sensor_with_indicator, with_table=True), item=display
    ),
    "dkd coefficients unused, item on a bridge": partial(
        comparison,
        reference=references.table_beside_coefficients,
        item=partial(pt100, meter=partial(references.bridge, holds=100.0)),
    ),
    "dkd fixed points": fixed_points,
    "dkd curve": partial(comparison, nominals=(-80, -40, 0, 100, 200), curve="callendar-van-dusen"),
}
"""Standards that meet the procedure's limits, and whose left-out terms are small."""

SHORT = {
    "302 all at the limits": sprt,
    "302 only the water cell good": partial(sprt, water_U=0.0001),
    "302 drifting resistor": partial(_GOOD_CELLS, resistor_drift=5e-6),
    "302 little self-heating": partial(_GOOD_CELLS, self_heating=0.0003),
    "303 drifting reference": partial(glass, reference=partial(thermometer_with_table, U=0.01, drift=0.05)),
    "303 all at the limits": partial(
        glass, reference=partial(thermometer_with_table, U=0.01, drift=0.015), bath_width=0.01, fraction=0.1
    ),
    "244 coarse indicator": partial(blackbody, indicator_digit=0.1),
}
"""Standards that meet the procedure's limits too, but its printed budget omits much: runs must be warned."""

SET_UPS = SOUND | SHORT
