"""What the staff's pages open with. Expected counts and days follow by hand from each test's own dates."""

import re
from datetime import timedelta

from django.utils.html import strip_tags

from accounts import audit
from certificates.services import issuing
from common import clock
from tests.orders.building import order_of


def answer_on(client, record):
    """Return the tone and the words of the answer on a record's page."""
    page = client.get(record.get_absolute_url()).text
    tone, words = re.search(r'<section class="answer (\w*)">(.*?)</section>', page, re.DOTALL).groups()
    return tone, " ".join(strip_tags(words).split())


def test_an_order_is_late_only_while_work_is_owed(lab, sign_in):
    manager, today = sign_in(lab.manager), clock.today()
    order = order_of(lab, 3, received_on=today - timedelta(days=9), promised_on=today - timedelta(days=4))
    first, *others = order.items.order_by("pk")
    audit.update(lab.manager, first, closed_because="The stem is broken")
    tone, words = answer_on(manager, order)
    assert tone == "bad" and words.startswith("Still to finish: 2 of 3 Days late: 4")
    assert "Days late: 4" in manager.get("/orders/").text

    for item in others:
        audit.update(lab.manager, item, returned_on=today)
    assert answer_on(manager, order)[1].startswith("The work is finished")
    assert "Days late" not in manager.get("/orders/").text

    audit.update(lab.manager, first, returned_on=today)
    assert answer_on(manager, order)[1].startswith("Everything has been handed back")


def test_a_withdrawn_certificate_stops_answering_for_its_instrument(lab, sign_in):
    manager, certificate = sign_in(lab.manager), lab.issued("dlvn-244")
    assert answer_on(manager, certificate)[0] == "good"
    assert certificate.number in answer_on(manager, certificate.instrument)[1]

    issuing.withdraw(lab.reviewer, certificate, "The source was damaged")
    tone, words = answer_on(manager, certificate)
    assert tone == "bad" and words.startswith("Withdrawn: The source was damaged")
    tone, words = answer_on(manager, certificate.instrument)
    assert tone != "good" and certificate.number not in words


def test_a_list_keeps_serials_whole_and_exports_what_it_leaves_out(lab, sign_in):
    manager, session = sign_in(lab.manager), lab.draft(serial="A<b>-17")
    page = manager.get("/sessions/").text
    assert re.findall(r'class="row-link" href="(.*?)"', page) == [session.get_absolute_url()]
    assert '<span class="whole">A&lt;b&gt;-17</span>' in page and "Performed by" not in page

    exported = manager.get("/sessions/?export=csv").getvalue().decode()
    assert "Performed by" in exported and f"{session.instrument.name} · A<b>-17" in exported
