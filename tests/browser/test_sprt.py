"""The main job, in Vietnamese, by clicks and keys."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.documents import text_of

CASES = Path(__file__).parent.parent / "metrology/cases"
SHEET = json.loads((CASES / "302-both-subranges.json").read_text())
EXPECTED = json.loads((CASES / "302-both-subranges.expected.json").read_text())
STEPS = {
    "anneal-1": ("anneals.0.before", *SHEET["anneals"][0].values()),
    **{
        slug: (f"series.{first}", SHEET["series"][first], SHEET["series"][second])
        for slug, first, second in (
            ("zn", "FPZn", "TPW2"),
            ("sn", "FPSn", "TPW3"),
            ("ga", "MPGa", "TPW4"),
            ("hg", "TPHg", "TPW5"),
        )
    },
}


def rows_of(slug):
    _key, first, second = STEPS[slug]
    return [
        [f"{value:.9f}".replace(".", ",") for value in row]
        for row in zip(first["i1"], first["i2"], second["i1"], second["i2"], strict=True)
    ]


def prepare(technician, serial, **more):
    session = technician.receive("dlvn-302", serial, **more)
    technician.enter(
        {"environment.temperature": "23,2", "environment.humidity": "54", "standard.resistor_bath": "BATH-RS"}
    )
    technician.step("inspection")
    technician.take_offer()
    technician.enter({"insulation.measured": "8000", "insulation.required": "1000"})
    technician.step("confirmations")
    technician.take_offer()
    technician.enter({"reading_interval": "10"})
    technician.step("anneal-1")
    technician.enter({"anneals.0.temperature": "450", "anneals.0.hours": "4"})
    return session


def test_from_typed_readings_to_a_downloaded_certificate(site, visit):
    technician = visit(site, "technician", language="vi")
    technician.click("Tiếp nhận phương tiện đo")
    session = prepare(technician, "MAIN-JOB")
    for slug, (key, *_series) in STEPS.items():
        technician.step(slug)
        rows = rows_of(slug)
        if slug == "zn":
            technician.type_through(f"{key}.i1.0", [row[0].replace(",", ".") for row in rows])
            technician.paste(f"{key}.i2.0", [row[1:] for row in rows])
            expect(technician.page.locator("#panel")).to_contain_text("2,56867296")
            technician.look("sprt-grid")
        else:
            technician.paste(f"{key}.i1.0", rows)
    technician.step("submit")
    technician.look("sprt-submit")
    technician.submit()

    reviewer = visit(site, "reviewer", language="vi")
    reviewer.page.get_by_role("row", name="MAIN-JOB").get_by_role("link").first.click()
    reviewer.look("sprt-review-order")
    preview = reviewer.page.get_by_role("link", name="Giấy chứng nhận (PDF)")
    expect(preview).to_be_visible()
    assert "MAIN-JOB" in text_of(reviewer.context.request.get(preview.get_attribute("href")).body())
    reviewer.page.locator(f'main a[href="/sessions/{session}/"]').first.click()
    reviewer.page.locator("summary", has_text="Xem trước").click()
    expect(reviewer.page.get_by_role("img", name="BẢN NHÁP")).to_be_visible()
    reviewer.look("sprt-review")
    reviewer.approve(session)

    customer = visit(site, "customer", language="vi")
    with customer.page.expect_download() as download:
        customer.page.get_by_role("row", name="MAIN-JOB").get_by_role("link", name="PDF").click()
    pdf = Path(download.value.path()).read_bytes()
    for subrange, expected in EXPECTED["subranges"].items():
        for name in "ab":
            printed = [
                float(text.replace(",", ".")) for text in re.findall(rf"{name}{subrange} (\S+E-\d+)", text_of(pdf))
            ]
            assert printed == pytest.approx([expected[name], expected[f"{name}_1mA"]], rel=1e-6)
    address = download.value.url
    assert visit(site, "customer2").context.request.get(address).status == 404
    api = site.api("customer")
    assert api.get(address.replace("/certificates/", "/api/v1/certificates/")).content == pdf
    assert api.get(f"{site.url}/api/v1/sessions/{session}/result/").json()["subranges"]["8"]["a"] == pytest.approx(
        EXPECTED["subranges"]["8"]["a"]
    )


@pytest.mark.thorough
def test_a_whole_session_is_imported_from_files(site, visit, tmp_path):
    technician = visit(site, "technician")
    session = prepare(technician, "FROM-FILES", customer="On The Spot Example Ltd", customer_address="9 Example Road")
    for slug in STEPS:
        lines = [
            "Bridge log",
            "n;r 1 mA;r 1,414 mA;TPW 1 mA;TPW 1,414 mA",
            *(";".join([str(n), *row]) for n, row in enumerate(rows_of(slug), 1)),
        ]
        (tmp_path / f"{slug}.csv").write_text("\r\n".join([*lines, "Mean;1;1;1;1", ""]), "utf-16")
        technician.step(slug)
        technician.click("Import readings")
        technician.page.set_input_files("[name=file]", tmp_path / f"{slug}.csv")
        technician.click("Preview")
        technician.sees("a mean, total or other summary")
        for index in range(4) if slug == "anneal-1" else ():  # afterwards the mapping is remembered
            with technician.page.expect_navigation():
                technician.page.select_option(f"[name=source{index}]", str(index + 1))
        technician.look("import")
        technician.page.click("[name=confirm]")
        technician.sees("Imported 120 readings")
    technician.submit()
    technician.sees(f"{EXPECTED['subranges']['5']['a']:.6E}")
    assert len(site.api("reviewer").get(f"{site.url}/api/v1/sessions/{session}/files/").json()) == 5
