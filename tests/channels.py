"""A four-channel logger at three points. CH3 is found out of its ±0.5 K, adjusted, and measured again."""

from operations.sample.readings import NOT_NEEDED, ROOM, column

CHANNELS = [{"name": f"CH{n}", "probe": f"PRB-{100 + n}"} for n in range(1, 5)]
POINTS = (-20, 5, 40)
AS_FOUND = {"CH1": 0.1, "CH2": -0.2, "CH3": 0.9, "CH4": 0.3}  # K, by which the display is off the nominal point
AS_LEFT = AS_FOUND | {"CH3": -0.1}
ADJUSTMENT = "Offset of CH3 changed by -1.0 K in the logger's menu."
ROUNDS = 10
SET_UP = ROOM | {
    "output": "temperature",
    "sensor.kind": "resistance",
    "resolution": "0,1",
    "target_uncertainty": "0,2",
    "conformity.tolerance_class": "stated",
    "conformity.tolerance": "0,5",
    "conformity.rule": "simple",
}
WAIVED = ("insulation", "ageing", "immersion", "hot_insulation", "hysteresis", "bath_log")


def key_of(row, name):
    return f"points.{row}.indication" + ("" if name == "CH1" else f"_{name[-1]}")


def reference_at(t):
    return [t + 0.021 + 0.002 * (n % 3) for n in range(ROUNDS)]


def shown(name, t, error):
    """The last digit flickers up in as many rounds as the channel's number, so each channel has its own U."""
    return [round(t + error + 0.1 * (n < int(name[-1])), 1) for n in range(ROUNDS)]


def _point(row, t, errors):
    entries = {f"plan.nominal.{row}": str(t)} | column(f"points.{row}.reference", reference_at(t), 3)
    for name, error in errors.items():
        entries |= column(key_of(row, name), shown(name, t, error), 1)
    return entries


def logger(adjusted=True, drift=0.0):
    """The entries. `drift` is added to every channel's error; without the adjustment CH3 stays out of tolerance."""
    entries = SET_UP | {f"waived.{check}": NOT_NEEDED for check in WAIVED} | {"immersion.depth": "150"}
    for row, channel in enumerate(CHANNELS):
        entries |= {f"channels.name.{row}": channel["name"], f"channels.probe.{row}": channel["probe"]}
    for row, t in enumerate(POINTS):
        entries |= _point(row, t, {name: error + drift for name, error in AS_FOUND.items()})
    if adjusted:
        entries["adjustment"] = ADJUSTMENT
        for row, name in enumerate(AS_FOUND):
            entries[f"channels.adjusted.{row}"] = "yes" if name == "CH3" else "no"
        for row, t in enumerate(POINTS):
            entries[f"plan.stage.{row}"] = "before"
            entries |= _point(row + len(POINTS), t, {"CH3": AS_LEFT["CH3"] + drift})
    return entries


def logger_draft(lab, instrument=None, **options):
    """A draft that is ready to submit; `lab.finish(draft).certificate` is its certificate."""
    instrument = instrument or lab.instrument("dkd-r-5-1", name="Logger", channels=CHANNELS)
    return lab.open(instrument, logger(**options))
