"""Three years of the sample laboratory's work, dated back from today."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial

from django.test.utils import override_settings

from accounts.services import people
from calibrations.models import Session
from common import clock
from common.transactions import writing
from instruments.models import IntermediateCheck
from instruments.services import register, standards
from operations.sample import laboratory, logger, methods, orders, readings
from operations.sample.bench import Bench

SPRT, GLASS = "Nhiệt kế điện trở platin chuẩn", "Nhiệt kế thủy tinh thủy ngân chuẩn"
GLASS_POINTS = (0, 10, 20, 30, 40, 50)
FOUNDED = 1150  # days ago


def _glass_run(bench: Bench) -> None:
    """Two customers' thermometers in one bath. The third fails."""
    run: list[Session] = []
    for owner, serial, error in (
        ("customer", "00123", 0.04),
        ("customer2", "TT-7741", -0.09),
        ("customer2", "TT-7742", 0.37),
    ):
        instrument = bench.sample.instrument(
            owner, "dlvn-303", GLASS, "TT-50", serial, specification="−1 … 51 °C; 0,1 °C"
        )
        shared = {} if run else readings.glass_reference(bench.random, GLASS_POINTS)
        run.append(
            bench.open(instrument, shared | readings.glass(bench.random, GLASS_POINTS, error), run[0] if run else None)
        )
    for session in run:
        bench.finish(session)


def _events(bench: Bench) -> list[tuple[int, Callable[[], object]]]:
    """What happened, and how many days ago."""
    sample, random = bench.sample, bench.random
    own = sample.standards["SPRT-1"].instrument
    assert own
    range_ = {"specification": "25 Ω; −38,8344 … 419,527 °C"}
    pt100 = sample.instrument(
        "customer",
        "dkd-r-5-1",
        "Nhiệt kế điện trở Pt100",
        "PT-4W",
        "PT-2045",
        tag="KHO-01",
        interval_months=12,
        specification="Pt100; 0 … 200 °C",
    )
    display = sample.instrument(
        "customer2", "dkd-r-5-1", "Nhiệt kế chỉ thị hiện số", "DT-01", "DT-0318", interval_months=12
    )
    source = sample.instrument(
        "customer2",
        "dlvn-244",
        "Nguồn vật đen chuẩn",
        "BB-42",
        "BB-0077",
        year=2020,
        specification="35 … 42 °C; 0,01 °C",
    )
    first, second, third = (
        sample.instrument(owner, "dlvn-302", SPRT, "SPRT-25", serial, **range_)
        for owner, serial in (("customer", "S-1001"), ("customer2", "S-2002"), ("customer", "S-1003"))
    )

    def calibrate_own(year: int) -> None:
        bench.finish(bench.sprt(own, 25.54321 + 8e-5 * year + 1e-5 * (year % 2)))

    def calibrate_pt100(R0: float) -> None:
        bench.finish(bench.open(pt100, readings.pt100(random, R0)))

    def check_own(deviation: float) -> None:
        standards.record_check(
            bench.technician, IntermediateCheck(standard=sample.standards["SPRT-1"], deviation=deviation, U=0.0006)
        )

    return [
        *((FOUNDED - 360 * year, partial(laboratory.certify_standards, sample, year)) for year in range(4)),
        *((FOUNDED - 30 - 360 * year, partial(calibrate_own, year)) for year in range(4)),
        *((days, partial(check_own, deviation)) for days, deviation in ((940, 0.0003), (580, 0.0005), (220, 0.0004))),
        *((days, partial(calibrate_pt100, R0)) for days, R0 in ((1050, 100.012), (700, 100.019), (340, 100.023))),
        (385, lambda: bench.finish(bench.open(display, readings.display(random)))),
        (320, lambda: bench.finish(bench.open(source, readings.blackbody(random, "TEM-000001")))),
        (120, partial(_glass_run, bench)),
        (33, lambda: bench.finish(logger.draft(bench))),
        (12, lambda: bench.finish(bench.sprt(first, 25.48765))),
        (
            3,
            lambda: register.ask_for_recalibration(
                sample.users["customer2"], display, "Xin hiệu chuẩn lại trong tháng này."
            ),
        ),
        (2, lambda: bench.submit(bench.sprt(second, 25.51234))),
        (0, lambda: bench.open(third, readings.sprt(random, 25.60012, sample.resistor_value, ["Zn"]))),
    ]


@writing()
def build(address: str, password: str) -> None:
    """One transaction, so an interrupted start leaves no half laboratory. The documents are left as owed work."""
    now = clock.now()
    # Each approval checks the password; a quick hash serves until the real one is set at the end.
    with override_settings(PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"]):
        with clock.set_to(now - timedelta(days=FOUNDED)):
            sample = laboratory.found(address, password, now.date() + timedelta(days=45))
            bench = Bench(sample)
            bench.take_days(to_submit=1, to_approve=3)
            events = _events(bench) + orders.events(bench) + methods.events(bench)
        for days, happen in sorted(events, key=lambda event: -event[0]):
            with clock.set_to(now - timedelta(days=days)):
                happen()
    for user in sample.users.values():
        people.set_own_password(user, password)
