"""Every URL and method, as everyone. A route that is missing from RULES fails the test.

LABSITE_DOORS, a regular expression, picks some routes by their names.
"""

import fnmatch
import os
import re
from itertools import chain

import pytest
from django.db import transaction
from django.http import HttpResponse
from django.test import Client
from django.urls import path

from accounts import audit
from labsite import urls
from tests.doors import FEATURES
from tests.routes import World, all_routes

# T, R, M: the staff's roles. c: the customer who owns the object; any other customer gets 404. C: any customer.
STAFF, ANYONE = "TRM", "*"
RULES = {
    ANYONE: "login logout language set-up reset-password set-password verify calendar health api-schema api-docs",
    "TRMC": "home account change-password second-factor second-factor-remove token-new",
    "TRMc": "certificate-pdf certificate-dcc certificate-tables session-record session-notice",
    "Mc": "token-revoke",
    "C": "portal portal-instruments portal-certificates portal-archive portal-feed",
    "c": "portal-instrument portal-certificate",
    STAFF: "manage search due due-standards due-cards audit customers customer "
    "customer-suggestions instruments instrument standards "
    "standard standard-certificate-file check-new hold-new requests sessions "
    "session retry session-history session-export attachment "
    "dependants study certificates certificate labels label preview whole-file rechecks recheck",
    "TM": (
        "customer-new customer-edit instrument-new instrument-edit hand-back "
        "receipt-edit request-close register-import cancel"
    ),
    "T": "receive-new receive paste entry entry-step entry-save submit run run-leave "
    "import workbook import-file amend amend-failure",
    "R": "return",
    "RM": "withdraw",
    "M": "laboratory users user user-* authorisation-* card-* contact-* standard-new "
    "standard-edit standard-certificate-new standard-dcc "
    "standard-certificate-edit hold-edit scope scope-* termtemplate* "
    "signing-key* status status-retry validation validation-pdf",
}
# Who may read / who may write.
API_RULES = {
    "TRMC/TRMC": "calculate",
    "TRM/TRM": "read studies-* checks-* holds-list sessions-retry certificates-label-sheet",
    "T/T": "sessions-workbook sessions-import-workbook",
    "C/": "certificates-archive",
    "TRMC/TM": "instruments-list requests-list",
    "TRM/": (
        "audit-* dependants sessions-fields sessions-traceability sessions-file sessions-whole-file "
        "sessions-preview certificates-label rechecks-list rechecks-detail"
    ),
    "TRMC/T": "sessions-list",
    "TRMC/": "certificates-list",
    "TRMc/": (
        "sessions-detail sessions-worksheet sessions-result sessions-record "
        "sessions-notice certificates-detail certificates-pdf certificates-dcc certificates-tables"
    ),
    "TRMc/TM": "instruments-detail requests-detail",
    "/TMc": "instruments-ask-for-recalibration",
    "TRM/T": "sessions-entries sessions-files",
    "/T": "sessions-readings sessions-submit sessions-run sessions-amend certificates-amend",
    "/R": "sessions-return-to-draft",
    "/RM": "certificates-withdraw",
    "/TM": "sessions-cancel imports",
    "TRM/TM": "customers-list customers-detail receipts-* requests-*",
    "/M": "customers-contacts customers-remove-contact rechecks-decide",
    "TRM/M": (
        "standards-* standard-certificates-* scope-* templates-* authorisations-* cards-* laboratory-* holds-detail"
    ),
    "M/M": "users-* status validation read-dcc",
}
METHODS = ("get", "post", "put", "patch", "delete")


def rule_for(name, method):
    for rule, names in chain(RULES.items(), *(feature.RULES.items() for feature in FEATURES)):
        if any(fnmatch.fnmatch(name, pattern) for pattern in names.split()):
            return rule
    for rule, names in chain(*(feature.API_RULES.items() for feature in FEATURES), API_RULES.items()):
        if any(fnmatch.fnmatch(name, f"api-{pattern}") for pattern in names.split()):
            return rule.split("/")[method != "get"]
    raise AssertionError(f"No rule is stated for the route {name}")


def is_turned_away(response):
    return response.status_code in (401, 403, 404, 405) or response.get("Location", "").startswith("/login/?next=")


@pytest.mark.parametrize(
    "methods",
    [
        pytest.param(["get", "post"], id="pages"),
        pytest.param([m for m in METHODS if m not in ("get", "post")], id="others", marks=pytest.mark.thorough),
    ],
)
def test_every_door(lab, sign_in, settings, monkeypatch, methods):
    monkeypatch.setattr("common.throttle._PublicThrottle.allow_request", lambda *_: True)
    world = World(lab)
    gone = lab.person("gone", is_technician=True, is_reviewer=True, is_manager=True, is_customer=True)
    people = {
        "T": lab.technician,
        "R": lab.reviewer,
        "M": lab.manager,
        "c": lab.customer,
        "other": lab.customer2,
        "gone": gone,
    }
    visitors = {who: (sign_in(user), lab.api(user)) for who, user in people.items()} | {
        "anonymous": (Client(), Client())
    }
    cookies = {
        who: {name: morsel.value for name, morsel in clients[0].cookies.items()} for who, clients in visitors.items()
    }
    audit.update(lab.manager, gone, is_active=False)
    faults = []
    for route in all_routes():
        if not re.search(os.environ.get("LABSITE_DOORS", ""), route.name):
            continue
        address, view = world.address(route), route.callback
        offered = getattr(view, "actions", None) or [m for m in METHODS if hasattr(getattr(view, "cls", None), m)]
        for method, (who, clients) in ((method, visitor) for method in methods for visitor in visitors.items()):
            rule, client = rule_for(route.name, method), clients[address.startswith("/api/")]
            client.cookies.load(cookies[who])
            with transaction.atomic():
                headers = {"If-Match": "*"}
                response = getattr(client, method)(
                    address, *([{}, "application/json"] if method != "get" else []), headers=headers
                )
                body = response.getvalue()
                transaction.set_rollback(True)
            may = rule == ANYONE or {"c": "c" in rule.lower(), "other": "C" in rule}.get(
                who, len(who) == 1 and who in rule
            )
            exists = method in offered if offered else method in ("get", "post") and response.status_code != 405
            if response.status_code >= 500 or (
                (may and exists) == is_turned_away(response) and not (may and not exists)
            ):
                faults.append(f"{method} {address} as {who}: {response.status_code}")
            if who == "other" and "c" in rule and exists and response.status_code != 404:
                faults.append(f"{method} {address} gives another customer {response.status_code}, not 404")
            if who == "other" and rule != ANYONE and re.search("CUSTOMER-0|Dược phẩm|HC-20|BB-20".encode(), body):
                faults.append(f"{method} {address} shows another customer's data")
    assert not faults, "\n".join(faults)


urlpatterns = [path("forgotten/", lambda request: HttpResponse("secret")), *urls.urlpatterns]


def test_a_page_without_a_rule_is_closed_even_to_a_manager(lab, sign_in, settings):
    settings.ROOT_URLCONF = __name__
    assert sign_in(lab.manager).get("/forgotten/").status_code == 403


def test_filters_search_and_exports_show_nothing_of_another_customer(lab, sign_in):
    theirs, ours = lab.issued(), lab.issued(owner="customer2")
    client, api = sign_in(lab.customer2), lab.api(lab.customer2)
    for query in (
        "",
        "q=customer",
        f"customer={theirs.customer_id}",
        f"instrument={theirs.instrument_id}",
        "export=csv",
        "sort=number",
    ):
        pages = [client.get(f"/portal/{name}/?{query}") for name in ("instruments", "certificates")]
        pages += [api.read(f"{name}/?{query}") for name in ("instruments", "sessions", "certificates")]
        texts = [page.getvalue().decode() for page in pages]
        assert not any(theirs.instrument.serial in text for text in texts)
        assert "=" in query or all(ours.instrument.serial in text for text in texts)
    assert api.read(f"certificates/{theirs.pk}/").json() == api.read("certificates/999999/").json()
