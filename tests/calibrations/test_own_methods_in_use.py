"""Own methods where they meet the rest: a change of procedure, pasted rows, a logger and its file."""

import os
from pathlib import Path
from statistics import fmean

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from accounts.models import Method
from accounts.starting_methods import THERMOCOUPLE
from calibrations.entry.assessment import Assessment
from calibrations.entry.frozen import approved_work
from calibrations.procedures import PROCEDURES, layout_of
from calibrations.services import mending
from common import jobs
from common.errors import ConflictError
from common.wording import show
from operations.sample import methods, readings
from operations.sample.methods import DIALS, THERMOCOUPLES
from orders.counter.pasting import read_pasted
from tests.channels import CHANNELS
from tests.documents import text_of

ERRORS = {"CH1": 0.4, "CH2": -0.7, "CH3": 2.6, "CH4": -0.1}  # K; the tolerance is 2
NOMINALS = (50, 100, 200)


@pytest.fixture
def own(lab):
    methods.define(lab.sample)
    return lab


def unit_of_readings(session):
    return layout_of(session).field_of("points.0.indication.0").unit


def change(lab, session, procedure):
    mending.change_procedure(lab.technician, session, procedure, "The wrong form")


@pytest.mark.parametrize(("output", "unit", "unfit"), [("current", "mA", DIALS), ("resistance", "Ω", THERMOCOUPLES)])
def test_a_change_of_procedure_never_gives_readings_another_unit(own, output, unit, unfit):
    typed = {"output": output, "plan.nominal.0": "50", "points.0.indication.0": "12,01"}
    session = own.open(own.instrument("dkd-r-5-1"), typed)
    with pytest.raises(ConflictError, match=f"readings in {unit}, which this procedure would take in °C"):
        change(own, session, unfit)
    session.refresh_from_db()
    assert (session.procedure, unit_of_readings(session)) == ("dkd-r-5-1", unit)

    # Nor by way of a procedure that knows no outputs.
    change(own, session, "dlvn-303")
    change(own, session, unfit)
    assert unit_of_readings(session) == unit
    assert "output" in [notice.key for notice in Assessment(session).blockers()]


def test_a_setting_in_the_old_unit_is_asked_again(own):
    session = own.open(own.instrument("dkd-r-5-1"), {"output": "current", "terms.width.0": "0,002"})
    change(own, session, THERMOCOUPLES)
    assert (session.entries["output"], session.entries["terms.width.0"]) == ("current", "0,002")
    change(own, session, DIALS)
    assert session.entries["output"] == "temperature" and "terms.width.0" not in session.entries


def test_pasted_rows_name_own_methods(db):
    Method.objects.create(code="qt-303", definition=THERMOCOUPLE)
    expected = {
        "QT-303": "qt-303",
        "qt 303": "qt-303",
        "QT-303 · Nhiệt kế": "qt-303",
        "Direct-reading thermocouple thermometers": "qt-303",
        "QT-244": "",
        "303": "dlvn-303",
        "ĐLVN 244:2014": "dlvn-244",
        "dlvn-302": "dlvn-302",
        "DKD-R 5-1": "dkd-r-5-1",
    }
    rows, notes = read_pasted("".join(f"Meter\t{words}\n" for words in expected), ["name", "procedure"])
    assert [row["procedure"] for row in rows] == list(expected.values())
    assert [show(note) for note in notes] == ["“QT-244” was not understood. Choose it from the list."]


def shown(name, t):
    return [round(t + ERRORS[name] + 0.1 * (turn < int(name[-1])), 1) for turn in range(5)]


def log_of(t):
    lines = ["Time;" + ";".join(f"{name} (°C)" for name in ERRORS)]
    for turn in range(5):
        lines.append(f"09:0{turn}:00;" + ";".join(readings.typed(shown(name, t)[turn], 1) for name in ERRORS))
    return SimpleUploadedFile(f"log-{t}.csv", "\n".join(lines).encode())


def test_a_thermocouple_logger_goes_from_its_files_to_a_certificate(own, sign_in):
    typed = {key: text for key, text in methods.type_k(own.random, NOMINALS).items() if ".indication." not in key}
    instrument = own.instrument(THERMOCOUPLES, name="Logger", sensor="thermocouple", channels=CHANNELS)
    session = own.open(instrument, typed)
    own.enter(session, {"standard.bath": str(own.standards[methods.DRY_BLOCK].pk)})
    client = sign_in(own.technician)
    for number, t in enumerate(NOMINALS, 1):
        address = client.post(f"/sessions/{session.pk}/import/?step=point-{number}", {"file": log_of(t)}).url
        form = client.get(address).context["form"]
        assert [show(label) for label, _fields in form.rows()][1:] == list(ERRORS)
        sources = [key for key, _name in form.fields["source1"].choices[-4:]]
        mapping = {f"source{index}": source for index, source in enumerate(sources, 1)}
        if number > 1:
            assert {key: form.data[key] for key in mapping} == mapping, "the first file's mapping is remembered"
        assert client.post(address, mapping | {"target": f"point-{number}", "confirm": ""}).status_code == 302
    session.refresh_from_db()
    for step in layout_of(session).steps:
        assert client.get(reverse("entry-step", args=[session.pk, step.slug])).status_code == 200
    budget_page = client.get(reverse("entry-step", args=[session.pk, "budget"])).text
    assert "Cold junction compensation" in budget_page and "Bù nhiệt độ" not in budget_page

    certificate = own.finish(session).certificate
    jobs.run_all_due()
    work = approved_work(session)
    expected = [(name, fmean(shown(name, t))) for name in ERRORS for t in NOMINALS]
    assert [(point["channel"], pytest.approx(point["indication"])) for point in work.result["points"]] == expected
    for budget in work.result["budgets"]:
        assert sum("Cold junction" in term["name"] for term in budget["terms"]) == 1
    assert [channel["conformity"]["outcome"] for channel in work.result["channels"]] == ["pass", "pass", "fail", "pass"]
    assert "Cold junction compensation" in [show(row[0]) for row in PROCEDURES[THERMOCOUPLES].budgets(work)[0].rows]

    api = own.api(own.customer)
    pdf = api.read(f"certificates/{certificate.pk}/pdf/").getvalue()
    if folder := os.environ.get("LABSITE_PICTURES"):
        Path(folder, "own-logger.pdf").write_bytes(pdf)
    text = text_of(pdf)
    assert all(words in text for words in ("QT-MAU-01", "Channel CH4", "PRB-103", " 2,00 ")) and "DKD" not in text
    assert b"CH4" in api.read(f"certificates/{certificate.pk}/dcc/").getvalue()
    assert sign_in(own.customer).get(reverse("portal-certificate", args=[certificate.pk])).status_code == 200
