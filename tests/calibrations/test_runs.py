"""Several thermometers in one bath."""

import pytest

from calibrations.entry.assessment import Assessment
from calibrations.entry.page import Page
from calibrations.services import review, sessions
from common.errors import ConflictError
from instruments.models import Receipt
from operations.sample import readings
from tests.laboratory import GLASS_POINTS


@pytest.fixture
def run(lab):
    lead = lab.draft()
    others = [
        lab.open(lab.instrument("dlvn-303", "customer2"), readings.glass(lab.random, GLASS_POINTS, error), lead)
        for error in (0.1, 0.4)
    ]
    lead.refresh_from_db()
    return [lead, *others]


def stored(session, key):
    session.refresh_from_db()
    return session.entries.get(key)


def test_the_grid_is_in_reading_order(run):
    (block,) = Page(run[1], "point-2").blocks()
    assert [column.name() for column in block["columns"]] == [
        f"{run[1].pk}:points.1.reference",
        *(f"{session.pk}:points.1.readings" for session in run),
        f"{run[1].pk}:points.1.closing",
    ]


def test_a_thermometer_keeps_its_number_when_another_is_submitted(lab, run):
    lab.submit(run[0])
    (block,) = Page(run[1], "point-2").blocks()
    assert [str(column.label)[:2] for column in block["columns"][1:-1]] == ["N2", "N3"]


def test_a_shared_reading_reaches_every_draft_and_no_submitted_session(lab, run):
    key, frozen = "points.1.reference.0", lab.submit(run[0]).submission.worksheet_json
    before = stored(run[0], key)
    lab.enter(run[2], {key: "10,019", "points.1.readings.0": "10,11"})
    assert [stored(session, key) for session in run] == [before, "10,019", "10,019"]
    assert stored(run[1], "points.1.readings.0") != "10,11"
    assert run[0].submissions.get().worksheet_json == frozen


def test_each_has_its_own_verdict_and_a_returned_one_leaves_the_run(lab, run):
    review.return_to_draft(lab.reviewer, lab.submit(run[0]), "Check it")
    lab.enter(run[0], {"points.1.reference.0": "10,019"}, "Misread")
    assert stored(run[1], "points.1.reference.0") != "10,019"
    assert [lab.submit(session).verdict for session in run] == ["pass", "pass", "fail"]


def test_a_thermometer_sits_out_the_points_beyond_its_scale(lab, run):
    lab.enter(run[1], {"thermometer.scale_max": "31"})
    assert [point["nominal"] for point in Assessment(run[1]).work.worksheet["points"]] == [0, 10, 20, 30]
    assert len(next(Page(run[0], "point-6").blocks())["columns"]) == 4


def test_joining_never_overwrites_readings(lab, run):
    with pytest.raises(ConflictError, match="readings of its own"):
        sessions.join_run(lab.technician, lab.draft(), run[0])


def test_resistance_sensors_share_a_run_too(lab):
    lead = lab.draft("dkd-r-5-1")
    own = {
        key: text
        for key, text in readings.pt100(lab.random, 100.03, (0, 50, 100, 150)).items()
        if ".reference." not in key
    }
    second = lab.open(lab.instrument("dkd-r-5-1", "customer2"), own, lead)
    results = [lab.submit(session).submission.outcome.result for session in (lead, second)]
    assert results[0]["points"][2]["temperature"] == results[1]["points"][2]["temperature"]
    assert [round(result["curve"]["coefficients"]["R0"], 2) for result in results] == [100.01, 100.03]


def test_joining_drops_what_was_noted_for_other_points_and_never_a_baths_log(lab):
    def received(changes):
        session = sessions.receive(lab.technician, lab.instrument("dkd-r-5-1"), Receipt(condition="Intact"), "")
        lab.enter(session, changes)
        return session

    lead = received({"plan.nominal.0": "0", "plan.nominal.1": "200"})
    own = {"plan.nominal.0": "0", "plan.nominal.1": "50", "plan.sensitivity.0": "0,39", "plan.sensitivity.1": "0,385"}
    sessions.join_run(lab.technician, joining := received(own), lead)
    assert [key for key in joining.entries if key.startswith("plan.sens")] == ["plan.sensitivity.0"]
    with pytest.raises(ConflictError, match="readings of its own"):
        sessions.join_run(lab.technician, received({"bath_log.thermometer_1.0": "50,001"}), lead)


@pytest.mark.parametrize("retyped", ["10,119", ""])
def test_copies_of_a_shared_reading_that_came_to_differ_are_pointed_out_on_both_sides(lab, run, sign_in, retyped):
    def pages():
        reviewed, typed = run[0].get_absolute_url(), f"/sessions/{run[1].pk}/entry/point-2/"
        return [sign_in(lab.technician).get(address).text for address in (reviewed, typed)]

    lab.submit(run[0])
    assert not any("shared this bath run" in page for page in pages())
    lab.enter(run[1], {"points.1.reference.0": retyped})
    reviewed, typed = pages()
    assert f"{run[1]} shared this bath run" in reviewed and f"{run[0]} shared this bath run" in typed
    assert f"{retyped or '—'} there, {run[0].entries['points.1.reference.0']} here" in reviewed
