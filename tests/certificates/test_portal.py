"""The portal and the public page."""

import io
import re
import zipfile

import icalendar
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts import audit
from certificates.services import issuing
from common import jobs
from instruments.services import register
from operations.sample import readings


def test_an_invited_contact_sets_a_password_and_can_reset_it(lab, sign_in, client, mailoutbox):
    customer = lab.sample.customers["customer"]
    sign_in(lab.manager).post(
        f"/customers/{customer.pk}/contacts/new/", {"email": "New@example.invalid", "full_name": "Sample Contact"}
    )
    for password in ("first-pass-302", "second-pass-303"):
        jobs.run_all_due()
        link = re.search(r"http://\S+", mailoutbox[-1].body)[0]
        client.post(client.get(link).url, {"password": password, "repeated": password})
        assert (
            client.post("/login/", {"username": "new@EXAMPLE.invalid", "password": password}, follow=True).context[
                "customers"
            ][0]
            == customer
        )
        client.post("/logout/")
        assert not client.get(link, follow=True).context["validlink"]
        client.post("/password/reset/", {"email": "new@example.invalid"})


def test_one_contact_may_have_several_customers(lab, sign_in):
    theirs = lab.instrument("dlvn-303", "customer2")
    register.add_contact(lab.manager, theirs.customer, "customer")
    assert theirs.serial in sign_in(lab.customer).get("/portal/instruments/").text
    register.remove_contact(lab.manager, theirs.customer, lab.customer)
    assert theirs.serial not in sign_in(lab.customer).get("/portal/instruments/").text


def test_work_in_progress_shows_no_draft_note_or_verdict(lab, sign_in):
    session = lab.submit(lab.draft(changes={"inspection.bulb": "fail"}, notes="Slow payer"))
    client = sign_in(lab.customer)
    pages = client.get("/portal/").text + client.get(f"/portal/instruments/{session.instrument_id}/").text
    assert "In progress" in pages and not re.search(f"Slow payer|Fail|{session.number}", pages)
    api = lab.api(lab.customer)
    assert api.read("sessions/").json()["results"] == [] and "Slow payer" not in api.read("instruments/").text


def test_a_request_lands_in_the_intake_list_until_the_instrument_arrives(lab, sign_in):
    instrument = lab.instrument("dlvn-303")
    sign_in(lab.customer).post(f"/portal/instruments/{instrument.pk}/", {"note": "Before March, please"})
    assert "Before March, please" in sign_in(lab.technician).get("/requests/").text
    lab.draft(instrument=instrument)
    assert "Before March" not in sign_in(lab.technician).get("/requests/").text


def test_the_archive_and_the_calendar_hold_only_ones_own(lab, sign_in, client):
    ours, _theirs = lab.issued(name="A;B,\nEND:VEVENT"), lab.issued(owner="customer2", render=True)
    portal = sign_in(lab.customer)
    names = zipfile.ZipFile(io.BytesIO(portal.get("/portal/archive/").getvalue())).namelist()
    assert sorted(name.rpartition("/")[2] for name in names) == sorted(
        [f"{ours}.pdf", f"{ours}.xml", f"{ours.session}.pdf", "SHA256SUMS"]
    )
    feed = portal.post("/portal/calendar/", follow=True).context["feed"]
    (event,) = icalendar.Calendar.from_ical(client.get(feed).content).walk("VEVENT")
    assert event.start == ours.valid_until and "A;B, END:VEVENT" in event["summary"]
    audit.update(lab.manager, lab.customer, is_active=False)
    assert client.get(feed).status_code == 404


def convert(client, certificate, **typed):
    page = client.get(f"/portal/certificates/{certificate.pk}/", typed)
    return page.context["converted"] or page.context["form"].errors["reading"][0]


def test_a_reading_becomes_a_temperature_and_is_never_extrapolated(lab, sign_in):
    client, certificate = sign_in(lab.customer), lab.issued("dkd-r-5-1")
    # The sensor is IEC 60751's with R0 = 100.01 Ω, and the reference's correction at 100 °C is 0.01 K.
    plain = convert(client, certificate, reading="138,5194")
    assert float(plain["value"]) == pytest.approx(100.01, abs=0.004)
    assert float(convert(client, certificate, reading="138.5194", drift="0,3", leads="0,4")["U"]) == 0.58
    assert "outside the calibrated range" in convert(client, certificate, reading="158")


def test_every_certified_point_converts_the_two_ends_too(lab, sign_in):
    client, certificate = sign_in(lab.customer), lab.issued("dkd-r-5-1")
    for point in certificate.session.submission.outcome.result["points"]:
        for slip in (-0.002, 0.002):
            converted = convert(client, certificate, reading=point["value"] + slip)
            assert float(converted["value"]) == pytest.approx(point["temperature"], abs=0.01)


def test_a_transmitters_span_and_its_conformity_reach_reviewer_and_customer(lab, sign_in):
    typed = readings.display(lab.random) | {"output": "current", "resolution": ""}
    typed |= {f"points.{row}.indication.{n}": f"{4.05 + 8 * row:.2f}" for row in range(3) for n in range(10)}
    ends = {"temperature_low": "0", "temperature_high": "100", "output_low": "4", "output_high": "20"}
    typed |= {f"transmitter.{key}": text for key, text in ends.items()}
    typed |= {"conformity.tolerance_class": "A", "conformity.rule": "simple"}
    lab.enter(
        session := lab.open(lab.instrument("dkd-r-5-1"), typed), {"standard.meter": str(lab.standards["AMP-1"].pk)}
    )
    review = sign_in(lab.reviewer).get(lab.submit(session).get_absolute_url()).text
    assert "Does not conform" in review[review.index('class="answer') :].split("<table")[0]
    page = sign_in(lab.customer).get(f"/portal/certificates/{lab.approve(session).certificate.pk}/").text
    assert "0 to 100 °C gives 4 to 20 mA" in page and "class A, at the points calibrated: Does not conform" in page


def test_sprts_glass_and_displays_convert_too(lab, sign_in):
    client, glass = sign_in(lab.customer), lab.issued()
    assert float(convert(client, lab.issued("dlvn-302"), reading="25.50012")["value"]) == pytest.approx(
        0.01, abs=0.0003
    )
    corrections = [point["correction"] for point in glass.session.submission.outcome.result["points"]]
    assert float(convert(client, glass, reading="25")["value"]) == pytest.approx(
        25 + (corrections[2] + corrections[3]) / 2, abs=0.002
    )
    assert "outside" in convert(client, glass, reading="50,5")
    typed = readings.display(lab.random) | {"curve": "polynomial", "curve_options.degree": "1"}
    display = lab.finish(lab.open(lab.instrument("dkd-r-5-1"), typed)).certificate
    assert float(convert(client, display, reading="50.075")["value"]) == pytest.approx(50.025, abs=0.004)


def printed_rows(client, certificate):
    return client.get(f"/portal/certificates/{certificate.pk}/").context["tables"][0].rows


def glass_off_by(lab, offset, nominals=(0, 10, 20, 30, 40, 50), **scale):
    typed = readings.glass_reference(lab.random, nominals) | readings.glass(lab.random, nominals, 0.04)
    for key, text in typed.items():
        if ".readings." in key:
            typed[key] = f"{float(text.replace(',', '.')) + offset:.2f}"
    typed |= {f"thermometer.{key}": text for key, text in scale.items()}
    return lab.finish(lab.open(lab.instrument("dlvn-303"), typed)).certificate


@pytest.mark.parametrize("offset", [0.15, -0.25])
def test_a_glass_certificates_own_readings_and_marks_convert(lab, sign_in, offset):
    client, certificate = sign_in(lab.customer), glass_off_by(lab, offset)
    rows = printed_rows(client, certificate)
    for temperature, reading, *_others in rows:
        assert convert(client, certificate, reading=reading)["value"] == temperature
    for mark, row in ((0, rows[0]), (50, rows[-1])):
        converted = convert(client, certificate, reading=mark)
        assert float(converted["value"]) == pytest.approx(mark + float(row[3]), abs=0.003)
    top = max(50, float(rows[-1][1]))
    assert "value" in convert(client, certificate, reading=f"{top + 0.09:.3f}")
    assert "outside" in convert(client, certificate, reading=f"{top + 0.11:.3f}")


def test_an_auxiliary_zero_converts_but_nothing_between_it_and_the_scale(lab, sign_in):
    client = sign_in(lab.customer)
    certificate = glass_off_by(lab, 0.1, (0, 30, 40, 50), scale_min="29", zero_mark="yes")
    temperature, reading, *_others = printed_rows(client, certificate)[0]
    assert convert(client, certificate, reading=reading)["value"] == temperature
    assert "outside" in convert(client, certificate, reading="15")


def test_an_adjusted_display_converts_as_left_and_keeps_what_was_found(lab, sign_in):
    typed = readings.display(lab.random, (50, 0, 50, 100)) | {"plan.stage.0": "before"}
    typed |= readings.column("points.0.indication", [50.41, 50.43] * 5, 2)
    client, certificate = sign_in(lab.customer), lab.finish(lab.open(lab.instrument("dkd-r-5-1"), typed)).certificate
    page = client.get(f"/portal/certificates/{certificate.pk}/").context
    before, after = page["tables"][:2]
    for temperature, reading, *_others in after.rows:
        assert convert(client, certificate, reading=reading)["value"] == temperature
    assert page["calibration"].adjusted and not page["assumptions"]
    assert page["calibration"].as_found == [(50.42, pytest.approx(float(before.rows[0][0]) - 50.42))]


def test_an_sprt_converts_at_one_milliampere_or_at_the_zero_current_of_its_table(lab, sign_in):
    client, certificate = sign_in(lab.customer), lab.issued("dlvn-302")
    page = client.get(f"/portal/certificates/{certificate.pk}/")
    assert "taken at 1 mA" in page.text and "Four wires" in page.text
    assert [curve.subrange for curve in page.context["calibration"].curves] == [5, 8]
    for _name, t90, R, *_others in printed_rows(client, certificate):
        # Left at 1 mA, the simulated self-heating of 0.12 mΩ would put each 1.2 mK too low.
        converted = convert(client, certificate, reading=R, zero_current="on")
        assert float(converted["value"]) == pytest.approx(float(t90), abs=0.0004)


LEADS = {
    "connection.loop_resistance": "0,42",
    "connection.lead_temperature": "24",
    "connection.lead_temperature_variation": "1",
}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"connection.wires": "2", "current": "0,5"}, ["taken at 0.5 mA", "own leads (0.42 Ω at 24 °C)"]),
        (
            {"connection.wires": "3", "connection.leads_in_reading": "0", "self_heating.extrapolate": "yes"},
            ["to zero current", "0.42 Ω) were taken out"],
        ),
    ],
)
def test_the_converter_says_which_current_and_leads_it_assumes(lab, sign_in, changes, said):
    certificate = lab.issued("dkd-r-5-1", LEADS | changes)
    page = sign_in(lab.customer).get(f"/portal/certificates/{certificate.pk}/").text
    converter = page[page.index('id="convert"') :]
    assert [words for words in said if words not in converter] == []


def test_the_public_page_tells_the_standing_and_the_file_and_no_more(lab, client):
    certificate = lab.issued(render=True)
    pdf, page = certificate.file("certificate").data, client.get(certificate.verify_path).text
    assert certificate.instrument.serial in page and not re.search("Dược phẩm|example.invalid|Đường Ví Dụ|Sai số", page)
    for content, genuine in ((pdf, True), (pdf + b"\n", False)):
        assert (
            client.post(certificate.verify_path, {"file": SimpleUploadedFile("c.pdf", content)}).context["is_genuine"]
            is genuine
        )
    issuing.withdraw(lab.manager, certificate, "Internal reason")
    page = client.get(certificate.verify_path).text
    assert "Đã thu hồi" in page and "Internal reason" not in page
    assert len(certificate.token) >= 21 and client.get("/v/unknown/").status_code == 404


def test_the_public_page_is_rate_limited(lab, client):
    statuses = [client.get("/v/unknown/").status_code for _ in range(61)]
    assert statuses[-2:] == [404, 429]
