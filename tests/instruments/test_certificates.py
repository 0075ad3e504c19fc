"""A standard's certificate through the form, the API and the register. Resistances are those of IEC 60751's table."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from instruments.models import Standard, StandardCertificate
from instruments.registers.importing import import_register, preview

HEAD = {"issuer": "Example", "number": "N", "calibrated_on": "2020-02-01", "valid_until": "2021-02-01", "k": 2}
IEC = {"R0": 100, "A": 3.9083e-3, "B": -5.775e-7, "C": -4.183e-12}
PT100 = {"model": "callendar-van-dusen", "low": -100, "high": 300}
TYPED_PT100 = PT100 | {"curves": "R0 = 100\nA = 3,9083e-3\nB = -5,775e-7\nC = -4,183e-12"}
COLD = {"model": "its-90", "coefficients": {"R_TPW": 25.3, "a": -1.7e-4, "b": -5e-5}, "low": -189, "high": 0}


@pytest.fixture
def client(lab, sign_in):
    return sign_in(lab.manager)


def type_in(client, standard, **typed):
    return client.post(f"/standards/{standard.pk}/certificates/new/", HEAD | typed)


def edit(client, certificate, **changes):
    address = f"/standards/{certificate.standard_id}/certificates/{certificate.pk}/"
    opened = client.get(address)
    form = opened.context["form"]
    assert all(f'name="{field.name}"' in opened.text for field in form)
    shown = {field.name: field.value() for field in form if field.value() is not None}
    page = client.post(address, shown | changes)
    certificate.refresh_from_db()
    return page


def refusals(page):
    return " ".join(text for errors in page.context["form"].errors.values() for text in errors)


def saved():
    return StandardCertificate.objects.filter(number="N").first()


def stored_unchecked(lab, *curves):
    """As the first release could store it."""
    lab.reference.certificates.filter(pk=lab.reference.history()[-1].pk).update(curves=list(curves))
    return lab.reference.history()[-1]


def test_three_subranges_are_told_by_their_names_and_survive_editing(lab, client):
    typed = {}
    for slot, number, low, high in (("", 4, -189, 0), ("2", 5, -38, 29), ("3", 8, 0, 420)):
        typed |= {f"model{slot}": "its-90", f"low{slot}": low, f"high{slot}": high}
        typed[f"curves{slot}"] = f"Rtpw = 25,3\na{number} = -1,{number}e-4\nb{number} = 2e-5"
    assert type_in(client, lab.reference, **typed).status_code == 302
    found = [(curve["subrange"], curve["coefficients"]["a"]) for curve in saved().curves]
    assert found == [(4, -1.4e-4), (5, -1.5e-4), (8, -1.8e-4)]

    line = {"model": "polynomial", "coefficients": {"a0": 107.8, "a1": 0.388}, "low": 0, "high": 40, "origin": 20}
    certificate = saved()
    curves = [*certificate.curves, line]
    StandardCertificate.objects.filter(pk=certificate.pk).update(curves=curves)
    assert edit(client, certificate, issuer="Another").status_code == 302
    assert (certificate.issuer, certificate.curves) == ("Another", curves)


def test_the_form_names_what_is_wrong_with_a_curve(lab, client):
    sprt = {"model": "its-90", "low": -189, "high": 0}
    for typed, cause in [
        (sprt | {"curves": "Rtpw = 25,3\na = -1e-4\nb = 2e-5"}, "choose the sub-range"),
        (sprt | {"curves": "Rtpw = 25,3\na4 = -1e-4\nb8 = 2e-5"}, "more than one sub-range: 4, 8"),
        (sprt | {"curves": "Rtpw = 25,3\na4 = -1e-4\nb4 = 2e-5", "subrange": 5}, "more than one sub-range: 4, 5"),
        (sprt | {"curves": "Rtpw = 25,3\na8 = -1e-4\nb8 = 2e-5"}, "Sub-range 8 runs from 0"),
        (sprt | {"curves": "Rtpw = 25,3\na3 = -1e-4\nb3 = 2e-5"}, "sub-range 3 reaches below argon"),
        (sprt | {"curves": "Rtpw = 25,3\na4 = -1e-4\na = 2e-5"}, "a is given twice"),
        (PT100 | {"curves": "R0 = 100\nA = 3,9083e-3\nB = -5,775e-7"}, "needs C"),
        (PT100 | {"curves": "R0 = 100\nalpha = 0,00385\nB = -5,775e-7"}, "Give either"),
        (PT100 | {"curves": "R0 = 100\nalpha = 0,00385\ndelta = 15"}, "δ near 1.5"),
        (TYPED_PT100 | {"subrange": 8}, "Only an ITS-90 curve"),
        (TYPED_PT100 | {"table_t": 200}, "both numbers"),
        (TYPED_PT100 | {"table_t": 400, "table_value": "247,09"}, "within the curve's range"),
        (TYPED_PT100 | {"table_t": 200, "table_value": "175,860"}, "give 175.856, but the table has 175.860"),
    ]:
        assert cause in refusals(type_in(client, lab.reference, **typed))
    assert saved() is None
    assert type_in(client, lab.reference, **TYPED_PT100, table_t=200, table_value="175,86").status_code == 302


def test_the_form_shows_the_curves_values_without_saving(lab, client):
    scan = SimpleUploadedFile("scan.pdf", b"%PDF")
    page = type_in(client, lab.reference, **TYPED_PT100, show_values="", file=scan)
    assert "138.50550" in page.text and "60.25584" in page.text and "“scan.pdf” again" in page.text
    assert saved() is None


def test_alpha_delta_and_beta_give_iec_60751s_coefficients(lab, client):
    type_in(client, lab.reference, **PT100, curves="R0 = 100\nα = 0,00385055\nδ = 1,49979\nβ = 0,10863")
    greek = {"R0": 100, "alpha": 0.00385055, "delta": 1.49979, "beta": 0.10863}
    body = HEAD | {"standard": lab.reference.pk, "curves": [PT100 | {"coefficients": greek}]}
    sent = lab.api(lab.manager).send("post", "standard-certificates/", body).json()
    for curves in (saved().curves, sent["curves"]):
        assert curves[0]["coefficients"] == pytest.approx(IEC, rel=5e-5, abs=0)


def test_the_api_refuses_bad_curves_and_stores_one_with_no_subrange(lab):
    api = lab.api(lab.manager)

    def send(curve):
        return api.send("post", "standard-certificates/", HEAD | {"standard": lab.reference.pk, "curves": [curve]})

    for curve, cause in [
        (PT100 | {"coefficients": IEC | {"B": 5.775e-7}}, "B = 5.775\xa0×\xa010⁻⁷ is not platinum's"),
        (PT100 | {"coefficients": {"R0": 100, "alpha": "x", "delta": 1.5}}, "do not describe a curve"),
        (COLD | {"subrange": 2}, "sub-range 2"),
        (COLD | {"subrange": [4]}, "whole number"),
        (COLD | {"coefficients": COLD["coefficients"] | {"d": 1e-5}}, "belongs to sub-range 6"),
    ]:
        answer = send(curve)
        assert answer.status_code == 400 and cause in answer.text
    assert send(COLD).json()["curves"] == [COLD]


def test_a_stored_bad_curve_is_shown_and_can_be_withdrawn(lab, client):
    certificate = stored_unchecked(lab, PT100 | {"coefficients": IEC | {"B": 5.775e-7}}, COLD)
    page = client.get(lab.reference.get_absolute_url()).text
    assert "is not platinum" in page and "until a manager has chosen its sub-range" in page
    assert "Faulty coefficients" in client.get("/standards/").text
    assert "is not platinum" in refusals(edit(client, certificate, issuer="Another"))
    assert edit(client, certificate, withdrawn="on").status_code == 302
    assert certificate.withdrawn and len(certificate.curves) == 2
    assert "is not platinum" not in client.get(lab.reference.get_absolute_url()).text


def test_a_manager_names_a_stored_curves_subrange(lab, client):
    certificate = stored_unchecked(lab, COLD)
    edit(client, certificate, subrange=4)
    assert certificate.curves == [COLD | {"origin": 0, "subrange": 4}]
    assert "until a manager" not in client.get(lab.reference.get_absolute_url()).text


def test_dry_blocks_and_furnaces_by_range(lab, client):
    block = lab.add_standard("dry-block", "BLOCK-9", {}, stability=0.01)
    assert "needs 6 numbers" in refusals(type_in(client, block, ranges="50; 200; 0,01; 0,02"))
    type_in(client, block, ranges="50; 200; 0,01; 0,04; 0,02; 0,03", axial_uniformity="0,05")
    assert (saved().ranges, saved().axial_uniformity) == ([[50, 200, 0.01, 0.04, 0.02, 0.03]], 0.05)
    assert "Radial uniformity ± 0.02 K" in client.get(block.get_absolute_url()).text

    furnace = lab.add_standard("furnace", "FURNACE-9", {}, ranges=[[50, 400, 0.15]])
    older = furnace.certificates.get()
    assert edit(client, older, issuer="Another").status_code == 302
    assert "stability; uniformity" in refusals(edit(client, older, ranges="50; 400; 0,02"))
    edit(client, older, ranges="50; 400; 0,02; 0,05")
    assert older.ranges == [[50, 400, 0.02, 0.05]]


def test_a_register_brings_dry_blocks(lab):
    register = "Tên;Số hiệu;Số GCN;Ngày hiệu chuẩn;Hạn;{}\nLò hiệu chuẩn khối khô;B-7;N;15/01/2020;15/01/2021;0,04\n"
    (faulty,) = preview(lab.manager, "standards", register.format("Độ đồng đều").encode()).faulty
    assert "axial and the radial" in str(faulty.problems[0])
    import_register(lab.manager, "standards", "r.csv", register.format("Độ đồng đều dọc trục").encode())
    assert (saved().standard.kind, saved().axial_uniformity) == ("dry-block", 0.04)


def test_an_adjustment_and_a_makers_figure_set_aside(lab, client):
    typed = {"corrections": "0; 0,01\n100; -0,02", "as_found": "0; -0,21\n100; 0,33"}
    assert "marked as adjusted" in refusals(type_in(client, lab.reference, **typed))
    type_in(client, lab.reference, **typed, adjusted="on")
    assert (saved().adjusted, saved().as_found) == (True, [[0, -0.21], [100, 0.33]])

    facts = {"name": "R", "serial": "REF-1", "maker_drift": "0,003", "maker_drift_set_aside": "Five quiet years"}
    assert "Five quiet years" in client.post(f"/standards/{lab.reference.pk}/edit/", facts, follow=True).text
    assert Standard.objects.get(pk=lab.reference.pk).maker_drift == 0.003
