"""What a cell takes: pasted numbers, insulation beyond the meter's range, bad characters; and how numbers read."""

import json

import pytest
from django import forms
from django.utils import translation
from lxml import etree

from calibrations.entry.assessment import Assessment
from calibrations.entry.frozen import work_of
from certificates.documents.dcc import dcc_of
from certificates.documents.facts import with_dates
from certificates.documents.printing import html_of
from common.exports import export
from common.forms import Form, NumberField
from common.wording import digits, figure, number, phrase, say, scientific, show, show_to_a_program
from metrology.messages import message


def pasting(client, session):
    def paste(text, *columns, **more):
        names = [f"{session.pk}:{key}.0" for key, _unit in columns]
        units = [unit for _key, unit in columns]
        return client.post("/sessions/paste/", {"text": text, "units": units, "names": names, **more}).json()

    return paste


def test_the_point_settles_a_pasted_mark_and_an_answer_is_remembered(lab, sign_in):
    session = lab.draft("dkd-r-5-1", {"plan.nominal.1": "50", "sensor.nominal_resistance": "100"})
    paste = pasting(sign_in(lab.technician), session)
    celsius, ohms = ("points.1.reference", "°C"), ("points.1.indication", "Ω")

    # IEC 60751: at 50 °C a Pt100 has 119.40 Ω, and a Pt1000 1194.0 Ω.
    assert paste("50,010\n50,012", celsius)["rows"] == [["50.010"], ["50.012"]]
    assert paste("119,401\n119,402", ohms) == {"rows": [["119.401"], ["119.402"]], "notes": []}
    assert paste("50,010\t119,401\n50,012\t119,402", celsius, ohms)["rows"][1] == ["50.012", "119.402"]
    assert paste("1,194\n1,195", ohms)["rows"] == [["1.194"], ["1.195"]], "fits neither way: as if typed"

    lab.enter(session, {"sensor.nominal_resistance": "1000"})
    assert paste("1.194\n1.195", ohms)["choices"][1] == {"label": "Thousands: 1194", "decimal": ","}
    assert paste("1,194\n1,195", ohms)["choices"] == [
        {"label": "Decimal mark: 1.194", "decimal": ","},
        {"label": "Thousands: 1194", "decimal": "."},
    ]
    assert paste("1,194\n1,195", ohms, decimal=".")["rows"] == [["1194"], ["1195"]]
    again = paste("1,196\n1,197", ohms)
    assert again["rows"] == [["1196"], ["1197"]]
    assert "as you answered before" in again["notes"][-1]
    assert paste("50,010\n50,012", celsius)["rows"][0] == ["50.010"], "the point outranks the answer"
    assert "ask" in paste("1.194\n1.195", ohms), "and an answer that it contradicts is asked for again"


def test_without_a_point_the_language_settles_it(lab, sign_in):
    sent = {"text": "10,000\n10,002", "units": ["Ω"]}
    assert "ask" in sign_in(lab.technician).post("/sessions/paste/", sent).json()
    lab.technician.language = "vi"
    lab.technician.save()
    assert sign_in(lab.technician).post("/sessions/paste/", sent).json()["rows"] == [["10,000"], ["10,002"]]


def test_an_sprts_insulation_is_judged_by_its_bound(lab):
    session = lab.draft("dlvn-302", {"insulation.required": "1000"})

    def assessed(text):
        lab.enter(session, {"insulation.measured": text})
        return Assessment(session)

    for text in (">2000", "> 2000", "≥2000", ">=2000 MΩ", ">2 GΩ", "> 2,0 Gohm"):
        draft = assessed(text)
        assert draft.work.worksheet["insulation"] == {"measured": 2e9, "required": 1e9, "is_lower_bound": True}, text
        assert not draft.blockers()
    assert assessed(">1000").work.result["verdict"] == "pass"
    assert assessed("500").work.result["verdict"] == "fail"
    undecided = assessed(">500")
    assert undecided.work.result["verdict"] == "incomplete"
    assert "does not show whether it reaches 1000 MΩ" in show(undecided.blockers()[0].text)
    for text in (">", ">>2000", "<2000", ">2,000", ">-5", ">2 mΩ"):
        assert "insulation.measured" in assessed(text).inputs.errors, text

    meter = lab.standards["MEG-1"]
    type(meter).objects.filter(pk=meter.pk).update(low=1, high=2000)
    lab.enter(session, {"standard.megohmmeter": str(meter.pk)})
    assert not assessed(">2000").blockers()
    assert "standard.megohmmeter" in assessed(">5000").inputs.errors


def test_a_bound_below_the_requirement_is_no_failure_in_dkd(lab):
    result = Assessment(lab.draft("dkd-r-5-1", {"insulation.measured": ">50"})).work.result
    (finding,) = [finding for finding in result["findings"] if finding["code"] == "insulation"]
    assert finding["kind"] == "deviation"
    assert "> 50 MΩ, which does not show whether it reaches 100 MΩ" in finding["message"]  # IEC 60751's least


def test_a_bound_comes_by_the_api_and_is_printed_as_one(lab):
    session, api = lab.draft("dkd-r-5-1"), lab.api(lab.technician)
    address = f"sessions/{session.pk}/"
    bounds = {"insulation.measured": ">2 GΩ", "hot_insulation.measured": "≥500"}
    answer = api.send("patch", f"{address}entries/", {"entries": bounds}, If_Match=api.read(address)["ETag"])
    assert answer.status_code == 200
    session.refresh_from_db()
    session = lab.finish(session)
    sprt = lab.finish(lab.draft("dlvn-302", {"insulation.measured": ">2000"}))

    for kind in ("certificate", "record"):
        assert "&gt; 2000" in printed(kind, session)
        assert "&gt; 500" in printed(kind, session)
    assert "&gt; 2000 MΩ" in printed("record", sprt)
    dcc = etree.fromstring(dcc_of(with_dates(session.snapshot.facts), work_of(session)))
    assert "> 2000 MΩ" in dcc.xpath("//*[local-name()='noQuantity']/*/text()")
    assert "2000" not in dcc.xpath("//*[local-name()='value']/text()")


def printed(kind, session):
    return html_of(kind, with_dates(session.snapshot.facts), work_of(session))


def test_a_bad_cell_is_named_and_the_others_are_saved(lab, sign_in):
    session = lab.draft("dkd-r-5-1")
    cell = f"{session.pk}:points.0.indication"
    bad = {
        f"{cell}.0": "100\x00,01",
        f"{cell}.1": "\ud800",
        f"{cell}.2": "1" * 5000,
        cell + "x" * 300: "1",
        "\x00": "1",
    }
    changes = [{"name": name, "value": value} for name, value in bad.items()]
    stored = session.entries["points.0.indication.3"]
    changes.append({"name": f"{cell}.3", "value": "100,0123", "seen": ["1\x00", stored]})
    before = dict(session.entries)

    address = f"/sessions/{session.pk}/entry/point-1/save/"
    answer = sign_in(lab.technician).post(address, json.dumps({"changes": changes}), "application/json")

    assert answer.status_code == 200
    refused = answer.json()["refused"]
    assert refused.keys() == bad.keys()
    assert "Thermometer · #1: This holds an invisible or broken character" in refused[f"{cell}.0"]
    assert "Thermometer · #3: Enter at most 100 characters." in refused[f"{cell}.2"]
    session.refresh_from_db()
    assert session.entries == before | {"points.0.indication.3": "100,0123"}


@pytest.mark.parametrize(
    ("value", "english"),
    [
        (1e-7, "1 × 10⁻⁷"),
        (-2.5e-12, "-2.5 × 10⁻¹²"),
        (1e15, "1 × 10¹⁵"),
        (digits(3.14e-9), "3.1 × 10⁻⁹"),
        (0.02, "0.02"),
    ],
)
def test_tiny_and_huge_numbers_read_as_powers_of_ten(value, english):
    english = english.replace(" ", "\N{NO-BREAK SPACE}")
    with translation.override("en"):
        assert show(value) == english
    with translation.override("vi"):
        assert show(value) == english.replace(".", ",")


def test_programs_and_fields_keep_e_notation():
    finding = message("Still needed: %(what)s.", what=1e-7)
    with translation.override("en"):
        assert "10⁻⁷" in say(finding)
        assert finding["message"] == show_to_a_program(finding) == "Still needed: 1e-07."
        assert show_to_a_program(phrase("Enter at least %(limit)s.", limit=1e-7)) == "Enter at least 1e-07."
        assert number(1e-7) == "1e-07"
        assert show(scientific(-5.775e-7, 4)) == "-5.775E-07"
        assert show("SN 12e3") == "SN 12e3"
        assert b"1e-07" in b"".join(export("table", "csv", [("", [["x"], [figure(1e-7)]])]))


def test_a_forms_limit_reads_as_a_power_of_ten():
    class Tolerance(Form, forms.Form):
        tolerance = NumberField(min_value=1e-6)

    with translation.override("en"):
        assert "10⁻⁶" in Tolerance({"tolerance": "0"}).errors["tolerance"][0]
