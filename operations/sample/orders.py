"""The sample's orders: one ready to collect, one being measured, and one just received."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from common import clock
from instruments.models import Instrument, Order, Receipt
from operations.sample import readings
from operations.sample.bench import Bench
from operations.sample.laboratory import MAKER
from orders.services.receiving import receive_order

PT100 = "Nhiệt kế điện trở Pt100"
POINTS = (0.0, 50.0, 100.0, 150.0)
CLASS_A: dict[str, Any] = {"tolerance_class": "A", "rule": "guard-band", "interval_months": 12}


def _item(name: str, model: str, serial: str, procedure: str = "dkd-r-5-1", **agreed: Any) -> Receipt:
    instrument = Instrument(name=name, model=model, serial=serial, maker=MAKER)
    return Receipt(instrument=instrument, procedure=procedure, condition="Nguyên vẹn", **agreed)


def _pt100(serial: str) -> Receipt:
    return _item(PT100, "PT-3W", serial, points=list(POINTS), accessories="Cáp 2 m", **CLASS_A)


def _receive(bench: Bench, owner: str, days_promised: int, items: list[Receipt], reference: str) -> list[Receipt]:
    order = Order(
        customer=bench.sample.customers[owner],
        contact=bench.sample.users[owner].full_name,
        reference=reference,
        promised_on=clock.today() + timedelta(days=days_promised),
    )
    receive_order(bench.technician, order, items)
    return items


def events(bench: Bench) -> list[tuple[int, Callable[[], object]]]:
    """What happened, and how many days ago."""

    def ready_to_collect() -> None:
        items = _receive(bench, "customer", 10, [_pt100("PT-3101"), _pt100("PT-3102")], "PO-MAU-118")
        # The second is 0.4 K off at 0 °C, and so out of class A.
        for item, R0 in zip(items, (100.01, 100.16), strict=True):
            bench.approve(bench.submit(bench.open(item.instrument, readings.pt100(bench.random, R0, POINTS))))

    def being_measured() -> None:
        items = _receive(bench, "customer2", 4, [_pt100(f"PT-420{n}") for n in (1, 2, 3)], "CV-MAU-27")
        bench.open(items[0].instrument, readings.pt100(bench.random, 99.98, POINTS))

    def just_received() -> None:
        items = [
            _pt100("PT-3103"),
            _pt100("PT-3104"),
            _item(
                "Nhiệt kế chỉ thị hiện số", "DT-02", "DT-0544", points=[0.0, 100.0, 200.0], tolerance=0.5, rule="simple"
            ),
            _item("Nhiệt kế thủy tinh thủy ngân chuẩn", "TT-50", "00207", "dlvn-303", accessories="Hộp gỗ"),
        ]
        _receive(bench, "customer", 7, items, "PO-MAU-131")

    return [(8, ready_to_collect), (5, being_measured), (0, just_received)]
