"""The board and the report. Expected counts and days are worked out by hand from each test's own dates."""

import io
from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from accounts import audit
from certificates.models import Certificate
from certificates.services import issuing
from common import clock
from common.charts import Bars
from instruments.models import Order, Receipt
from orders import board
from orders.report import Report


def day(days_from_today):
    return clock.today() + timedelta(days=days_from_today)


def in_order(lab, item, promised, received=-9):
    number = f"T-{item.pk}"
    facts = {"customer": item.instrument.customer, "received_on": day(received), "promised_on": day(promised)}
    order = audit.store(lab.manager, Order(number=number, token=number, received_by=lab.technician, **facts))
    return audit.update(lab.manager, item, order=order, received_on=day(received))


def received(lab, owner="customer"):
    return audit.store(lab.manager, Receipt(instrument=lab.instrument("dlvn-303", owner), condition="Whole"))


def queries(client, address):
    with CaptureQueriesContext(connection) as made:
        assert client.get(address).status_code == 200
    return len(made)


def test_the_board_says_what_is_late_and_assigns(lab, sign_in):
    manager = sign_in(lab.manager)
    in_work = in_order(lab, lab.draft().receipt, promised=0)
    with_few = queries(manager, "/board/")
    late = in_order(lab, received(lab, "customer2"), promised=-3)
    waiting = in_order(lab, lab.approve(lab.submit(lab.draft())).receipt, promised=-5)
    without_order = received(lab)
    audit.update(lab.manager, received(lab), returned_on=clock.today())
    assert queries(manager, "/board/") == with_few

    figures = board.figures()
    assert (figures.total, figures.late, figures.due_today, figures.unassigned) == (4, 1, 1, 2)
    assert [line.item for line in board.lines()] == [late, in_work, without_order, waiting]
    page = manager.get("/board/?late=1").text
    assert "Late: 1 of the 4" in page and "Days late: 3" in page and in_work.instrument.serial not in page

    ticked = {"items": [without_order.pk, waiting.pk], "assignee": lab.technician.pk}
    page = manager.post("/board/assign/", ticked, follow=True).text
    assert f"{waiting}: No work at the bench" in page
    assert "Choose a technician" in manager.post(f"/orders/{late.order_id}/assign/", follow=True).text
    manager.post(f"/orders/{late.order_id}/assign/", {"assignee": lab.technician.pk})
    assert [line.item for line in board.assigned_to(lab.technician)] == [late, without_order]

    api, novice = lab.api(lab.manager), lab.person("novice", ["dlvn-244"], is_technician=True)
    answer = api.send("post", "board/assign/", {"items": [late.pk], "assigned_to": novice.pk}).json()
    assert "not an authorised technician" in answer["refused"][str(late.pk)]
    api.send("post", "board/assign/", {"items": [late.pk], "assigned_to": None})
    first = api.read("board/").json()["items"][0]
    assert (first["id"], first["days_late"], first["assigned_to"], first["session"]) == (late.pk, 3, None, None)


def test_the_report_counts_work_once(lab, sign_in):
    """The tests' laboratory approves three days from today."""
    manager, address = sign_in(lab.manager), f"/report/?since={day(3)}&until={day(3)}"
    amended = lab.issued("dlvn-244", serial="00123")
    in_order(lab, amended.session.receipt, promised=3, received=-2)  # 5 days, on the day promised
    with_few = queries(manager, address)
    failed = lab.finish(lab.draft(owner="customer2", changes={"inspection.bulb": "fail"}))
    in_order(lab, failed.receipt, promised=2, received=-9)  # 12 days, a day late
    withdrawn = lab.issued()
    audit.update(lab.manager, withdrawn.session.receipt, received_on=day(-1))  # 4 days, no promise
    closed = received(lab)
    with clock.set_to(clock.now() + timedelta(days=5)):
        audit.update(lab.manager, closed, closed_because="Broken", returned_on=day(-2))
        issuing.withdraw(lab.manager, withdrawn, "Wrong bath")
        amendment = issuing.amend(lab.technician, amended, "Wrong stamp")
        lab.enter(amendment, {"stamp_number": "0042"}, "Misread")
        lab.approve(lab.submit(amendment))
    assert queries(manager, address) == with_few

    assert not Report(day(-30), day(2)).work and not Report(day(4), day(30)).work
    assert [stamp.number for stamp in Report(day(4), day(30)).stamps] == ["0042"]
    shown = lab.api(lab.manager).read(f"report/?since={day(3)}&until={day(30)}").json()
    assert shown["total"] == {"items": 4, "promised": 2, "on_time": 1, "median_days": 5}
    counts = {name: {key: tally["items"] for key, tally in shown[name].items()} for name in shown if "by_" in name}
    assert counts == {
        "by_procedure": {"dlvn-303": 3, "dlvn-244": 1},
        "by_customer": {amended.customer.name: 3, failed.customer.name: 1},
        "by_outcome": {"pass": 1, "fail": 1, "withdrawn": 1, "closed": 1},
    }

    book = CalamineWorkbook.from_filelike(io.BytesIO(manager.get(f"{address}&export=xlsx").getvalue()))
    headings, *rows = book.get_sheet_by_name("2 Single items").to_python()
    items = {row[headings.index("Serial number")]: dict(zip(headings, row, strict=True)) for row in rows}
    assert len(items) == 4
    assert items["00123"]["Certificate number"] == Certificate.objects.get(session=amendment).number
    assert (items["00123"]["Turnaround (days)"], items["00123"]["Finished on"]) == (5, day(3))
    assert "errorlist" in manager.get(f"/report/?since={day(3)}&until={day(2)}").text


def test_a_chart_of_counts_rounds_nothing():
    assert ">1234<" in Bars("Work", [("A", 1234)], counts=True).svg()
