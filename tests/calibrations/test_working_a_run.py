"""A run, worked as one: built from items, entered for all with exceptions, and submitted together."""

import json

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from accounts import audit
from calibrations.entry.assessment import Assessment
from calibrations.services import runs
from instruments.models import Instrument, Order, Receipt
from operations.sample import readings
from orders.services.receiving import receive_order

CLASS, RULE = "conformity.tolerance_class", "conformity.rule"
STANDARDS = {"bath": "BATH-1", "meter": "OHM-1", "readout": "IND-1"}
CHECKS = ("insulation", "ageing", "immersion", "thermal_emf", "self_heating", "asymmetry", "hot_insulation")


def receive(lab, *agreements, owner="customer", **order):
    """An order's items, each with what was agreed for it."""
    items = []
    for agreement in agreements:
        lab.serials += 1
        procedure = agreement.get("procedure", "dkd-r-5-1")
        instrument = Instrument(name="Pt100", serial=f"S-{lab.serials}", procedure=procedure)
        items.append(Receipt(instrument=instrument, condition="Intact", **{"procedure": procedure} | agreement))
    order = receive_order(lab.technician, Order(customer=lab.sample.customers[owner], **order), items)
    return list(order.items.order_by("pk"))


def start(lab, *agreements):
    (run,) = runs.start(lab.technician, receive(lab, *agreements)).runs
    return run


def each(run, key):
    return [sensor.entries.get(key) for sensor in runs.sensors_of(run)]


def points_of(session):
    return [point["nominal"] for point in Assessment(session).work.worksheet["points"]]


def test_items_that_can_share_a_bath_form_a_run_and_one_that_cannot_go_ahead_is_named(lab):
    first, closed, sprt = receive(lab, {}, {}, {"procedure": "dlvn-302"})
    (second,) = receive(lab, {}, owner="customer2")
    (on_site,) = receive(lab, {}, on_site=True, site="Kho lạnh Mẫu")
    audit.update(lab.manager, closed, closed_because="Broken")
    started = runs.start(lab.technician, [first, closed, sprt, second, on_site, first])
    (run,) = started.runs
    assert [sensor.receipt for sensor in runs.sensors_of(run)] == [first, second]
    assert [session.receipt for session in started.singles] == [sprt, on_site]
    assert started.refused == [(closed, ["It is closed, or was handed back."])]
    assert set(runs.waiting_items()) == {sprt, on_site}
    assert [refusal.item for refusal in runs.add_all(lab.technician, run, [sprt, on_site, first])] == [
        sprt,
        on_site,
        first,
    ]
    with pytest.raises(PermissionDenied):
        runs.enter_for_all(lab.person("novice", is_technician=True), run, {"current": "2"})


def test_each_sensor_keeps_its_agreed_points_class_and_rule(lab):
    class_a = {"points": [0, 100], "tolerance_class": "A", "rule": "guard-band"}
    class_b = {"points": [-20, 0, 50], "tolerance_class": "B", "rule": "simple"}
    run = start(lab, class_a, class_a, class_b, {})
    assert each(run, CLASS) == ["A", "A", "B", None]
    runs.enter_for_all(lab.technician, run, {CLASS: "C", RULE: "four-outcomes"})
    assert each(run, CLASS) == ["A", "A", "B", None]
    assert each(run, RULE) == ["guard-band", "guard-band", "simple", None]
    assert not runs.add_all(lab.technician, run, receive(lab, {"points": [0, 150, 0]}, owner="customer2"))
    assert [points_of(sensor) for sensor in runs.sensors_of(run)] == [
        [0, 100],
        [0, 100],
        [-20, 0, 50],
        [-20, 0, 50, 100],
        [0, 0, 150],
    ]


def test_a_value_for_all_reaches_the_eighth_and_a_latecomer_but_no_exception(lab, sign_in):
    run = start(lab, *[{"points": [0, 100]}] * 8)
    runs.enter_for_all(lab.technician, run, {CLASS: "A", "inspection.undamaged": "pass", "waived.hysteresis": "No"})
    third = runs.drafts_of(run)[2]
    lab.enter(third, {CLASS: "B", "insulation.measured": "500"})
    for passing in ("B", "AA"):  # the arrow keys pass through the exception's own value
        runs.enter_for_all(lab.technician, run, {CLASS: passing})
    runs.add_all(lab.technician, run, receive(lab, {}))
    assert each(run, CLASS) == ["AA", "AA", "B", *["AA"] * 6]
    assert each(run, "waived.hysteresis") == ["No"] * 9
    assert each(run, "insulation.measured") == [None, None, "500", *[None] * 6]
    client = sign_in(lab.technician)
    page = client.get(f"/runs/{run.pk}/work/set-up/").text
    assert page.count("Use the common value") == 1 and "<b>IEC 60751 B</b>" in page
    client.post(f"/runs/{run.pk}/work/set-up/common/", {"topic": CLASS, "sensors": [third.pk]})
    runs.enter_for_all(lab.technician, run, {CLASS: "A"})
    assert each(run, CLASS) == ["A"] * 9


def test_measured_values_are_never_entered_for_all_and_terms_are_never_mixed(lab, sign_in):
    run = start(lab, {"points": [0]}, {"points": [0]})
    for key in ("insulation.measured", "ageing.ice_point.0", "ageing.previous", "points.0.indication.0"):
        with pytest.raises(ValidationError, match="belongs to one sensor"):
            runs.enter_for_all(lab.technician, run, {"current": "2", key: "100"})
    assert each(run, "current") == ["1", "1"]
    lab.enter(runs.drafts_of(run)[1], {"terms.name.0": "Leads"})
    runs.enter_for_all(lab.technician, run, {"terms.name.0": "Drift", "terms.width.0": "0,01"})
    assert each(run, "terms.width.0") == ["0,01", None]
    stale = {"changes": [{"name": f"r{run.pk}:current", "value": "3", "seen": ["2"]}]}
    answer = sign_in(lab.technician).post(f"/runs/{run.pk}/work/set-up/save/", json.dumps(stale), "application/json")
    assert answer.json()["conflicts"] == {f"r{run.pk}:current": "1"}


def test_glass_thermometers_have_every_step_for_all(lab, sign_in):
    run, client = start(lab, *[{"procedure": "dlvn-303", "points": [0, 10]}] * 2), sign_in(lab.technician)
    for slug in ("set-up", "inspection", "point-2", "recheck", "checks", "submit"):
        assert client.get(f"/runs/{run.pk}/work/{slug}/").status_code == 200
    assert "S-1, S-2" in client.get("/runs/").text


def test_a_run_through_the_api_from_items_to_submitted(lab, sign_in):
    agreement = {"points": [0, 100], "tolerance_class": "A", "rule": "simple"}
    items, api = receive(lab, agreement | {"points": [100]}, agreement, agreement), lab.api(lab.technician)
    started = api.send("post", "runs/", {"items": [item.pk for item in items]}).json()
    address = f"runs/{started['runs'][0]['id']}/"
    common = readings.ROOM | {f"waived.{name}": "Not needed" for name in (*CHECKS, "hysteresis", "bath_log")}
    common |= {"inspection.undamaged": "pass", "inspection.markings": "pass", "confirmations.equilibrium": "yes"}
    common |= {"target_uncertainty": "0,1", "standard.reference": str(lab.reference.pk)}
    common |= {f"standard.{role}": str(lab.standards[serial].pk) for role, serial in STANDARDS.items()}
    common |= {f"points.{row}.reference.{n}": f"{t}.00{n % 2}" for row, t in enumerate((0, 100)) for n in range(10)}
    assert api.send("patch", address + "entries/", {"entries": common}).status_code == 200
    # IEC 60751: 138.5055 Ω at 100 °C, with 0.3793 Ω/K; class A allows 0.35 K there. The second sensor is 0.60 K high.
    good, high, unread = runs.drafts_of(items[0].sessions.get().run)
    lab.enter(good, {f"points.1.indication.{n}": f"138.505{n % 2}" for n in range(10)})
    lab.enter(high, {f"points.1.indication.{n}": f"138.733{n % 2}" for n in range(10)})
    lab.enter(high, {f"points.0.indication.{n}": f"100.000{n % 2}" for n in range(10)})
    codes = {deviation.code for s in (good, high) for deviation in Assessment(s).work.deviations()}
    api.send("patch", address + "entries/", {"entries": {f"justification.{code}": "As agreed" for code in codes}})

    table = api.read(address + "table/").json()
    assert [[cell["conformity"] for cell in row["points"]] for row in table] == [
        ["", "pass"],
        ["pass", "fail"],
        ["", ""],
    ]
    assert not table[0]["points"][0]["takes_part"]
    assert float(table[1]["points"][1]["error"]) == pytest.approx(0.60, abs=0.04)  # less the standards' corrections
    assert table[0]["missing"] == table[1]["missing"] == [] != table[2]["missing"]
    client = sign_in(lab.technician)
    client.post(f"/{address}submit/", {"version": f"{good.pk}:1 {high.pk}:1"})
    assert len(runs.drafts_of(good.run)) == 3  # they changed after they were seen

    outcome = api.send("post", address + "submit/", {"note_to_reviewer": "N2 reads high"}).json()
    assert outcome["sessions"] == [good.pk, high.pk]
    assert [refusal["item"] for refusal in outcome["refused"]] == [unread.receipt_id]
    assert [sensor.note_to_reviewer for sensor in runs.sensors_of(good.run)] == ["N2 reads high", "N2 reads high", ""]
    api.send("patch", address + "entries/", {"entries": {"current": "2"}})
    assert each(good.run, "current") == ["1", "1", "2"]
