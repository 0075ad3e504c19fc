"""A laboratory's own method, from its definition to its certificates."""

import copy
import json
import math
import re

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.test import Client
from django.urls import reverse
from django.utils import translation
from drf_spectacular.generators import SchemaGenerator

from accounts.models import Authorisation, Laboratory, Method
from accounts.services import methods
from calibrations.entry.assessment import Assessment
from calibrations.entry.frozen import approved_work
from calibrations.entry.inputs import Inputs
from calibrations.models import Session
from calibrations.procedures import PROCEDURES, layout_of
from calibrations.services import mending, runs, sessions
from certificates.documents import printing
from certificates.documents.facts import with_dates
from certificates.services import issuing
from common import clock, jobs
from common.errors import ConflictError
from common.patterns import can_collide
from instruments.models import Order, Receipt
from instruments.registers.importing import preview
from metrology import WorksheetError, evaluate
from metrology.methods import CHECKS
from operations import verification
from orders.services import receiving
from tests.test_api_schema import validator

DEFINITION = {
    "name": {"vi": "Nhiệt kế cặp nhiệt điện", "en": "Thermocouple thermometers"},
    "description": {"vi": "So sánh với nhiệt kế chuẩn.", "en": "Compared with a reference thermometer."},
    "sensors": ["thermocouple"],
    "inspection": [{"key": "plug", "vi": "Phích cắm sạch", "en": "The plug is clean"}],
    "checks": ["immersion", "hot_insulation", "hysteresis"],
    "confirmations": [{"key": "settled", "vi": "Số chỉ đã ổn định"}],
    "fewest_points": 2,
    "fewest_readings": 3,
    "terms": [
        {"key": "junction", "vi": "Đầu tự do", "en": "Cold junction"},
        {"key": "block", "vi": "Khối", "acts_on": "reference", "distribution": "normal"},
    ],
    "room_temperature": {"low": 18, "high": 28},
    "interval_months": 6,
}
OF_THE_GUIDELINE = re.compile(r".{0,40}(DKD|§\d|IEC 60751|Annex|Phụ lục [AB]|\(A\.\d\)).{0,40}")


def worksheet(**changes):
    points = [
        {"nominal": t, "reference": {"readings": [t + 0.1] * 3}, "indication": {"readings": [t + error] * 3}}
        for t, error in ((50, 0.4), (150, -0.7))
    ]
    return {
        "procedure": "qt-01",
        "method": DEFINITION | {"code": "qt-01"},
        "method_terms": {"junction": 0.3, "block": 0.2},
        "environment": {"temperature": 23, "humidity": 95},
        "inspection_passed": True,
        "output": "temperature",
        "points": points,
    } | changes


def findings(sheet, kind):
    return [finding["message"] for finding in evaluate(sheet)["findings"] if finding["kind"] == kind]


def test_the_required_terms_make_the_budget():
    result = evaluate(worksheet())
    assert result["verdict"] == "pass"
    # By hand: a rectangular 0.3 K, and U = 0.2 K at k = 2; the readings do not scatter.
    assert [point["U"] for point in result["points"]] == pytest.approx([2 * math.sqrt(0.3**2 / 3 + 0.1**2)] * 2)
    assert [point["value"] for point in result["points"]] == pytest.approx([-0.3, 0.8])
    assert evaluate(worksheet(method_terms={"block": 0.2}))["verdict"] == "incomplete"


def test_only_the_definition_is_enforced():
    lax = worksheet(
        hot_insulation={"measured": 1e6}, immersion={"full": 149.3, "reduced": 149.0}, target_uncertainty=0.5
    )
    assert findings(lax, "deviation") == []
    assert not OF_THE_GUIDELINE.search(str(evaluate(lax)))
    assert evaluate(worksheet(immersion=lax["immersion"]))["verdict"] == "pass"

    short = copy.deepcopy(lax) | {"environment": {"temperature": 29, "humidity": 50}}
    short["method"]["least_insulation"] = 5
    short["method_confirmations"] = {"settled": False}
    short["points"][1:] = []
    short["points"][0]["indication"]["readings"].pop()
    assert findings(short, "deviation") == [
        "QT-01: insulation resistance at the highest temperature is 1 MΩ, below the limit of 5 MΩ.",
        "QT-01: room temperature is 29 °C, above the limit of 28 °C.",
        "Not as the procedure requires: Số chỉ đã ổn định",
        "QT-01 asks for at least 2 points; the plan has 1.",
        "QT-01: Point 50 °C has 2 readings; at least 3 are required.",
    ]
    assert findings(worksheet(inspection_passed=False), "failure") == [
        "QT-01: the instrument failed the external inspection."
    ]


@pytest.mark.parametrize(
    "changes",
    [
        {"procedure": "qt-02"},
        {"procedure": "dkd-r-5-1"},
        {"method_terms": {"other": 1}},
        {"insulation": {"measured": 1e9}},
        {"conformity": {"rule": "simple", "tolerance_class": "A"}},
    ],
)
def test_a_worksheet_must_keep_to_its_method(changes):
    with pytest.raises(WorksheetError):
        evaluate(worksheet(**changes))


@pytest.mark.parametrize(
    ("first", "second", "collide"),
    [
        ("HC-{year}-{number}", "hc-2027-{number}", True),
        ("HC-{year}{number}", "HC-{number}", True),
        ("HC-{number}", "HC-1{number}", True),
        ("QT01-{number}", "QT02-{number}", False),
        ("HC-{year}-{number}", "HC-01-{number}", False),
        ("HC-{year}-{number}", "TC-{year}-{number}", False),
    ],
)
def test_patterns_that_could_give_one_number(first, second, collide):
    assert can_collide(first, second) is can_collide(second, first) is collide


def define(lab, code="qt-01", pattern="TC-{year}-{number}"):
    method = methods.save_method(lab.manager, Method(code=code, definition=DEFINITION, number_pattern=pattern))
    for person in (lab.technician, lab.reviewer):
        Authorisation.objects.create(user=person, procedure=code, valid_from=clock.today().replace(year=2020, day=1))
    return method


def opened(lab, code="qt-01"):
    instrument = lab.instrument(code, sensor="thermocouple")
    receipt = Receipt(condition="Intact", received_on=clock.today())
    return sessions.receive(lab.technician, instrument, receipt, code)


def filled(lab, session):
    typed = {key: text for key, text in lab.typed("dkd-r-5-1").items() if key.startswith("standard.")}
    typed |= {"standard.reference": str(lab.reference.pk), "resolution": "0.1"}
    typed |= {"environment.temperature": "23", "environment.humidity": "55"}
    typed |= {"inspection.plug": "pass", "confirmations.settled": "yes", "method_terms.block": "0.2"}
    typed |= {"immersion.depth": "120", "immersion.full": "99.3", "immersion.reduced": "99.2"}
    typed |= {"hot_insulation.measured": "15", "waived.hysteresis": "Not asked by the customer"}
    for row, (t, error) in enumerate(((50, 0.4), (100, -0.7))):
        typed[f"plan.nominal.{row}"] = str(t)
        for turn in range(3):
            typed[f"points.{row}.reference.{turn}"] = f"{t + 0.01 * turn:.2f}"
            typed[f"points.{row}.indication.{turn}"] = f"{t + error:.1f}"
    for key in ("standard.bath", "standard.room_monitor", "standard.megohmmeter"):
        kind = layout_of(session).field_of(key).standards[0]
        fitting = [
            s for s in lab.standards.values() if s.kind == kind and (kind != "bath" or s.low <= 50 < 100 <= s.high)
        ]
        typed[key] = str(fitting[0].pk)
    for key in ("standard.meter", "standard.resistor", "standard.readout"):
        typed.pop(key, None)
    lab.enter(session, typed)
    assert [notice.key for notice in Assessment(session).blockers()] == ["method_terms.junction"]
    lab.enter(session, {"method_terms.junction": "0,3"})
    return session


def test_from_opening_to_certificate_under_two_editions(lab, tmp_path):
    method = define(lab)
    session = filled(lab, opened(lab))
    method.refresh_from_db()
    with pytest.raises(ConflictError, match="has been used"):
        methods.save_method(lab.manager, method)
    method.definition = DEFINITION | {"interval_months": 24, "terms": [], "fewest_points": 5}
    assert methods.new_edition(lab.manager, method).edition == 2
    later = opened(lab)
    assert Assessment(later).work.worksheet["method"]["edition"] == 2
    with pytest.raises(ConflictError, match="different editions"):
        sessions.join_run(lab.technician, later, session)
    for edition in ("2", ""):
        with pytest.raises(ValidationError, match="keeps the edition"):
            lab.enter(session, {"method.edition": edition})

    browser = Client()
    browser.force_login(lab.technician)
    for step in layout_of(session).steps:
        page = browser.get(reverse("entry-step", args=[session.pk, step.slug]))
        assert page.status_code == 200
        assert not OF_THE_GUIDELINE.findall(page.text), OF_THE_GUIDELINE.search(page.text)

    certificate = lab.finish(session).certificate
    jobs.run_all_due()
    assert (certificate.procedure, certificate.number[:3], certificate.sequence) == ("qt-01", "TC-", 1)
    assert 180 <= (certificate.valid_until - certificate.performed_on).days <= 184
    session = Session.objects.get(pk=session.pk)
    assert session.outcome == "calibrated"
    for kind in ("certificate", "record"):
        html = printing.html_of(kind, with_dates(session.snapshot.facts), approved_work(session))
        assert "QT-01, edition 1" in html
        assert "Compared with a reference thermometer." in html
        assert not OF_THE_GUIDELINE.search(re.sub(r"data:[^\"]+", "", html))
        (tmp_path / f"{kind}.pdf").write_bytes(printing.pdf_of(html))
    api = lab.api(lab.manager)
    dcc = api.get(f"/api/v1/certificates/{certificate.pk}/dcc/")
    assert dcc.status_code == 200
    assert "Compared with a reference thermometer." in dcc.text
    assert "DKD-R 5-1" not in dcc.text
    for person in (lab.reviewer, lab.customer):
        browser.force_login(person)
        addresses = [session.get_absolute_url(), certificate.get_absolute_url(), session.instrument.get_absolute_url()]
        if person == lab.customer:
            addresses = [reverse("portal-certificate", args=[certificate.pk])]
        for address in addresses:
            page = browser.get(address)
            assert page.status_code == 200
            assert not OF_THE_GUIDELINE.search(page.text)

    methods.retire(lab.manager, method)
    with pytest.raises(ConflictError, match="retired"):
        opened(lab)
    amendment = issuing.amend(lab.technician, certificate, "A slip")
    assert Assessment(amendment).work.worksheet["method"]["edition"] == 1
    assert lab.issued().number.startswith("HC-")
    assert list(verification._numbers()) == []


def test_runs_the_api_and_a_change_of_procedure(lab):
    define(lab)
    methods.new_edition(lab.manager, define(lab, "qt-02", ""))
    lead, api = opened(lab), lab.api(lab.technician)
    body = {"instrument": lab.instrument("qt-01").pk, "procedure": "qt-01", "condition": "Intact", "run_with": lead.pk}
    assert api.send("post", "sessions/", body | {"procedure": "qt-09"}).status_code == 400
    assert api.send("post", "sessions/", body).status_code == 201
    lead.refresh_from_db()
    browser = Client()
    browser.force_login(lab.technician)
    page = browser.get(lead.run.get_absolute_url(), follow=True)
    assert page.status_code == 200
    assert not OF_THE_GUIDELINE.search(page.text)
    assert len(api.read("sessions/?procedure=qt-01").json()["results"]) == 2

    mending.change_procedure(lab.technician, lead, "qt-02", "The wrong method")
    assert lead.entries["method.edition"] == "2"
    assert list(Method.objects.filter(code="qt-02", is_used=True).values_list("edition", flat=True)) == [2]
    mending.change_procedure(lab.technician, lead, "dkd-r-5-1", "A Pt100 after all")
    assert "method.edition" not in lead.entries
    lab.enter(lead, {"output": "current"})
    mending.change_procedure(lab.technician, lead, "qt-01", "A thermocouple's transmitter")
    assert lead.entries["output"] == "current"


def test_what_a_manager_may_define(lab):
    assert "qt-01" not in PROCEDURES
    with pytest.raises(PermissionDenied):
        methods.save_method(lab.technician, Method(code="qt-01", definition=DEFINITION))
    define(lab)
    assert "qt-01" in PROCEDURES
    for wrong, field in (
        ({"code": "qt-01"}, "code"),
        ({"code": "dlvn-303"}, "code"),
        ({"code": "record"}, "code"),
        ({"code": "QT 2"}, "code"),
        ({"number_pattern": "TC-2027-{number}"}, "number_pattern"),
        ({"number_pattern": "HC-{year}-{number}"}, "number_pattern"),
        ({"definition": DEFINITION | {"sensors": []}}, "definition"),
    ):
        with pytest.raises(ValidationError) as refused:
            methods.save_method(lab.manager, Method(**{"code": "qt-02", "definition": DEFINITION} | wrong))
        assert list(refused.value.message_dict) == [field]
    laboratory = Laboratory.current()
    laboratory.calibration_pattern = "TC-{year}-{number}"
    with pytest.raises(ValidationError, match="same number"):
        laboratory.clean()


def test_a_register_names_an_own_method(lab):
    define(lab, "qt-303")
    lines = f"customer;name;serial;procedure\n{lab.instrument('qt-303').customer.name};Meter;K-1;QT-303\n"
    plan = preview(lab.manager, "instruments", lines.encode(), None, "")
    assert [(record.values["procedure"], bool(record.problems)) for record in plan.contents.records] == [
        ("qt-303", False)
    ]


def test_the_description_of_the_api_allows_own_codes(db):
    published = json.loads(json.dumps(SchemaGenerator().get_schema(public=True), default=str))
    validator(published, "calculate/", "post", "request").validate(worksheet())
    validator(published, "calculate/", "post").validate(json.loads(json.dumps(evaluate(worksheet()))))


def test_an_order_with_a_tolerance_becomes_a_run(lab):
    define(lab)

    def received(**agreed):
        items = [Receipt(instrument=lab.instrument("qt-01"), condition="Intact", **agreed) for _count in range(2)]
        receiving.receive_order(lab.technician, Order(customer=items[0].instrument.customer), items)
        return items

    with pytest.raises(ValidationError, match="has no classes"):
        received(tolerance_class="A")
    (run,) = runs.start(lab.technician, received(points=[50, 100], tolerance=1.5, rule="simple")).runs
    sheets = [Assessment(session).work.worksheet for session in run.sessions.all()]
    assert [sheet["conformity"] for sheet in sheets] == [{"rule": "simple", "tolerance": 1.5}] * 2
    assert [point["nominal"] for point in sheets[1]["points"]] == [50, 100]


@pytest.mark.parametrize("output", ["resistance", "current"])
def test_no_field_cites_the_guideline_whatever_is_asked(lab, output):
    everything = DEFINITION | {"sensors": ["resistance"], "checks": list(CHECKS)}
    methods.save_method(lab.manager, Method(code="qt-01", definition=everything))
    entries = {"output": output, "curve": "callendar-van-dusen", "connection.wires": "3"}
    places = PROCEDURES["qt-01"].layout(Inputs(entries)).places.values()
    texts = [text for _step, block, field, _column in places for text in (block.title, block.help, field.label)]
    texts += [choice for place in places for choice in place.field.choices.values()]
    for language in ("vi", "en"):
        with translation.override(language):
            assert not OF_THE_GUIDELINE.search(" ".join(map(str, texts)))
