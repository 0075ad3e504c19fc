import os
import re
from pathlib import Path

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import etree

from calibrations.entry.frozen import approved_work
from certificates.documents.dcc import dcc_of
from certificates.documents.facts import with_dates
from certificates.services import issuing
from common import jobs
from common.models import Job
from instruments.dcc_reading import read_dcc
from metrology.procedures import PROCEDURES
from operations.sample import readings
from tests.documents import text_of

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
FOLDER = Path(os.environ.get("LABSITE_DCC_FOLDER", ""))
D_SI = r"((\\(mega|milli|micro))?\\(one|kelvin|degreecelsius|ohm|ampere|volt|metre)(\\tothe\{-?\d\})?)+"


def xml_of(certificate):
    return dcc_of(with_dates(certificate.session.snapshot.facts), approved_work(certificate.session))


def found(xml, path):
    return etree.fromstring(xml).xpath(path, namespaces=NAMESPACES)


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_the_dcc_has_the_printed_figures_in_sound_units_and_lists(lab, procedure):
    certificate = lab.issued(procedure)
    jobs.run(Job.objects.get(kind="certificate").pk)
    xml, printed = (
        certificate.file("dcc").data,
        set(text_of(certificate.file("certificate").data).replace(",", ".").split()),
    )
    assert all(re.fullmatch(D_SI, unit) for unit in found(xml, "//si:unit/text() | //si:unitXMLList/text()"))
    lists = "//dcc:results//si:realListXMLList[not(following-sibling::si:realListXMLList)]"
    figures = " ".join(
        found(
            xml,
            f"{lists}//si:valueXMLList/text() | {lists}//si:uncertaintyXMLList/text() | //dcc:results//si:value/text()",
        )
    ).split()
    assert len(figures) > 15 and set(figures) <= printed
    for table in found(xml, "//dcc:list[.//si:valueXMLList]"):
        assert (
            len(
                {
                    len(text.split())
                    for text in table.xpath(
                        ".//si:valueXMLList/text() | .//si:uncertaintyXMLList/text()", namespaces=NAMESPACES
                    )
                }
            )
            == 1
        )
    for kelvins, degrees in found(xml, "//si:hybrid"):
        assert [float(x) - 273.15 for x in kelvins[0].text.split()] == pytest.approx(
            [float(x) for x in degrees[0].text.split()], abs=1e-9
        )
    assert found(xml, "//si:uncertaintyXMLList")


@pytest.mark.dcc_schema
def test_every_kind_of_dcc_is_valid_by_the_schema(lab):
    schema = etree.XMLSchema(etree.parse(FOLDER / "schema/v3.3.0/dcc.xsd"))
    issued = [lab.issued(procedure, name="<&> ]]>", interval_months=6) for procedure in PROCEDURES]
    changes = {
        "coverage": "student",
        "curve": "polynomial",
        "curve_options.degree": "1",
        "curve_options.origin": "20",
        "plan.stage.0": "before",
    }
    issued.append(
        lab.finish(lab.open(lab.instrument("dkd-r-5-1", model=""), readings.display(lab.random) | changes)).certificate
    )
    amendment = issuing.amend(lab.technician, issued[1], "Humidity")
    lab.enter(amendment, {"environment.humidity": "78", "justification.environment": "Rain\nall day"}, "Misread")
    issued.append(lab.approve(lab.submit(amendment)).certificate)
    for certificate in issued:
        schema.assertValid(etree.fromstring(xml_of(certificate)))


@pytest.mark.dcc_schema
def test_ptbs_examples_are_read():
    typical, adjusted, resistance = (
        read_dcc((FOLDER / f"examples/dcc_gp_{name}_v12.xml").read_bytes())
        for name in ("temperature_typical", "temperature_typical_adjustment", "temperatur_resistance")
    )
    assert (typical["U"], typical["k"], typical["corrections"][0], len(typical["corrections"])) == (
        0.061,
        2,
        [33.17, -0.072],
        5,
    )
    assert resistance["curves"][0]["coefficients"] == {"R0": 100.0225, "A": 0.0039155, "B": -6.469e-7}
    assert (resistance["U"], str(resistance["valid_until"])) == (0.0125, "1959-10-22")
    assert adjusted["corrections"]


@pytest.mark.parametrize("procedure", ["dlvn-302", "dlvn-303", "dkd-r-5-1"])
def test_an_uploaded_dcc_fills_in_a_standards_certificate_to_confirm(lab, sign_in, procedure):
    certificate, client = lab.issued(procedure, interval_months=12), sign_in(lab.manager)
    page = client.post(
        f"/standards/{lab.reference.pk}/certificates/dcc/",
        {"file": SimpleUploadedFile("c.xml", xml_of(certificate))},
        follow=True,
    )
    assert lab.reference.certificates.count() == 3 and "not this standard" in page.text
    values = {field.name: field.value() for field in page.context["form"] if field.value() is not None}
    assert client.post(page.redirect_chain[-1][0], values).status_code == 302
    saved, result = (
        lab.reference.certificates.get(number=certificate.number),
        certificate.session.submission.outcome.result,
    )
    assert (
        pytest.approx(result["U"], rel=0.06) == saved.U
        and saved.scan.name == "c.xml"
        and (saved.curves or saved.corrections)
    )


@pytest.mark.parametrize(
    "xml",
    [
        '<!DOCTYPE d [<!ENTITY e SYSTEM "secret.txt">]><digitalCalibrationCertificate xmlns="https://ptb.de/dcc">&e;</digitalCalibrationCertificate>',
        '<digitalCalibrationCertificate xmlns="https://ptb.de/dcc"/>',
        "<other/>",
        "%PDF",
    ],
)
def test_what_is_no_plain_dcc_is_refused(xml):
    with pytest.raises(ValidationError):
        read_dcc(xml.encode())


def test_a_program_reads_a_dcc_too(lab):
    certificate = lab.issued(render=True)
    sent = {"file": SimpleUploadedFile("dcc.xml", certificate.file("dcc").data)}
    read = lab.api(lab.manager, can_write=False).post("/api/v1/read-dcc/", sent).json()
    assert (read["number"], len(read["corrections"])) == (certificate.number, 6)


def test_a_curves_corrections_are_differences_and_its_temperatures_are_not(lab):
    typed = readings.display(lab.random) | {"curve": "polynomial", "curve_options.degree": "1"}
    xml = xml_of(lab.finish(lab.open(lab.instrument("dkd-r-5-1"), typed)).certificate)
    table = "//dcc:result[dcc:name/dcc:content='Table of the curve']//dcc:quantity"
    t, corrections, U = (found(xml, f"({table}[{n}]//si:valueXMLList)[1]/text()")[0].split() for n in (1, 2, 3))
    assert t[0] == "273.15" and all(abs(float(value)) < 0.2 for value in (*corrections, *U))


def test_an_its90_fit_keeps_its_subrange_on_paper_in_the_dcc_and_in_the_converter(lab, sign_in):
    chosen = {
        "reference": lab.add_standard(
            "thermometer", "COLD-1", {"maker_drift": 0.003}, U=0.008, corrections=[[-200, 0.004], [10, -0.002]]
        ),
        "bath": lab.add_standard("bath", "CRYOSTAT-1", {}, stability=0.004, uniformity=0.006),
    }
    typed = readings.pt100(lab.random, 100.01, (-189, -100, -39, 0)) | {"curve": "its-90"}
    session = lab.open(lab.instrument("dkd-r-5-1"), typed | {"curve_options.subrange": "4"})
    lab.enter(session, {f"standard.{role}": str(standard.pk) for role, standard in chosen.items()})
    lab.enter(session, {"conformity.tolerance_class": "B"})
    certificate = lab.finish(session).certificate
    xml = xml_of(certificate)
    assert found(xml, "//si:label/text()") == ["R_TPW", "a4", "b4", "t_min", "t_max"]
    assert read_dcc(xml)["curves"][0]["subrange"] == 4

    client, page = sign_in(lab.customer), f"/portal/certificates/{certificate.pk}/"
    assert "Sub-range 4" in client.get(page).text and "a4·(W − 1) + b4·(W − 1)·ln W" in client.get(page).text
    coldest = approved_work(session).result["curve"]["table"][0]
    converted = client.get(page, {"reading": coldest["reported"]["value"]}).context["converted"]
    assert float(converted["value"]) == pytest.approx(coldest["t"], abs=0.02)
