"""More cases like those in `cases/`. Each expected figure is worked here from the rules, with the own physics."""

import math

from tests.virtual.physics import Pt100, Sprt

STOPPED = {"stopped": True}
BATH = {"kind": "bath", "certificates": [{"days_ago": 100, "stability": 0.003, "uniformity": 0.004}]}
OHMMETER = {"kind": "ohmmeter", "maker_drift": 0.0002, "certificates": [{"days_ago": 100, "U": 0.0004}]}
PT100 = Pt100(100.0372, 3.9121e-3, -5.823e-7, -4.05e-12)
TABLE = [[0, 0.2], [100, -0.1], [200, -0.4]]
CASES = {}


def standard(kind, *certificates, **facts):
    """Its certificates are a year apart, and the last is 100 days old."""
    ages = range(100 + 365 * (len(certificates) - 1), 0, -365)
    dated = [{"days_ago": age, "U": 0.01} | figures for age, figures in zip(ages, certificates, strict=True)]
    return {"kind": kind, "maker_drift": 0.002, "certificates": dated, **facts}


def case(name, expected, reference, shown, *, readout=None, bath=BATH, resistor=None, **entries):
    """A display by DKD-R 5-1, with no scatter. `shown` is the reference's reading at each nominal point."""
    entries = {"reference_in": "celsius", "output": "temperature", "resolution": "0", **entries}
    entries |= {"environment.temperature": "23", "environment.humidity": "55", "target_uncertainty": "0.5"}
    entries |= {"inspection.undamaged": "pass", "inspection.markings": "pass", "confirmations.equilibrium": "yes"}
    for check in ("insulation", "ageing", "immersion", "hot_insulation", "hysteresis", "bath_log"):
        entries[f"waived.{check}"] = "Not part of this case"
    entries["plan.nominal"] = [str(t) for t in shown]
    for row, (t, reading) in enumerate(shown.items()):
        entries |= {f"points.{row}.reference": [f"{reading:.10f}"] * 3, f"points.{row}.indication": [str(t)] * 3}
    standards = {"reference": reference, "readout": readout, "bath": bath, "resistor": resistor}
    CASES[name] = {"procedure": "dkd-r-5-1", "standards": standards, "entries": entries, "expected": expected}


def temperatures(*values):
    return {"result": {"points": [{"temperature": {"about": t, "within": 2e-5}} for t in values]}}


def with_half_widths(*at_each_point, normal=(0.005,), bath=(0.003, 0.004)):
    """Each point's u, from the certificates' u and the rectangular half-widths."""
    points = []
    for widths in at_each_point:
        u = math.hypot(*normal, *(width / math.sqrt(3) for width in (*widths, *bath)))
        points.append({"u": {"about": u, "within": 0.003 * u}})
    return {"result": {"points": points}}


def table(at_200, everywhere=0.0):
    return [[0, everywhere], [100, everywhere + at_200 / 4], [200, everywhere + at_200]]


def tables(*values_at_200):
    return [{"corrections": table(value)} for value in values_at_200]


# Drift by place. Three equally spaced values have the rate (last − first)/2, and u = |second difference|/√12.
ENDS = {0: 0.0, 200: 200.0}
case(
    "drift-between-places",
    with_half_widths([0.005], [0.025]),
    standard("thermometer", *tables(0.08, 0.04, 0)),
    {50: 50.0, 150: 150.0},
)
case(
    "drift-with-twice-its-u",
    with_half_widths([0.002], [0.02 + 2 * 0.06 / math.sqrt(12)]),
    standard("thermometer", *tables(-0.04, 0.01, 0)),
    ENDS,
)
case(
    "two-certificates-are-no-history",
    with_half_widths([0.002], [0.002]),
    standard("thermometer", *tables(0.001, 0)),
    ENDS,
)
case(
    "makers-figure-set-aside",
    with_half_widths([0.005], [0.02]),
    standard("thermometer", *tables(0.04, 0.02, 0), maker_drift=0.1, maker_drift_set_aside="Three steady years"),
    ENDS,
)
case(
    "set-aside-without-a-history",
    with_half_widths([0.1], [0.1]) | {"or_stopped": True},
    standard("thermometer", *tables(0), maker_drift=0.1, maker_drift_set_aside="It looks steady"),
    ENDS,
)
BEFORE_ADJUSTMENT = [{"corrections": table(0, 0.5)}, {"corrections": table(0.03, 0.5)}]
ADJUSTED = {"corrections": table(0), "adjusted": True}
case(
    "adjusted-with-as-found",
    with_half_widths([0.002], [0.03]),
    standard("thermometer", *BEFORE_ADJUSTMENT, ADJUSTED | {"as_found": table(0.06, 0.5)}),
    ENDS,
)
case(
    "adjusted-without-as-found",
    with_half_widths([0.002], [0.002]),
    standard("thermometer", *BEFORE_ADJUSTMENT, ADJUSTED),
    ENDS,
)
case(
    "adjusted-every-year",
    with_half_widths([0.002], [0.03]),
    standard("thermometer", *[ADJUSTED | {"as_found": table(0.03)}] * 3),
    ENDS,
)
PERFECT_READOUT = standard("indicator", {"U": 0.0}, maker_drift=0.0)
# R0 rises by 1e-4 a year: 0.01 Ω at 0 °C and 0.0176 Ω at 200 °C, over slopes of 0.3914 and 0.3681 Ω/K.
RISING = [{"curves": [PT100._replace(R0=PT100.R0 * (1 + 1e-4 * year)).curve(0, 200)]} for year in (-2, -1, 0)]
case(
    "drift-along-a-curve",
    with_half_widths([0.010004 / 0.39136], [0.017598 / 0.36806]),
    standard("thermometer", *RISING),
    ENDS,
    readout=PERFECT_READOUT,
)

# Tables and ranges.
WITH_TABLE = standard("thermometer", {"corrections": TABLE})
case("just-beyond-the-table", temperatures(-0.7, 200.5), WITH_TABLE, {0: -0.9, 200: 200.9})
case("above-the-table", STOPPED, WITH_TABLE, {0: 0.0, 200: 201.1})
case("below-the-table", STOPPED, WITH_TABLE, {0: -1.1, 200: 200.0})
case(
    "table-in-any-order",
    temperatures(50.05, 149.75) | {"or_stopped": True},
    standard("thermometer", {"corrections": TABLE[::-1]}),
    {50: 50.0, 150: 150.0},
)
case("bath-a-little-off", temperatures(100.3985), WITH_TABLE, {100: 100.5}, bath=BATH | {"low": 0, "high": 100})
case("bath-well-off", STOPPED, WITH_TABLE, {100: 100.7}, bath=BATH | {"low": 0, "high": 100})
BLOCK_RANGES = [[0, 100, 0.01, 0.02, 0.005, 0.008], [100, 200, 0.03, 0.07, 0.02, 0.04]]
BLOCK = {"kind": "dry-block", "certificates": [{"days_ago": 100, "ranges": BLOCK_RANGES}]}
case(
    "dry-block-by-range",
    with_half_widths([0.002, *BLOCK_RANGES[0][2:]], [0.002, *BLOCK_RANGES[1][2:]], bath=()),
    WITH_TABLE,
    {50: 50.0, 150: 150.0},
    bath=BLOCK,
)
case(
    "dry-block-without-its-loading",
    STOPPED,
    WITH_TABLE,
    {50: 50.0},
    bath=BLOCK | {"certificates": [{"days_ago": 100, "stability": 0.01, "axial_uniformity": 0.02}]},
)

# Every link once.
BARE = standard("thermometer", {"curves": [PT100.curve(-80, 200)]})
BOTH = standard("thermometer", {"curves": [PT100.curve(-80, 200)], "corrections": TABLE})
INDICATOR = standard("indicator", {"U": 0.02, "corrections": [[0, -0.05], [200, 0.15]]}, resolution=0.01)
case("both-held", temperatures(100.05), BOTH, {100: 100.0}, readout=INDICATOR, readout_holds_coefficients="yes")
case("both-not-held", temperatures(99.9), BOTH, {100: 100.0}, readout_holds_coefficients="no")
case("both-unanswered", STOPPED, BOTH, {100: 100.0}, readout=INDICATOR)
case("both-held-by-no-readout", STOPPED, BOTH, {100: 100.0}, readout_holds_coefficients="yes")
case("both-in-ohms", temperatures(100), BOTH, {100: PT100.ohms(100)}, readout=OHMMETER, reference_in="ohm")
case(
    "indicator-counts-in-full",
    with_half_widths([0.002, 0.002, 0.005], normal=(0.005, 0.01)),
    BARE,
    {100: 100.0},
    readout=INDICATOR,
)
case(
    "indicator-counts-in-ohms-too",
    temperatures(-0.05, 150.1),
    BARE,
    {0: PT100.ohms(0), 150: PT100.ohms(150)},
    readout=INDICATOR,
    reference_in="ohm",
)
case("readout-lapsed", STOPPED, BARE, {100: 100.0}, readout=standard("indicator", {"days_ago": 400}))
case("readout-out-of-range", STOPPED, BARE, {100: 100.0}, readout=INDICATOR | {"low": 0, "high": 60})
case("readout-without-drift", STOPPED, BARE, {100: 100.0}, readout=INDICATOR | {"maker_drift": None})
BRIDGE = standard("bridge", {"U": 2e-5}, maker_drift=3e-5)
RESISTOR = standard("resistor", {"U": 1e-5, "value": 100.0213}, nominal=100, maker_drift=1e-5)
RATIO = {200: PT100.ohms(200) / 100.0213}
KELVINS_PER_RELATIVE = 175.98 / 0.36806  # R over dR/dt at 200 °C
case(
    "bridge-and-resistor-scaled-by-the-reading",
    with_half_widths(
        [0.002, 3e-5 * KELVINS_PER_RELATIVE, 1e-5 * KELVINS_PER_RELATIVE],
        normal=(0.005, 1e-5 * KELVINS_PER_RELATIVE, 5e-6 * KELVINS_PER_RELATIVE),
    ),
    BARE,
    RATIO,
    readout=BRIDGE,
    resistor=RESISTOR,
    reference_in="ratio",
)
case(
    "resistor-with-a-history",
    with_half_widths(
        [0.002, 3e-5 * KELVINS_PER_RELATIVE, 4e-5 * KELVINS_PER_RELATIVE],
        normal=(0.005, 1e-5 * KELVINS_PER_RELATIVE, 5e-6 * KELVINS_PER_RELATIVE),
    ),
    BARE,
    RATIO,
    readout=BRIDGE,
    resistor=standard(
        "resistor", *({"U": 1e-5, "value": R} for R in (100.0133, 100.0173, 100.0213)), nominal=100, maker_drift=1e-5
    ),
    reference_in="ratio",
)
case("ratios-without-a-resistor", STOPPED, BARE, RATIO, readout=BRIDGE, reference_in="ratio")
case(
    "held-value",
    temperatures(200),
    BARE,
    {200: 100 * RATIO[200]},
    readout=BRIDGE,
    resistor=RESISTOR,
    reference_in="ohm",
    bridge_holds="100",
)


# Coefficients.
def in_ohms(name, expected, curve, shown):
    case(name, expected, standard("thermometer", {"curves": [curve]}), shown, readout=OHMMETER, reference_in="ohm")


for number, low, high, b in ((5, -38, 29, -2.8e-5), (9, 0, 231, -2.8e-5), (10, 0, 156, 0), (11, 0, 29, 0)):
    sensor = Sprt(25.34765, -1.196e-4, b)
    curve = sensor.curve(low, high, subrange=number)
    curve["coefficients"] = {name: value for name, value in curve["coefficients"].items() if value}
    in_ohms(f"subrange-{number}", temperatures(low, high), curve, {t: sensor.ohms(t) for t in (low, high)})
SPRT = Sprt(25.34765, -1.196e-4, -2.8e-5)
in_ohms("subrange-3", STOPPED, SPRT.curve(-200, 0, subrange=3), {-100: SPRT.ohms(-100)})
in_ohms("subrange-11-with-a-b", STOPPED, SPRT.curve(0, 29, subrange=11), {20: SPRT.ohms(20)})
in_ohms("subrange-9-beyond-tin", STOPPED, SPRT.curve(0, 420, subrange=9), {400: SPRT.ohms(400)})
in_ohms("subrange-8-below-water", STOPPED, SPRT.curve(-38, 420, subrange=8), {-30: SPRT.ohms(-30)})
in_ohms("a-with-a-slipped-exponent", STOPPED, SPRT._replace(a=-0.1196).curve(0, 400), {100: SPRT.ohms(100)})
for name, factor in (("A", 0.1), ("B", 10), ("B", 0.1), ("C", 100)):
    slipped = PT100._replace(**{name: factor * getattr(PT100, name)})
    in_ohms(f"{name}-times-{factor}", STOPPED, slipped.curve(-80, 200), {0: PT100.ohms(0)})
in_ohms("C-as-zero", temperatures(-40), PT100._replace(C=0).curve(-80, 200), {-40: PT100._replace(C=0).ohms(-40)})
# Callendar's form: A = α(1 + δ/100), B = −αδ/100², C = −αβ/100⁴.
ALPHA, DELTA, BETA = 0.00385055, 1.4999, 0.10863
CALLENDAR = Pt100(100.02, ALPHA * (1 + DELTA / 100), -ALPHA * DELTA / 100**2, -ALPHA * BETA / 100**4)
in_ohms(
    "alpha-delta-beta",
    temperatures(-80, 180),
    CALLENDAR.curve(-80, 200) | {"coefficients": {"R0": 100.02, "alpha": ALPHA, "delta": DELTA, "beta": BETA}},
    {t: CALLENDAR.ohms(t) for t in (-80, 180)},
)
