"""Speed is measured by `make bench`. Here it is pinned that no page's queries grow with the laboratory."""

import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

MOST_QUERIES = {
    "/": 19,
    "/sessions/": 7,
    "/certificates/": 7,
    "/instruments/": 7,
    "/customers/": 6,
    "/standards/": 8,
    "/due/": 7,
    "/audit/?action=approved": 6,
    "/search/?q=customer": 15,
    "/portal/": 14,
    "/portal/certificates/": 7,
    "/api/v1/sessions/": 2,
    "/api/v1/certificates/": 3,
}


def queries(send):
    with CaptureQueriesContext(connection) as captured:
        assert send().status_code == 200
    return len([query for query in captured if "SAVEPOINT" not in query["sql"] and "advisory" not in query["sql"]])


def test_pages(lab, sign_in):
    def count(address):
        user = lab.customer if "portal" in address else lab.technician
        client = lab.api(user) if "api" in address else sign_in(user)
        return queries(lambda: client.get(address))

    counts = []
    for _round in range(2):
        lab.issued(), lab.submit(lab.draft()), lab.draft()
        counts.append({address: count(address) for address in MOST_QUERIES})
    assert counts[0] == counts[1] == MOST_QUERIES


def test_the_audit_log_reads_each_session_on_its_page_once(lab, sign_in):
    client, counts = sign_in(lab.manager), []
    for _round in range(2):
        lab.enter(lab.draft(), {"standing_hours": "31"})
        counts.append(queries(lambda: client.get("/audit/?action=entered")))
    assert counts == [9, 10]


@pytest.mark.parametrize("changed", [1, 30])
def test_saving_readings(lab, sign_in, changed):
    session, client = lab.draft("dlvn-302"), sign_in(lab.technician)
    body = json.dumps(
        {"changes": [{"name": f"{session.pk}:series.FPZn.i1.{row}", "value": "2,6199"} for row in range(changed)]}
    )
    assert queries(lambda: client.post(f"/sessions/{session.pk}/entry/zn/save/", body, "application/json")) == 18
