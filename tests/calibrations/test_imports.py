"""Readings from files and from the clipboard, through the pages."""

import hashlib
import io
import random
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calibrations.services import sessions
from instruments.models import Receipt

LOG = "Time;Current;Ratio\n" + "".join(
    f"09:{n:02d}:00;{('1 mA', '1,414 mA')[n % 2]};2,62482{n:02d}0\n" for n in range(40)
)


@pytest.fixture
def session(lab):
    return sessions.receive(lab.technician, lab.instrument("dlvn-302"), Receipt(condition="Intact"), "")


@pytest.fixture
def client(lab, sign_in):
    return sign_in(lab.technician)


def send(client, session, content, step="zn"):
    return client.post(f"/sessions/{session.pk}/import/?step={step}", {"file": SimpleUploadedFile("log.csv", content)})


def upload(*arguments):
    return send(*arguments).url


def test_a_log_is_split_by_current_and_its_mapping_remembered(client, session):
    address = upload(client, session, LOG.encode("utf-16"))
    form = client.get(address).context["form"]
    (split,) = [key for key, _name in form.fields["split"].choices if key]
    ratio = form.fields["source0"].choices[-1][0]
    parts = [
        key
        for key, _name in client.post(address, {"target": "zn", "split": split}).context["form"].fields["part0"].choices
        if key
    ]
    mapping = {"target": "zn", "split": split, "source0": ratio, "part0": parts[0], "source1": ratio, "part1": parts[1]}
    assert client.post(address, mapping | {"first": 4, "last": 9, "confirm": ""}).status_code == 302
    session.refresh_from_db()
    assert [session.entries.get(f"series.FPZn.i2.{row}") for row in range(4)] == [
        "2.62482030",
        "2.62482050",
        "2.62482070",
        None,
    ]
    assert session.attachments.get().sha256 == hashlib.sha256(LOG.encode("utf-16")).hexdigest()
    again = client.get(upload(client, session, LOG.replace("2,62", "1,93").encode(), "sn")).context["form"]
    assert {key: again.data[key] for key in mapping} == mapping | {"target": "sn"}


def test_two_plateaus_of_one_log_go_to_two_series_and_a_second_look_replaces_nothing_unasked(client, session):
    address = upload(client, session, b"r\n2.6248\n2.6249\n1.0211\n1.0212\n1.0213\n")
    both = {"target": "zn", "source0": "0", "source2": "0"}
    assert "another series takes the same readings" in client.post(address, both | {"confirm": ""}).text
    client.post(address, both | {"last0": 3, "first2": 4, "confirm": ""})
    session.refresh_from_db()
    assert {key: text for key, text in session.entries.items() if key.endswith(("i1.1", "i1.2"))} == {
        "series.FPZn.i1.1": "2.6249",
        "series.TPW2.i1.1": "1.0212",
        "series.TPW2.i1.2": "1.0213",
    }
    assert "source0" not in client.get(address).context["form"].data
    assert "This replaces 2 readings" in client.post(address, {"target": "zn", "source0": "0"}).text


def test_the_preview_shows_where_a_log_leaps_and_a_log_of_the_same_length_takes_the_same_lines(client, session):
    def log(first):
        return "".join(f"{first if n < 25 else 1.0211}{n % 7}\n" for n in range(60)).encode()

    address = upload(client, session, log(2.6248))
    assert {"25", "26"} <= {row[0] for row in client.get(address).context["understood"][0].rows}
    client.post(address, {"target": "zn", "source0": "0", "last0": 25, "source2": "0", "first2": 26, "confirm": ""})
    assert [row[1] for row in client.get(upload(client, session, log(1.9325), "sn")).context["planned"][0].rows] == [
        "25",
        "35",
    ]
    assert "last0" not in client.get(upload(client, session, log(1.9325) + b"1.0211\n", "sn")).context["form"].data


@pytest.fixture
def run(lab):
    lead = sessions.receive(lab.technician, lab.instrument("dlvn-303"), Receipt(condition="Intact"), "")
    lab.enter(lead, {"plan.nominal.0": "20"})
    return lead, sessions.receive(
        lab.technician, lab.instrument("dlvn-303", "customer2"), Receipt(condition="Intact"), "", lead
    )


def first_round(session):
    session.refresh_from_db()
    return [session.entries.get(f"points.0.{column}.0") for column in ("reference", "readings", "closing")]


RUN_LOG = b"Ref;A;B;Ref2\n20.011;20.05;20.25;20.012\n20.013;20.06;20.26;20.014\n"


def test_one_import_gives_each_thermometer_of_a_run_its_own_column(client, run):
    mapping = {"target": "point-1", "confirm": ""} | {f"source{n}": str(n) for n in range(4)}
    client.post(upload(client, run[1], RUN_LOG, "point-1"), mapping)
    assert list(map(first_round, run)) == [["20.011", "20.05", "20.012"], ["20.011", "20.25", "20.012"]]
    assert [session.attachments.count() for session in run] == [1, 1]


def test_a_runs_workbook_fits_each_of_its_sessions(client, run):
    blank = client.get(f"/sessions/{run[0].pk}/import/workbook/").content
    workbook = filled_in(blank, {5: {"A": "20,011", "B": "20,05", "C": "20,25"}})
    client.post(upload(client, run[1], workbook), {"confirm": ""})
    assert list(map(first_round, run)) == [["20.011", "20.05", None], ["20.011", "20.25", None]]


def test_a_runs_workbook_outlasts_its_first_thermometer(lab, client, run):
    workbook = filled_in(
        client.get(f"/sessions/{run[0].pk}/import/workbook/").content, {5: {"A": "20,011", "C": "20,25"}}
    )
    sessions.cancel(lab.technician, run[0], "Broken")
    client.post(upload(client, run[1], workbook), {"confirm": ""})
    assert first_round(run[1]) == ["20.011", "20.25", None]


def test_a_program_imports_the_workbook_too(lab, run):
    api, address = lab.api(lab.technician), f"/api/v1/sessions/{run[0].pk}"
    workbook = filled_in(api.get(f"{address}/workbook/").content, {5: {"B": "20.05"}})
    answer = api.post(f"{address}/filled-workbook/", {"file": SimpleUploadedFile("run.xlsx", workbook)})
    assert answer.json()["entries"]["points.0.readings.0"] == "20.05" and run[0].attachments.count() == 1
    assert api.post(f"{address}/filled-workbook/", {"file": SimpleUploadedFile("log.csv", RUN_LOG)}).status_code == 400


def test_a_file_that_served_one_thermometer_does_not_offer_its_column_to_the_next(lab, client, run):
    sessions.leave_run(lab.technician, run[1])
    client.post(
        upload(client, run[0], RUN_LOG, "point-1"), {"target": "point-1", "source0": "0", "source1": "1", "confirm": ""}
    )
    offered = client.get(upload(client, run[1], RUN_LOG, "point-1")).context["form"].data
    assert (offered["source0"], offered.get("source1")) == ("0", None)


def test_ohms_are_not_taken_for_ratios(client, session):
    address = upload(client, session, "R (Ω)\n25.51\n25.52\n".encode())
    assert (
        "in Ω, but the column takes ratios"
        in client.post(address, {"target": "zn", "source0": "0", "confirm": ""}).text
    )


def test_an_ambiguous_file_asks(client, session):
    address = upload(client, session, b"10,000\n10,002\n10,001\n")
    assert "Choose the decimal mark" in client.get(address).text
    assert client.post(address, {"target": "zn", "decimal": ",", "source0": "0", "confirm": ""}).status_code == 302


def filled_in(workbook, cells):
    """The blank workbook with rows added, as a spreadsheet program would save them."""
    rows = "".join(
        f'<row r="{line}">'
        + "".join(f'<c r="{column}{line}" t="inlineStr"><is><t>{text}</t></is></c>' for column, text in row.items())
        + "</row>"
        for line, row in cells.items()
    )
    source, result = zipfile.ZipFile(io.BytesIO(workbook)), io.BytesIO()
    with zipfile.ZipFile(result, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</sheetData>", rows.encode() + b"</sheetData>"))
    return result.getvalue()


def test_the_blank_workbook_imports_all_its_series_at_once(lab, client, session):
    blank = client.get(f"/sessions/{session.pk}/import/workbook/").content
    workbook = filled_in(blank, {5: {"A": "1,02180", "T": "1.02190"}, 7: {"A": "1,02181"}})
    assert client.post(upload(client, session, workbook), {"confirm": ""}).status_code == 302
    session.refresh_from_db()
    assert [session.entries[key] for key in ("anneals.0.before.i1.0", "anneals.0.before.i1.2", "series.TPW5.i2.0")] == [
        "1.02180",
        "1.02181",
        "1.02190",
    ]
    assert "Line 6" in send(client, session, filled_in(blank, {6: {"B": "n/a"}})).text
    other = sessions.receive(lab.technician, lab.instrument("dlvn-302"), Receipt(condition="Intact"), "")
    assert "does not fit" in send(client, other, workbook).text and not other.attachments.exists()


def test_a_file_that_was_only_previewed_is_not_shown_as_a_source(client, session):
    address, unused = upload(client, session, b"2.6248\n2.6249\n"), "No reading was imported from this file"
    assert unused in client.get(session.get_absolute_url()).text
    client.post(address, {"target": "zn", "source0": "0", "confirm": ""})
    assert unused not in client.get(session.get_absolute_url()).text


def test_random_bytes_never_give_a_500(client, session):
    generator = random.Random(6)
    for start in (b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", b"\xff\xfe", b"1;2\n"):
        content = start + generator.randbytes(300)
        assert client.get(upload(client, session, content)).status_code == 200
        assert (
            client.post("/import/customers/", {"file": SimpleUploadedFile("x", content)}, follow=True).status_code
            == 200
        )


@pytest.mark.parametrize(
    ("text", "units", "answer"),
    [
        ("20,012\t20,05\r\n20,013\t20,06\r\n", ["°C", "°C"], {"rows": [["20.012", "20.05"], ["20.013", "20.06"]]}),
        ("20,012\n20,013", ["°C"], {"rows": [["20.012"], ["20.013"]]}),
        ("25,5 kΩ\n25,6 kΩ", ["Ω"], {"rows": [["25500"], ["25600"]]}),
        ("10,000\n10,002", ["Ω"], {"ask": "Is the mark in these numbers a decimal mark, or does it group thousands?"}),
    ],
)
def test_paste(client, text, units, answer):
    assert answer.items() <= client.post("/sessions/paste/", {"text": text, "units": units}).json().items()


def test_a_paste_wider_than_the_grid_is_refused(client):
    assert client.post("/sessions/paste/", {"text": "1\t2.5\t2.6\n2\t2.5\t2.6", "units": ["", ""]}).status_code == 400
