import io
import re
import zipfile
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from rest_framework.throttling import UserRateThrottle

from accounts import audit
from accounts.models import Laboratory
from calibrations.entry.assessment import Assessment
from calibrations.models import Session
from certificates.services import issuing
from common import clock, jobs
from instruments.models import Customer
from instruments.services import register
from metrology.procedures import PROCEDURES
from metrology.published import annex_a
from tests.documents import text_of


def test_a_whole_calibration_by_a_script_at_the_bridge(lab):
    api = lab.api(lab.technician)
    customer = api.send("post", "customers/", {"name": "Script Example Ltd", "address": "9 Example Road"}).json()
    instrument = api.send(
        "post", "instruments/", {"customer": customer["id"], "procedure": "dlvn-302", "name": "SPRT", "serial": "7"}
    ).json()
    opened = api.send("post", "sessions/", {"instrument": instrument["id"], "condition": "Intact"})
    address, typed = f"sessions/{opened.json()['id']}", lab.typed("dlvn-302")
    fields = api.read(f"{address}/fields/").json()
    entries = {key: text for key, text in typed.items() if not re.search(r"\.i[12]\.", key)}
    entries |= {
        field["key"]: field["choices"][0]
        for field in fields
        if field["key"].startswith(("inspection.", "confirmations."))
    }
    entries["standard.resistor_bath"] = lab.standards["BATH-RS"].pk
    assert not api.send("patch", f"{address}/entries/", {"entries": entries}, If_Match=opened["ETag"]).json()[
        "can_submit"
    ]
    assert api.send("post", f"{address}/submit/").status_code == 409
    columns = [field["key"] for field in fields if field["is_column"]]
    for rows in (range(10), range(10), range(10, 30)):
        series = {key: [typed[f"{key}.{row}"] for row in rows] for key in columns}
        assert (
            api.send("post", f"{address}/readings/", {"series": series}, Idempotency_Key=str(rows)).status_code == 200
        )
    assert {series["n1"] for series in api.read(f"{address}/result/").json()["series"].values()} == {30}
    assert api.send("post", f"{address}/submit/").json()["status"] == "submitted"
    assert api.read(f"{address}/result/").status_code == 409
    jobs.run_all_due()
    assert api.read(f"{address}/result/").json()["subranges"]["8"]["a"] == pytest.approx(-1.52e-4, abs=2e-6)
    assert lab.api(lab.reviewer).send("post", f"{address}/approve/").status_code == 404
    lab.approve(Session.objects.get())
    jobs.run_all_due()
    (certificate,) = api.read("certificates/").json()["results"]
    assert certificate.keys() >= {"id", "number", "procedure", "status", "performed_on", "valid_until", "verify_url"}
    assert certificate["number"] in text_of(api.read(f"certificates/{certificate['id']}/pdf/").content)
    assert "BIÊN BẢN" in text_of(api.read(f"{address}/record/").content)


def test_an_edit_needs_the_current_etag(lab):
    api, address = lab.api(lab.manager), f"customers/{lab.sample.customers['customer'].pk}/"
    tag = api.read(address)["ETag"]
    statuses = [
        api.send("patch", address, {"phone": str(n)}, **headers).status_code
        for n, headers in enumerate(({}, {"If_Match": tag}, {"If_Match": tag}))
    ]
    assert statuses == [428, 200, 412] and api.read(address).json()["phone"] == "1"


def test_a_retried_post_adds_nothing_twice(lab):
    api = lab.api(lab.manager)
    first, second, other = (
        api.send("post", "customers/", {"name": name}, Idempotency_Key="k") for name in ("Once", "Once", "Other")
    )
    assert (first.status_code, second.status_code, other.status_code) == (201, 201, 409)
    assert first.json() == second.json() and Customer.objects.filter(name__in=["Once", "Other"]).count() == 1


@pytest.mark.parametrize(
    ("path", "body", "status", "field"),
    [
        ("customers/", {"name": ""}, 400, "name"),
        ("customers/", {"name": "X", "adress": "Y"}, 400, "adress"),
        ("calculate/", {"procedure": "dlvn-244", "points": [{"radiation": ["x"]}]}, 400, "points.0.radiation.0"),
        ("calculate/", '{"a":' + "[" * 50_000 + "]" * 50_000 + "}", 400, None),
        ("calculate/", '{"a":' + "[" * 25 + "]" * 25 + "}", 400, None),
        ("calculate/", '{"a": "' + "x" * 3_000_000 + '"}', 413, None),
        ("customers/", '{"name": "\\u0000"}', 400, None),
        ("nowhere/", {}, 404, None),
    ],
    ids=range(8),
)
def test_errors_have_one_shape_that_names_the_field(lab, path, body, status, field):
    response = lab.api(lab.manager).send("post", path, body)
    (error,) = response.json()["errors"]
    assert (response.status_code, error["field"], set(error)) == (status, field, {"code", "field", "message"})


def test_paging_is_stable_and_updated_since_finds_a_withdrawal(lab):
    lab.take_days(0, 0)
    certificates, api = [lab.issued() for _ in range(3)], lab.api(lab.reviewer)
    first, moment = api.read("certificates/?page_size=2").json(), clock.now()
    issuing.withdraw(lab.reviewer, certificates[0], "Wrong")
    rest = api.get(first["next"]).json()
    assert [row["id"] for row in first["results"] + rest["results"]] == [c.pk for c in certificates] and rest[
        "next"
    ] is None
    changed = api.get("/api/v1/certificates/", {"updated_since": moment.isoformat()}).json()["results"]
    assert [(row["id"], row["status"]) for row in changed] == [(certificates[0].pk, "withdrawn")]
    assert len(api.read("certificates/?status=valid&procedure=dlvn-303").json()["results"]) == 2


def test_calculate_read_and_import(lab):
    assert (
        lab.api(lab.customer, can_write=False)
        .send("post", "calculate/", annex_a("A.3"))
        .json()["points"][0]["reported"]["U"]
        == "0.036"
    )
    api = lab.api(lab.technician)
    table = api.post(
        "/api/v1/read/", {"file": SimpleUploadedFile("r.csv", "R (mΩ)\n25 512,5\n25 512,7\n".encode())}
    ).json()
    assert table["columns"] == [{"name": "R (mΩ)", "unit": "Ω", "values": [25.5125, 25.5127]}]
    for confirm in (False, True):
        sent = {
            "file": SimpleUploadedFile("c.csv", b"Name;Phone\nImported Example;0123\n"),
            "register": "customers",
            "confirm": confirm,
        }
        assert api.post("/api/v1/imports/", sent).json()["new"] == 1
        assert Customer.objects.filter(phone="0123").exists() is confirm


def test_the_api_is_rate_limited(lab, monkeypatch):
    monkeypatch.setitem(UserRateThrottle.THROTTLE_RATES, "user", "2/min")
    api = lab.api(lab.reviewer)
    assert [api.read("scope/").status_code for _ in range(3)] == [200, 200, 429]


def test_no_released_route_or_entry_key_goes_away(lab, client):
    """Programs rely on these. A line may be added to the file, and none removed."""
    paths = client.get("/api/v1/schema/").json()["paths"]
    offered = {f"{method.upper()} {path}" for path, methods in paths.items() for method in methods}
    offered |= {f"{code} {key}" for code in PROCEDURES for key in Assessment(lab.draft(code)).layout.places}
    assert set((Path(__file__).parent / "formats/public-names.txt").read_text().splitlines()) <= offered


def fields_refused(response):
    assert response.status_code in (400, 409)
    return [error["field"] for error in response.json()["errors"]]


def test_nothing_that_a_client_sends_is_ignored(lab):
    api = lab.api(lab.manager)
    (profile,) = api.read("laboratory/").json()["results"]
    address = f"laboratory/{profile['id']}/"
    assert api.send("patch", address, profile | {"phone": "1"}, If_Match=str(profile["version"])).status_code == 200
    assert fields_refused(api.send("patch", address, {"require_second_factor": True}, If_Match="*")) == [
        "require_second_factor"
    ]
    assert fields_refused(api.read("certificates/?updated_after=2030-01-01")) == ["updated_after"]
    wrong = {
        "customer": lab.sample.customers["customer"].pk + 0.7,
        "procedure": "dlvn-303",
        "name": "Glass",
        "serail": "1",
    }
    assert sorted(fields_refused(api.send("post", "instruments/", wrong))) == ["customer", "serail", "serial"]
    assert api.post("/api/v1/customers").status_code == 308


def test_a_refused_submission_names_the_entries(lab):
    session, api = lab.draft(changes={"standing_hours": "", "environment.humidity": "80"}), lab.api(lab.technician)
    refused = api.send("post", f"sessions/{session.pk}/submit/")
    assert fields_refused(refused) == ["entries.standing_hours", "entries.justification.environment"]


def test_a_client_that_syncs_sees_what_was_printed_and_why_it_ended(lab):
    certificate, api, moment = lab.issued(), lab.api(lab.manager), timezone.localtime(clock.now())
    printed = certificate.instrument.serial
    audit.update(lab.manager, certificate.instrument, serial="CHANGED")
    successor = lab.approve(lab.submit(issuing.amend(lab.technician, certificate, "Wrong serial"))).certificate
    rows = api.read(f"certificates/?updated_since={moment.isoformat()}").json()["results"]
    assert [(row["serial"], row["replaced_by"], row["ended_because"]) for row in rows] == [
        (printed, successor.pk, "Wrong serial"),
        ("CHANGED", None, ""),
    ]
    register.add_contact(lab.manager, certificate.customer, "new@example.invalid", "New Contact")
    assert len(api.read(f"customers/?updated_since={moment.isoformat()}").json()["results"]) == 1


def test_the_files_that_pages_give_are_there_for_programs_too(lab):
    certificate, waiting = lab.issued(render=True), lab.submit(lab.draft())
    staff, customer = lab.api(lab.manager, can_write=False), lab.api(lab.customer)
    sheet = staff.send("post", "certificates/labels/", {"certificates": [certificate.pk] * 2})
    assert text_of(sheet.content).count(certificate.number) == 2
    assert waiting.number in text_of(staff.read(f"sessions/{waiting.pk}/preview/record/").content)
    assert "GUM" in text_of(staff.read("validation/").content)
    assert "Correction" in customer.read(f"certificates/{certificate.pk}/tables/csv/").getvalue().decode()
    assert len(zipfile.ZipFile(io.BytesIO(customer.read("certificates/archive/").getvalue())).namelist()) == 4
    assert customer.read(f"sessions/{certificate.session_id}/notice/").status_code == 404


def test_staff_are_told_what_a_document_waits_for(lab):
    audit.update(None, Laboratory.current(), signing_key="garbled")
    certificate, manager = lab.issued(render=True), lab.api(lab.manager)
    told = [api.read(f"certificates/{certificate.pk}/pdf/").text for api in (manager, lab.api(lab.customer))]
    assert ["signing key" in text for text in told] == [True, False]
    status = manager.read("status/").json()
    assert (
        status["failed"] == 1
        and {"Signing key": "bad"}.items() <= {p["part"]: p["state"] for p in status["parts"]}.items()
    )
    assert manager.send("post", "status/").json()["failed"] == 0
