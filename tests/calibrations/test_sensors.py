"""What the sensor is, a transmitter's terms, and a display's digits. Figures come from DKD-R 5-1, Annex A."""

import os
from decimal import Decimal
from pathlib import Path

import pytest
from django.urls import reverse

import metrology
from accounts.models import Method
from calibrations import recheck, sensors
from calibrations.entry.assessment import Assessment
from calibrations.entry.frozen import approved_work, rebuilt
from calibrations.procedures import PROCEDURES, displays, exhibits
from common import jobs
from common.wording import show
from metrology.rounding import reported_value
from operations.sample import readings
from tests.documents import text_of

UNSAID = {"sensor.kind": "", "immersion.depth": ""}
A5_SPAN = {
    "output": "current",
    "resolution": "",
    "transmitter.temperature_low": "0",
    "transmitter.temperature_high": "320",
    "transmitter.output_low": "4",
    "transmitter.output_high": "20",
}
A5_TERMS = {
    "transmitter.ambient_effect": "0,006",
    "transmitter.ambient_low": "40",
    "transmitter.ambient_high": "60",
    "transmitter.ambient_in_calibration": "52",
    "transmitter.supply_effect": "0",
    "transmitter.load_effect": "0,008",
}


def at_180(lab, indication, u, changes):
    """A draft with Annex A's one point, given as means."""
    typed = {key: text for key, text in readings.display(lab.random, [180]).items() if not key.startswith("points.")}
    typed |= {"points.0.reference_mean": "180,234", "points.0.reference_u": "0,0012"}
    typed |= {"points.0.indication_mean": indication, "points.0.indication_u": u}
    return lab.open(lab.instrument("dkd-r-5-1"), typed | {"target_uncertainty": "0,5"} | changes)


def transmitter(lab, changes):
    session = at_180(lab, "13,103", "0,0017", A5_SPAN | changes)
    lab.enter(session, {"standard.meter": str(lab.standards["AMP-1"].pk)})
    return session


def noticed(session, kind):
    return {notice.key: show(notice.text) for notice in Assessment(session).notices if notice.kind == kind}


def printed(lab, session, name):
    certificate = lab.finish(session).certificate
    jobs.run_all_due()
    certificate.refresh_from_db()
    pdf = bytes(certificate.file("certificate").data)
    if folder := os.environ.get("LABSITE_PICTURES"):
        Path(folder, f"{name}.pdf").write_bytes(pdf)
    return text_of(pdf)


@pytest.mark.parametrize(
    ("kind", "is_refused"), [(None, False), ("resistance", False), ("thermistor", False), ("thermocouple", True)]
)
def test_a_worksheet_may_name_its_sensor(kind, is_refused):
    point = {"reference": {"mean": 180.234, "u": 0.0103}, "indication": {"mean": 180.25, "u": 0.0029}}
    sheet = {"procedure": "dkd-r-5-1", "output": "temperature", "points": [point], "inspection_passed": True}
    result = metrology.evaluate(sheet | ({"sensor_kind": kind} if kind else {}))
    assert ("sensor-kind" in [finding["code"] for finding in result["findings"]]) == is_refused
    assert result["points"][0]["reported"]["value"] == "-0.016"  # table A.4


def test_a_thermocouple_blocks_the_session_and_an_unnamed_sensor_only_warns(lab, sign_in):
    session = at_180(lab, "180,25", "0", UNSAID)
    assert not Assessment(session).blockers()
    assert {"sensor.kind", "immersion.depth"} <= noticed(session, "warning").keys()

    lab.enter(session, {"sensor.kind": "thermocouple"})
    (blocker,) = Assessment(session).blockers()
    assert "cold junction" in show(blocker.text) and show(sensors.advice("thermocouple")) in show(blocker.text)
    assert blocker.url.startswith(session.get_absolute_url())
    page = sign_in(lab.technician).get(reverse("entry-step", args=[session.pk, "plan"]))
    assert page.context["page"].navigation()[0]["kind"] == "error"

    lab.enter(session, {"sensor.kind": "thermistor"}, "It was misread")
    assert not Assessment(session).blockers() and "sensor.kind" not in noticed(session, "warning")
    assert "sensor.kind" not in noticed(lab.draft("dkd-r-5-1"), "warning")

    assert sensors.methods_for("resistance")[:2] == ["dkd-r-5-1", "dlvn-302"]
    assert "ĐLVN 303" in show(sensors.misfit("dkd-r-5-1", "liquid-in-glass"))
    assert "A manager can define one" in show(sensors.misfit("dkd-r-5-1", "other"))
    assert not sensors.misfit("dkd-r-5-1", "") and not sensors.misfit("dlvn-244", "other")


def test_an_own_method_is_offered_for_its_sensors_and_held_to_them(lab):
    definition = {"name": {"vi": "Kim"}, "description": {"vi": "So sánh."}, "sensors": ["other"]}
    method = Method.objects.create(code="qt-91", definition=definition)
    Method.objects.create(code="qt-92", definition=definition, is_retired=True)
    assert sensors.methods_for("other") == ["qt-91"] and "QT-91" in show(sensors.misfit("dkd-r-5-1", "other"))
    assert not sensors.misfit("qt-91", "other") and "DKD-R 5-1" in show(sensors.misfit("qt-91", "thermistor"))

    sheet = {"procedure": "qt-91", "method": method.defined.model_dump(mode="json")}
    for kind, is_refused in (("other", False), ("resistance", True)):
        findings = metrology.evaluate(sheet | {"sensor_kind": kind})["findings"]
        assert ("sensor-kind" in [finding["code"] for finding in findings]) == is_refused


def test_the_prompted_terms_give_the_budgets_of_a_1_and_a_5(lab):
    others = [
        ("SPRT", "reference", "normal", "0,015", ""),
        ("Drift", "reference", "rectangular", "0,006", ""),
        ("Resistor", "reference", "normal", "0,0013", ""),
        ("Bridge", "reference", "normal", "0,003", ""),
        ("Uniformity", "reference", "rectangular", "0,008", ""),
        ("Stability", "reference", "rectangular", "0,006", ""),
        ("Ammeter", "indication", "normal", "0,0018", "0,0022"),
        ("Its drift", "indication", "rectangular", "0,002", ""),
    ]
    typed = A5_TERMS | {"automatic_terms": "no", "reference_stem.change": "-0,002"}
    for row, term in enumerate(others):
        names = ("name", "quantity", "distribution", "width", "estimate")
        typed |= {f"terms.{name}.{row}": text for name, text in zip(names, term, strict=True)}
    result = Assessment(transmitter(lab, typed)).work.result

    point = result["points"][0]
    assert point["u_temperature"] == pytest.approx(0.0103, abs=0.00005)
    assert point["value"] == pytest.approx(13.1052) and point["U"] == pytest.approx(0.0124, abs=0.00005)
    prompted = [term["u"] for term in result["budgets"][0]["terms"] if term["source"] in ("A.1", "A.5")]
    assert prompted == pytest.approx([0.0012, 0.0035, 0.0046], abs=0.00005)


def test_a_transmitters_certificate_states_only_conditions_that_u_covers(lab):
    session = transmitter(lab, {"sensor.kind": "resistance", "immersion.depth": "150"})
    assert not Assessment(session).blockers()
    assert {f"transmitter.{name}_effect" for name in ("ambient", "supply", "load")} <= noticed(
        session, "warning"
    ).keys()
    assert "U holds" not in " ".join(map(show, PROCEDURES["dkd-r-5-1"].statements(Assessment(session).work)))

    faulty = {"ambient_effect": "0,006", "supply_low": "12", "supply_high": "30"}
    faulty |= {"load_effect": "0,008", "load_low": "500", "load_high": "100"}
    lab.enter(session, {f"transmitter.{key}": text for key, text in faulty.items()})
    at_fault = {"transmitter.ambient_low", "transmitter.supply_effect", "transmitter.load_high"}
    assert noticed(session, "error").keys() == at_fault

    mended = {"transmitter.supply_effect": "0,001", "transmitter.load_low": "", "transmitter.load_high": ""}
    lab.enter(session, A5_TERMS | mended, "From the data sheet")
    assert not [key for key in noticed(session, "warning") if key.startswith("transmitter.")]
    text = printed(lab, session, "transmitter")
    assert "Ambient temperature of the transmitter: 40 to 60 °C" in text and "transmitter was at 52 °C" in text
    assert "12 to 30 V" in text and "within the maker's specification" in text
    assert "Immersion depth" in text and "150 mm" in text


@pytest.mark.parametrize(
    ("true", "mean", "U", "resolution", "expected"),
    [
        (6.0123, 5.9, 0.062, 0.1, ("6.012", "5.9", False)),
        (-19.9, -20.0, 0.58, 1.0, ("-19.90", "-20", False)),
        (0.031, 0.0, 0.29, 0.5, ("0.03", "0.0", False)),
        (6.0123, 5.94, 0.062, 0.1, ("6.012", "5.94", True)),
        (6.0126, 5.93333, 0.062, 0.1, ("6.013", "5.934", True)),  # the correction is 0.079
        (5.8875, 5.9, 0.062, 0.1, ("5.887", "5.9", False)),  # the correction is -0.013
        (100.26, 100.123, 1.2, 0.001, ("100.3", "100.2", False)),  # the correction is 0.1
    ],
)
def test_an_indication_has_the_displays_digits_and_its_row_adds_up(true, mean, U, resolution, expected):
    """Worked by hand."""
    figures = {"temperature": true, "indication": mean, "value": true - mean}
    point = figures | {"reported": {key: reported_value(value, U) for key, value in figures.items()}}
    shown = displays.with_correction(point, resolution)
    assert shown == expected
    assert Decimal(shown.indication) + Decimal(point["reported"]["value"]) == Decimal(shown.temperature)


def test_only_a_finer_mean_lengthens_a_tables_indications_and_never_beyond_a_rows_u():
    exact, coarse = displays.Shown("6.012", "5.9"), displays.Shown("300.1", "300.9")
    mean = displays.Shown("50.04", "49.64", True)
    assert [row.indication for row in displays.aligned([exact, coarse])] == ["5.9", "300.9"]
    assert [row.indication for row in displays.aligned([exact, mean, coarse])] == ["5.90", "49.64", "300.9"]


@pytest.mark.parametrize(
    ("tolerances", "error", "expected"),
    [((2, 2), "0.39", ["2.00", "2.00"]), ((0.15, 0.275), "0.4", ["0.150", "0.275"]), ((0.1,), "0.0123", ["0.100"])],
)
def test_a_tolerance_has_the_errors_decimals_but_loses_none_of_its_own(tolerances, error, expected):
    assert displays.tolerances([{"tolerance": t, "reported": {"error": error}} for t in tolerances]) == expected


def test_a_displays_certificate_has_its_digits_and_one_unit(lab):
    typed = readings.display(lab.random, (6, 50, 100)) | {"resolution": "0,1", "target_uncertainty": "0,2"}
    for row, shown in enumerate((["5,9"] * 10, ["50,1"] * 6 + ["50,2"] * 4, ["100,0"] * 10)):
        typed |= {f"points.{row}.indication.{n}": text for n, text in enumerate(shown)}
    typed |= {"conformity.tolerance_class": "stated", "conformity.tolerance": "0,3", "conformity.rule": "simple"}
    session = lab.open(lab.instrument("dkd-r-5-1"), typed | {"sensor.kind": "resistance", "immersion.depth": "120"})
    text = printed(lab, session, "display")
    assert " 5,90 " in text and "5,900" not in text and "mean of its readings" in text

    work = approved_work(session)
    table = PROCEDURES["dkd-r-5-1"].results(work)[0]
    assert [row[1] for row in table.rows] == ["5.90", "50.14", "100.00"]
    assert {heading.unit for heading in table.headings} == {"°C", ""}
    assert work.result["points"][0]["reported"]["indication"] == "5.900"
    assert not recheck.changes(work, rebuilt(session.submission))


def test_the_tables_of_glass_and_blackbody_keep_one_unit(lab):
    limits = exhibits.limits_table(Assessment(lab.draft("dlvn-303")).work)
    assert "K" not in [row[3] for row in limits.rows]
    table = PROCEDURES["dlvn-244"].results(Assessment(lab.draft("dlvn-244")).work)[0]
    for true, indication, _radiation, error, *_rest in table.rows:
        assert Decimal(indication) - Decimal(true) == Decimal(error) and not indication.endswith("00")
