"""A four-channel logger of the sample. One channel is found out of tolerance, adjusted and measured again."""

from random import Random

from calibrations.models import Session
from operations.sample.bench import Bench
from operations.sample.readings import NOT_NEEDED, ROOM, Entries, column, scatter

POINTS = (2, 8, 25)
AS_FOUND = (0.1, -0.2, 0.8, 0.2)  # K, each channel's error
ADJUSTED, AS_LEFT = 2, -0.1  # the third channel, and its error afterwards
ROUNDS = 10
_WAIVED = ("insulation", "ageing", "immersion", "hot_insulation", "hysteresis", "bath_log")


def _point(random: Random, row: int, t: float, errors: dict[int, float]) -> Entries:
    typed = {f"plan.nominal.{row}": str(t)}
    typed |= column(f"points.{row}.reference", scatter(random, t + 0.02, 0.002, ROUNDS), 3)
    for channel, error in errors.items():
        key = f"points.{row}.indication" + (f"_{channel + 1}" if channel else "")
        typed |= column(key, scatter(random, t + error, 0.04, ROUNDS), 1)
    return typed


def draft(bench: Bench) -> Session:
    channels = [{"name": f"CH{n}", "probe": f"ĐĐ-{700 + n}"} for n in range(1, len(AS_FOUND) + 1)]
    instrument = bench.sample.instrument(
        "customer", "dkd-r-5-1", "Bộ ghi nhiệt độ 4 kênh", "GN-4", "GN-4410", sensor="resistance", channels=channels
    )
    typed = ROOM | {f"waived.{check}": NOT_NEEDED for check in _WAIVED}
    typed |= {
        "output": "temperature",
        "resolution": "0,1",
        "target_uncertainty": "0,2",
        "immersion.depth": "150",
        "conformity.tolerance_class": "stated",
        "conformity.tolerance": "0,5",
        "conformity.rule": "simple",
        "adjustment": "Đã chỉnh độ lệch của kênh CH3 một lượng −0,9 °C.",
    }
    for channel in range(len(channels)):
        typed[f"channels.adjusted.{channel}"] = "yes" if channel == ADJUSTED else "no"
    for row, t in enumerate(POINTS):
        typed[f"plan.stage.{row}"] = "before"
        typed |= _point(bench.random, row, t, dict(enumerate(AS_FOUND)))
        typed |= _point(bench.random, row + len(POINTS), t, {ADJUSTED: AS_LEFT})
    return bench.open(instrument, typed)
