"""Forms, lists, search and exports."""

import csv
import io
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from accounts.services import people
from common import clock, search_index
from instruments.models import Customer, Instrument, Standard
from instruments.services import register
from metrology.readings import read_sheets
from operations.sample import readings


def test_a_stale_form_shows_both_values_and_saves_only_when_sent_again(lab, sign_in):
    customer, client = lab.sample.customers["customer"], sign_in(lab.manager)
    form = {"name": customer.name, "language": "vi", "version": customer.version}
    assert client.post(f"/customers/{customer.pk}/edit/", form | {"address": "First"}).status_code == 302
    refused = client.post(f"/customers/{customer.pk}/edit/", form | {"address": "Second"})
    assert "stored “First”, yours “Second”" in refused.text and Customer.objects.get(pk=customer.pk).address == "First"
    client.post(f"/customers/{customer.pk}/edit/", refused.context["form"].data)
    assert Customer.objects.get(pk=customer.pk).address == "Second"


def test_a_certificate_is_typed_with_its_tables_and_survives_editing(lab, sign_in):
    client, address = sign_in(lab.manager), f"/standards/{lab.reference.pk}/certificates/"
    typed = {
        "issuer": "I",
        "number": "N",
        "calibrated_on": "1/2/2020",
        "valid_until": "2021-02-01",
        "U": "0,01",
        "k": "2",
    }
    typed |= {"ranges": "0; 100; 0,01\n100\t200\t0.02", "corrections": "0 -0,002\n200; 0,004"}
    typed |= {"model": "its-90", "low": "0", "high": "420", "curves": "R_TPW = 25,4876543210\na = -1,518059E-04"}
    assert "Each line needs 3 numbers" in client.post(f"{address}new/", typed | {"ranges": "0; 100"}).text
    assert client.post(f"{address}new/", typed).status_code == 302
    certificate = lab.reference.certificates.get(number="N")
    assert (certificate.ranges[1], certificate.corrections[0]) == ([100, 200, 0.02], [0, -0.002])
    assert certificate.curves[0]["coefficients"] == {"R_TPW": 25.487654321, "a": -1.518059e-4}
    shown = client.get(f"{address}{certificate.pk}/").context["form"]
    values = {field.name: field.value() for field in shown if field.value() not in (None, False)}
    assert client.post(f"{address}{certificate.pk}/", values).status_code == 302
    assert lab.reference.certificates.get(number="N").version == certificate.version


@pytest.mark.parametrize("kind", [kind for kind, _name in Standard._meta.get_field("kind").choices])
def test_each_kind_of_standard_can_be_added(lab, sign_in, kind):
    client = sign_in(lab.manager)
    form = client.post(
        f"/standards/new/?kind={kind}", {"name": "New", "serial": "N-1", "fixed_point": "Ga"}, follow=True
    )
    page = client.post(
        form.request["PATH_INFO"],
        {"issuer": "I", "number": "N", "calibrated_on": "1/1/2020", "valid_until": "1/1/2099", "k": "2"},
        follow=True,
    )
    assert page.context["current"].number == "N"


@pytest.mark.parametrize("query", ["nhiet ke dien tro", "NHIỆT KẾ", "kho-7", "duoc pham"])
def test_search_ignores_accents_and_case(lab, sign_in, query):
    lab.instrument("dkd-r-5-1", name="Nhiệt kế điện trở", tag="KHO-77", serial="FOUND-1")
    assert "FOUND-1" in sign_in(lab.reviewer).get("/search/", {"q": query}).text


def test_the_search_index_follows_an_edit_and_is_really_used(lab):
    instrument = lab.instrument("dlvn-303", tag="OLD-TAG")
    instrument.tag = 'NEW-"TAG'
    register.save_instrument(lab.technician, instrument)
    found = [search_index.few_holding(Instrument, [word]) for word in ("old-tag", 'new-"tag', "ne")]
    assert found == [[], [instrument.pk], None]


def test_search_finds_a_certificate_by_number(lab, sign_in):
    certificate = lab.issued("dlvn-244")
    assert (
        certificate.get_absolute_url()
        in sign_in(lab.reviewer).get("/search/", {"q": certificate.number.lower().replace("đ", "d")}).text
    )


def test_lists_filter_sort_and_page(lab, sign_in):
    for _ in range(51):
        lab.instrument("dlvn-303")
    client = sign_in(lab.reviewer)

    def serials(**query):
        return [
            str(row[0][1])
            for row in client.get("/instruments/", {"procedure": "dlvn-303", **query}).context["listed"]["rows"]
        ]

    assert serials(sort="serial")[:2] == ["CUSTOMER-001", "CUSTOMER-002"]
    assert serials(sort="-serial", page=2) == ["CUSTOMER-001"]
    assert len(serials(sort="notes", page="x")) == 50


@pytest.mark.parametrize(("language", "delimiter"), [("en", ","), ("vi", ";")])
def test_exports_keep_text_as_text(lab, sign_in, language, delimiter):
    lab.sample.customers["odd"] = register.save_customer(lab.manager, Customer(name="=1+1"))
    lab.instrument("dlvn-303", "odd", serial="00123", name="Nhiệt kế")
    people.update_own(lab.manager, language=language)
    client = sign_in(lab.manager)
    (sheet,) = read_sheets(client.get("/instruments/?q=00123&export=xlsx").getvalue())
    assert [sheet.rows[1].cells[index] for index in (0, 1, 4)] == ["00123", "Nhiệt kế", "=1+1"]
    text = client.get("/instruments/?q=00123&export=csv").getvalue().decode()
    row = list(csv.reader(io.StringIO(text), delimiter=delimiter))[1]
    assert text.startswith("\ufeff") and (row[0], row[4]) == ('="00123"', "'=1+1")


def test_result_tables_export_as_numbers(lab, sign_in):
    session = lab.draft("dlvn-302")
    sheets = read_sheets(sign_in(lab.reviewer).get(f"/sessions/{session.pk}/tables.xlsx").getvalue())
    table = next(sheet for sheet in sheets if len(sheet.rows) == 420)
    assert float(table.rows[100].cells[1]) == pytest.approx(25.5 * 1.39277, abs=0.003)


def test_intake_saves_all_or_nothing(lab, sign_in):
    client = sign_in(lab.technician)
    typed = {
        "customer_name": "New Example Ltd",
        "customer_address": "1 Example Road",
        "procedure": "dlvn-302",
        "name": "SPRT",
        "serial": "1",
        "condition": "Intact",
    }
    refused = client.post("/receive/", typed | {"received_on": "01/01/2199"})
    assert (
        "in the future" in str(refused.context["form"]["received_on"].errors)
        and 'value="New Example Ltd"' in refused.text
    )
    assert not Customer.objects.filter(name="New Example Ltd").exists()
    with pytest.raises(ValidationError, match="exists already"):
        register.save_customer(lab.manager, Customer(name="công ty dược phẩm  mẫu a"))


def test_an_instruments_page_shows_its_drift_and_suggests_an_interval(lab, sign_in):
    instrument = lab.instrument("dkd-r-5-1")
    for days, R0 in ((0, 100.0), (183, 100.0098)):
        with clock.set_to(clock.now() + timedelta(days=days)):
            lab.finish(lab.open(instrument, readings.pt100(lab.random, R0, (0, 25, 50, 75))))
    drift = sign_in(lab.reviewer).get(instrument.get_absolute_url()).context["drift"]
    assert float(drift["exhibits"][0].rows[0][3]) == pytest.approx(0.0098 / 0.39083, abs=0.003)
    assert any(f"{months} months" in str(drift["suggestion"]) for months in (8, 9))


def test_a_session_is_found_by_a_corrected_serial_number_and_customers_name(lab, sign_in):
    session = lab.draft()
    session.instrument.serial, session.customer.name = "CORRECTED-9", "Tên Mới Mẫu"
    register.save_instrument(lab.manager, session.instrument)
    client = sign_in(lab.manager)
    assert session.number in client.get("/sessions/?q=corrected-9").text
    register.save_customer(lab.manager, session.customer)
    assert session.number in client.get("/sessions/?q=ten+moi").text


def test_a_standard_is_found_by_its_certificates_number(lab, sign_in):
    number = lab.reference.history()[-1].number
    assert "REF-1" in sign_in(lab.technician).get("/search/", {"q": number.lower()}).text


@pytest.mark.parametrize(("a", "is_saved"), [("-1,49e-4", True), ("-1,49", False)])
def test_an_sprts_coefficients_are_taken_as_certificates_name_them_and_need_their_exponent(lab, sign_in, a, is_saved):
    form = {"issuer": "Example", "number": "S-1", "calibrated_on": "01/02/2020", "valid_until": "01/02/2021", "k": "2"}
    form |= {"model": "its-90", "low": "0", "high": "420", "curves": f"Rtpw = 25,5\na8 = {a}\nb8 = -2e-5"}
    page = sign_in(lab.manager).post(reverse("standard-certificate-new", args=[lab.reference.pk]), form)
    saved = [certificate.curves[0]["coefficients"] for certificate in lab.reference.certificates.filter(number="S-1")]
    assert saved == [{"R_TPW": 25.5, "a": -1.49e-4, "b": -2e-5}] * is_saved
    assert ("exponent" in page.text) is not is_saved
