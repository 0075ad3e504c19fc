"""The home pages count and list by the order. Expected numbers are counted by hand from each test's set-up."""

from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext

from common import clock
from instruments.models import Order
from orders.services import handing_back
from tests.orders.test_handing_back import CRACKED, approved, draft, english_order


def test_each_role_sees_its_figures_and_a_row_to_an_order(lab, sign_in):
    order, items = english_order(lab, 6)
    other, other_items = english_order(lab, 1, owner="customer2")
    Order.objects.filter(pk=order.pk).update(promised_on=clock.today() - timedelta(days=2))
    failed = approved(lab, items[0], CRACKED)
    handing_back.close(lab.technician, order, [items[1].pk], "The column is broken")
    lab.submit(draft(lab, items[2], CRACKED))
    begun = draft(lab, items[3])

    def rows(page):
        return {str(panel.title): [row.url for row in panel.rows] for panel in page.context["to_do"] if panel.rows}

    page = sign_in(lab.technician).get("/")
    figures = {str(tally.label): tally.number for tally in page.context["tallies"][:4]}
    assert figures == {"Late": 4, "At the bench": 4, "Awaiting review": 1, "To hand back": 2}
    assert rows(page) == {
        "My drafts": [f"/sessions/{begun.pk}/entry/"],
        "Not started yet": [order.get_absolute_url(), other.get_absolute_url()],
        "To hand back": [f"/orders/{order.pk}/hand-back/"],
    }
    assert "Partly finished" in page.text and "Days late: 2" in page.text
    assert rows(sign_in(lab.reviewer).get("/")) == {
        "Awaiting review": [f"/orders/{order.pk}/review/"],
        "Late, or promised for today": [order.get_absolute_url()],
    }

    customer = sign_in(lab.customer)
    page = customer.get("/portal/")
    stays = page.context["stays"]
    assert (stays.ready_tally.number, stays.in_work_tally.number, page.context["not_met_tally"].number) == (2, 4, 1)
    assert [str(badge) for badge in stays.ready.rows[0].badges] == ["Can't be done: 1", "Fail: 1"]
    assert stays.in_work.rows[0].badges == [], "a fail that is not approved yet must not show"
    assert [row.url for row in page.context["not_met"].rows] == [f"/sessions/{failed.pk}/notice/"]
    assert other.number not in page.text

    def queries():
        counts = []
        for client, address in ((manager, "/"), (customer, "/portal/")):
            with CaptureQueriesContext(connection) as captured:
                client.get(address)
            counts.append(len(captured))
        return counts

    manager = sign_in(lab.manager)
    before = queries()
    lab.submit(draft(lab, other_items[0]))
    approved(lab, english_order(lab, 2)[1][0])
    assert queries() == before
