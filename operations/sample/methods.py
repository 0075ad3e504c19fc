"""The sample's own methods, the dry block that one needs, and simulated work under each."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from random import Random

from accounts.models import Authorisation, Method
from accounts.services import methods, people
from accounts.starting_methods import GLASS_OR_DIAL, THERMOCOUPLE
from calibrations.models import Session
from calibrations.services import entries
from common import clock
from instruments.models import Kind, ScopeLine, Standard, StandardCertificate
from instruments.services import standards
from operations.sample.bench import Bench
from operations.sample.laboratory import MAKER, Sample
from operations.sample.readings import ROOM, Entries, column, scatter

THERMOCOUPLES, DIALS = "qt-mau-01", "qt-mau-02"
DRY_BLOCK = "BLOCK-1"
# From, to, and the half-widths of stability, axial and radial uniformity, and loading.
DRY_BLOCK_RANGES = [[30, 150, 0.02, 0.06, 0.015, 0.01], [150, 420, 0.04, 0.15, 0.03, 0.025]]


def define(sample: Sample) -> None:
    """Both methods, with their authorisations and scope lines; and the dry block."""
    manager = sample.users["manager"]
    for code, definition, pattern, (low, high, cmc) in (
        (THERMOCOUPLES, THERMOCOUPLE, "CN-{year}-{number}", (30, 400, 0.3)),
        (DIALS, GLASS_OR_DIAL, "", (-30, 200, 0.2)),
    ):
        methods.save_method(manager, Method(code=code, definition=definition, number_pattern=pattern))
        standards.save_scope_line(manager, ScopeLine(procedure=code, low=low, high=high, cmc=cmc))
        for name in ("technician", "reviewer"):
            people.save_qualification(manager, Authorisation(user=sample.users[name], procedure=code))
    add_dry_block(sample)


def add_dry_block(sample: Sample) -> None:
    manager, today = sample.users["manager"], clock.today()
    block = Standard(
        kind=Kind.DRY_BLOCK, name="Lò hiệu chuẩn khối khô", serial=DRY_BLOCK, maker=MAKER, low=30, high=420
    )
    sample.standards[DRY_BLOCK] = standards.save_standard(manager, block)
    certificate = StandardCertificate(
        standard=block,
        issuer="Viện Đo lường Giả Định",
        number=f"GĐ-{today.year}-{DRY_BLOCK}",
        calibrated_on=today,
        valid_until=today + timedelta(days=395),
        ranges=DRY_BLOCK_RANGES,
    )
    standards.save_certificate(manager, certificate)


def _compared(random: Random, nominals: Sequence[float], count: int) -> Entries:
    typed = ROOM | column("plan.nominal", nominals, 0)
    for row, t in enumerate(nominals):
        typed |= column(f"points.{row}.reference", scatter(random, t + 0.04, 0.006, count), 3)
    return typed


def type_k(random: Random, nominals: Sequence[float] = (50, 100, 200, 300)) -> Entries:
    """A 0.1 °C display that reads low at first, and high when hot."""
    typed = _compared(random, nominals, 5)
    for row, t in enumerate(nominals):
        typed |= column(f"points.{row}.indication", scatter(random, t - 0.6 + t / 200, 0.06, 5), 1)
    return typed | {
        "resolution": "0,1",
        "method_terms.cold_junction": "0,2",
        "method_terms.inhomogeneity": "0,3",
        "immersion.depth": "150",
        "immersion.full": "300,9",
        "immersion.reduced": "300,8",
        "conformity.tolerance_class": "stated",
        "conformity.tolerance": "2",
        "conformity.rule": "guard-band",
    }


def dial(random: Random, nominals: Sequence[float] = (0, 50, 100)) -> Entries:
    """A dial with 1 °C divisions, read to half of one."""
    typed = _compared(random, nominals, 3)
    for row, t in enumerate(nominals):
        shown = t + 0.5 - t / 100
        typed |= column(f"points.{row}.indication", [shown, shown, shown + 0.5 * (row % 2)], 1)
    return typed | {
        "resolution": "0,5",
        "method_terms.parallax": "0,2",
        "hysteresis.rising": "50,0",
        "hysteresis.falling": "50,5",
    }


def thermocouple_draft(bench: Bench) -> Session:
    instrument = bench.sample.instrument(
        "customer2", THERMOCOUPLES, "Nhiệt kế cặp nhiệt điện loại K", "TK-10", "TK-5521", sensor="thermocouple"
    )
    session = bench.open(instrument, type_k(bench.random))
    entries.save_all(bench.technician, session, {"standard.bath": str(bench.sample.standards[DRY_BLOCK].pk)})
    return session


def dial_draft(bench: Bench) -> Session:
    instrument = bench.sample.instrument(
        "customer", DIALS, "Nhiệt kế lưỡng kim mặt số", "LK-100", "LK-0932", sensor="dial"
    )
    return bench.open(instrument, dial(bench.random))


def events(bench: Bench) -> list[tuple[int, Callable[[], object]]]:
    """What happened, and how many days ago."""
    return [
        (38, lambda: define(bench.sample)),
        (26, lambda: bench.finish(thermocouple_draft(bench))),
        (19, lambda: bench.finish(dial_draft(bench))),
    ]
