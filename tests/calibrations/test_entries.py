"""Saving entries, and what a draft makes of them."""

import json
from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from accounts import audit
from accounts.history import entries_of
from accounts.models import Laboratory
from calibrations.entry.assessment import Assessment
from calibrations.entry.page import Page
from calibrations.models import Session
from calibrations.procedures.exhibits import entries_table, unused_table
from calibrations.services import entries, review, sessions
from calibrations.services.entries import Edit
from common import clock
from common.errors import ConflictError
from common.wording import show
from instruments.models import Customer, Receipt
from instruments.services import register
from metrology.procedures import PROCEDURES
from operations.sample import readings


def blockers(session):
    return " | ".join(show(notice.text) for notice in Assessment(session).blockers())


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_each_procedure_goes_from_an_empty_draft_to_a_pass(lab, sign_in, procedure):
    instrument, client = lab.instrument(procedure), sign_in(lab.technician)
    session = sessions.receive(lab.technician, instrument, Receipt(condition="Intact"), procedure)
    assert Assessment(session).work.result["verdict"] == "incomplete"
    for step in Assessment(session).layout.steps:
        assert client.get(f"/sessions/{session.pk}/entry/{step.slug}/").status_code == 200
    sessions.cancel(lab.technician, session, "Opened twice")
    session = lab.draft(procedure, instrument=instrument)
    for slug in [*(step.slug for step in Assessment(session).layout.steps), "submit"]:
        assert client.get(f"/sessions/{session.pk}/entry/{slug}/").status_code == 200
    assert lab.submit(session).verdict == "pass"
    assert (
        len(json.loads(session.submission.outcome.monte_carlo_json))
        == len(session.submission.outcome.result["budgets"])
        > 0
    )


def test_a_bad_entry_is_kept_as_typed_and_blocks_at_its_field(lab):
    session = lab.draft(changes={"points.1.readings.2": "10,0x3", "environment.humidity": "140"})
    assessment = Assessment(session)
    assert session.entries["points.1.readings.2"] == "10,0x3"
    assert [(n.key, n.step) for n in assessment.notices if n.kind == "error"] == [
        ("environment.humidity", "set-up"),
        ("points.1.readings.2", "point-2"),
    ]
    with pytest.raises(ConflictError, match="at most 100"):
        sessions.submit(lab.technician, session)


@pytest.mark.parametrize("typed", ["23,5", "23.5", " 23,50 °C", "2.35E+01"])
def test_either_decimal_mark(lab, typed):
    assert (
        Assessment(lab.draft(changes={"environment.temperature": typed})).work.worksheet["environment"]["temperature"]
        == 23.5
    )


def test_another_unit_is_refused_not_ignored(lab):
    assert "without “K”" in blockers(lab.draft(changes={"environment.temperature": "296 K"}))


def test_a_stale_write_is_refused_with_the_stored_value(lab):
    session, key = lab.draft(), "points.0.readings.0"
    seen = session.entries[key]
    entries.save_entries(lab.technician, session, [Edit(key, "0,07", [seen])])
    saved = entries.save_entries(
        lab.technician, session, [Edit(key, "0,09", [seen]), Edit("standing_hours", "30", ["26"])]
    )
    assert saved.conflicts == {key: "0,07"}
    assert (session.entries[key], session.entries["standing_hours"]) == ("0,07", "30")


def test_an_outlier_is_flagged_and_counts_until_excluded(lab):
    session = lab.draft(
        "dlvn-302", {"series.FPZn.i1.0": "", "series.FPZn.i1.7": "2,63", "series.FPZn.i1.30": "2,619888"}
    )
    assessment = Assessment(session)
    assert "series.FPZn.i1.7" in [notice.key for notice in assessment.notices if notice.excludable]
    assert 2.63 in assessment.work.worksheet["series"]["FPZn"]["i1"]
    lab.enter(session, {"excluded.series.FPZn.i1.7": "yes"})
    assert 2.63 not in Assessment(session).work.worksheet["series"]["FPZn"]["i1"]
    assert session.entries["series.FPZn.i1.7"] == "2,63"


def test_after_a_first_submission_a_change_needs_a_reason(lab, sign_in):
    session = lab.submit(lab.draft())
    with pytest.raises(ConflictError):
        lab.enter(session, {"points.0.readings.0": "0,05"})
    review.return_to_draft(lab.reviewer, session, "Look at 0 °C")
    old = session.entries["points.0.readings.0"]
    with pytest.raises(ValidationError, match="needs a reason"):
        lab.enter(session, {"points.0.readings.0": "0,055"})
    lab.enter(session, {"points.0.readings.0": "0,055"}, "Misread")
    entry = entries_of(session).first()
    assert (entry.actor, entry.changes, entry.reason) == (
        lab.technician,
        [["points.0.readings.0", old, "0,055"]],
        "Misread",
    )
    assert "Misread" in sign_in(lab.reviewer).get(lab.submit(session).get_absolute_url()).text


def test_a_deviation_needs_its_justification_and_a_condition_its_record_or_reason(lab):
    session = lab.draft(
        changes={
            "environment.humidity": "78",
            "confirmations.order": "not-applicable",
            "settling_minutes": "",
            "magnification": "",
        }
    )
    assert all(part in blockers(session) for part in ("Justify", "Say why", "Reading the scale: record it"))
    lab.enter(
        session,
        {
            "justification.environment": "Rain",
            "waived.confirmations.order": "One thermometer",
            "waived.reading": "Camera",
        },
    )
    assert not blockers(session)


def test_a_stop_needs_nothing_after_it(lab):
    session = sessions.receive(lab.technician, lab.instrument("dlvn-302"), Receipt(condition="Cracked"), "")
    lab.enter(session, {"environment.temperature": "23", "environment.humidity": "50", "inspection.sheath": "fail"})
    assert lab.submit(session).verdict == "fail"


def test_a_second_anneal_starts_from_the_first_ones_tpw(lab):
    session = lab.draft("dlvn-302")
    lab.enter(session, {key: "1,020100" for key in session.entries if key.startswith("anneals.0.before")})
    (offer,) = Page(session, "anneal-1").offers()
    after = {
        key.replace("anneals.0", "anneals.1"): text
        for key, text in session.entries.items()
        if key.startswith("anneals.0") and "before" not in key
    }
    lab.enter(session, offer.changes | after)
    assessment = Assessment(session)
    first, second = assessment.work.worksheet["anneals"]
    assert second["before"] == first["after"] and assessment.work.result["stability"] == 0 and not blockers(session)


def test_readings_of_a_dropped_step_are_kept_and_mentioned(lab):
    session = lab.draft("dlvn-302", {"subranges": "8"})
    assert "120 entries belong to steps" in " ".join(show(notice.text) for notice in Assessment(session).notices)


def test_the_next_session_starts_from_the_last_set_up(lab):
    instrument = lab.issued("dkd-r-5-1").instrument
    again = sessions.receive(lab.technician, instrument, Receipt(condition="Intact"), "")
    assert [again.entries[key] for key in ("plan.nominal.3", "curve", "ageing.previous")] == [
        "150",
        "callendar-van-dusen",
        "100.01183",  # as read, plus the ohmmeter's 1.83 mΩ
    ]
    assert not [key for key in again.entries if key.startswith(("points.", "environment.", "inspection."))]
    other = sessions.receive(lab.technician, lab.instrument("dkd-r-5-1"), Receipt(condition="Intact"), "")
    assert other.entries["standard.meter"] == str(lab.standards["OHM-1"].pk)
    (offer,) = Page(other, "set-up").offers()
    assert offer.changes["curve"] == "callendar-van-dusen" and "ageing.previous" not in offer.changes


def test_only_an_authorised_person_performs_and_only_a_card_holder_verifies(lab):
    newcomer = lab.person("newcomer", ["dlvn-244"], is_technician=True)
    with pytest.raises(PermissionDenied, match="not authorised for ĐLVN 303"):
        entries.save_all(newcomer, lab.draft(), {"standing_hours": "1"})
    with pytest.raises(PermissionDenied, match="no verifier's card"):
        sessions.receive(newcomer, lab.instrument("dlvn-244"), Receipt(condition="Intact"), "")
    session = lab.draft("dlvn-244")
    lab.technician.cards.update(valid_until=clock.today() - timedelta(days=1))
    assert "no verifier's card" in blockers(session)


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_whatever_is_typed_the_page_still_answers(lab, procedure):
    session = lab.draft(procedure)
    original = dict(session.entries)
    keys = [f"{key}.0" if place.is_column else key for key, place in Assessment(session).layout.places.items()]
    texts = [
        "",
        "0",
        "-1",
        "1",
        "2",
        "3",
        "1e14",
        "1e-14",
        "x",
        "-273",
        "yes",
        "no",
        "ohm",
        "current",
        "temperature",
        "thermistor",
        "stated",
        "fixed-point",
        "polynomial",
        "its-90",
        "steinhart-hart",
        "before",
        "reference",
    ]

    @settings(max_examples=40, suppress_health_check=list(HealthCheck))
    @given(st.dictionaries(st.sampled_from(keys), st.sampled_from(texts), min_size=4, max_size=12))
    def check(changes):
        session.entries = {key: text for key, text in (original | changes).items() if text}
        page = Page(session, "submit")
        assert page.results() is not None and not [n for n in page.own.notices if n in page.own._refused]
        for step in page.own.layout.steps:
            page.step = step
            assert all(not hasattr(item, "svg") or item.svg() is not None for item in page.exhibits())

    check()


def test_an_exclusion_goes_with_its_reading(lab):
    session = lab.draft(changes={"excluded.recheck.readings.2": "yes", "excluded.recheck.readings.3": "yes"})
    lab.enter(session, {"recheck.readings.2": "0,09"})
    assert [key for key in session.entries if key.startswith("excluded.")] == ["excluded.recheck.readings.3"]


def test_the_set_up_offered_is_a_like_instruments_and_never_covers_its_own(lab):
    def received(instrument):
        return Page(sessions.receive(lab.technician, instrument, Receipt(condition="Intact"), ""), "set-up")

    sensor = lab.issued("dkd-r-5-1", model="PT-100").instrument
    lab.finish(lab.open(lab.instrument("dkd-r-5-1", model="DISPLAY"), readings.display(lab.random)))
    (offer,) = received(lab.instrument("dkd-r-5-1", model="PT-100")).offers()
    assert sensor.serial in str(offer.label) and offer.changes["curve"] == "callendar-van-dusen"
    assert not received(sensor).offers()


@pytest.mark.parametrize("procedure", ["dlvn-303", "dkd-r-5-1"])
def test_readings_under_another_points_temperature_block_submission(lab, procedure):
    session = lab.draft(procedure, {"plan.nominal.1": "17"})
    assert "Point 17 °C: the reference reads" in blockers(session)


def test_a_customer_without_an_address_is_asked_for_one(lab, sign_in):
    customer = register.save_customer(lab.manager, Customer(name="Imported Example Ltd"))
    form = {"customer_name": customer.name, "procedure": "dlvn-303", "name": "Glass", "serial": "1"}
    form |= {"received_on": f"{clock.today():%d/%m/%Y}", "condition": "Intact"}
    client = sign_in(lab.technician)
    assert "address is not known" in client.post("/receive/", form).text
    client.post("/receive/", form | {"customer_address": "9 Example Road"})
    session = Session.objects.get(customer=customer)
    assert "address" not in blockers(session)
    audit.update(lab.manager, session.customer, address="")
    assert "address of Imported Example Ltd" in blockers(session)


def test_a_pt100s_current_left_standing_for_a_thermistor_is_questioned(lab):
    changes = {"sensor.material": "thermistor", "conformity.tolerance_class": "", "curve": ""}
    changes |= {f"points.0.indication.{row}": "32650" for row in range(10)} | {"plan.sensitivity.0": "-1670"}
    notices = Assessment(lab.draft("dkd-r-5-1", changes)).notices
    assert "33 mW" in " ".join(show(notice.text) for notice in notices if notice.key == "current")


def test_an_entry_whose_field_is_no_longer_shown_plays_no_part(lab):
    session = lab.draft("dkd-r-5-1", {"ageing.sensitivity": "0,39"})
    lab.enter(session, {"output": "temperature"})
    assert "ageing.sensitivity" in session.entries
    assert "sensitivity" not in Assessment(session).work.worksheet["ageing"]


def test_a_customers_site_is_not_the_next_customers_place_of_work(lab):
    lab.draft(changes={"location": "Plant A"})
    places = [lab.draft(owner=owner).entries["location"] for owner in ("customer", "customer2")]
    assert places == ["Plant A", Laboratory.current().address]


def test_a_check_that_was_waived_and_then_measured_is_not_also_waived_on_the_record(lab):
    work = Assessment(lab.draft("dkd-r-5-1", {"hysteresis.rising": "138,5", "hysteresis.falling": "138,501"})).work
    labels = [str(label) for part, label, _value in entries_table(work).rows if "Hysteresis" in str(part)]
    assert labels == ["Coming from below", "Coming from above"]


def test_a_dropped_points_readings_are_listed_in_words(lab):
    rows = unused_table(Assessment(lab.draft("dkd-r-5-1", {"plan.nominal.1": ""})).work).rows
    assert [str(row[0]) for row in rows] == [
        "Row 2 of the plan · Thermometer (Ω)",
        "Row 2 of the plan · Reference (°C)",
    ]
