"""Glass, blackbody and DKD-R 5-1 from entry to documents, and what follows for a certificate."""

import re

import pytest
from playwright.sync_api import expect

from tests.documents import scan_qr, text_of

ROOM = {"environment.temperature": "23", "environment.humidity": "50"}
SCALE = {"thermometer.scale_min": "-1", "thermometer.scale_max": "21", "thermometer.division": "0,1"}


def confirm(technician, **entries):
    technician.step("inspection")
    technician.take_offer()
    technician.step("confirmations")
    if technician.page.locator("#offers button").count():
        technician.take_offer()
    if entries:
        technician.enter(entries)


@pytest.mark.thorough
def test_a_run_of_three_glass_thermometers_then_a_bad_tpw_cell_is_followed_to_them(site, visit):
    technician, run = visit(site, "technician"), []
    for serial, customer in (
        ("GL-1", "Công ty Dược phẩm Mẫu A"),
        ("GL-2", "Nhà máy Thực phẩm Mẫu B"),
        ("GL-3", "Nhà máy Thực phẩm Mẫu B"),
    ):
        run.append(technician.receive("dlvn-303", serial, customer))
    technician.click("Bath run")
    for serial in ("GL-1", "GL-2"):
        technician.page.get_by_label(serial).check()
    technician.click("Start the work")
    technician.page.wait_for_url("**/work/set-up/")
    standards = {"standard.reference": "SPRT-1", "standard.readout": "IND-1", "standard.bath": "BATH-1"}
    technician.enter(SCALE | ROOM | standards)
    technician.click("Use the proposed plan: 0; 10; 20")
    technician.enter({"standing_hours": "25"})
    technician.look("glass-set-up")
    technician.step("inspection")
    technician.take_offer()
    technician.step("checks")
    technician.take_offer()
    technician.enter({"settling_minutes": "12", "magnification": "6"})
    for slug, path, t in (
        ("point-1", "points.0", 0),
        ("point-2", "points.1", 10),
        ("point-3", "points.2", 20),
        ("recheck", "recheck", 0),
    ):
        technician.step(slug)
        rounds = [f"{t + offset:.3f}" for n in range(5) for offset in (0.01, 0.03 + n % 2 / 100, -0.05, t / 50, 0.012)]
        technician.type_through(f"{path}.reference.0", rounds, "Tab")
        technician.look(f"glass-{slug}")
    technician.step("submit")
    technician.click("Submit all for review")
    technician.sees("Submitted for review: 3.")
    reviewer = visit(site, "reviewer")
    for session in run:
        reviewer.approve(session)
    assert "có sai số 0,39 °C" in text_of(reviewer.download("Notice of failure"))
    records = [text_of(reviewer.context.request.get(f"/sessions/{session}/record/").body()) for session in run]
    assert [set(re.findall(r"GL-\d", text)) for text in records] == [{"GL-1"}, {"GL-2"}, {"GL-3"}]
    assert "Thực phẩm" not in records[0]

    reviewer.page.goto("/standards/?q=CELL-TPW")
    reviewer.click("Bình điểm chuẩn nước")
    reviewer.page.locator("main .more summary").click()
    reviewer.click("What rests on this standard")
    for serial in ("GL-1", "GL-2"):
        expect(reviewer.page.get_by_role("row", name=serial)).to_contain_text(
            re.compile(r"HC-\d+-\d+.*SPRT-1", re.DOTALL)
        )
    reviewer.look("dependants")
    reviewer.fill(offset="0,05")
    reviewer.click("Evaluate anew")
    expect(reviewer.page.get_by_role("row", name="GL-1")).to_contain_text(
        re.compile("-0.050.*Moves by more than its U", re.DOTALL)
    )
    reviewer.look("study")
    reviewer.page.get_by_role("row", name="GL-1").get_by_role("link", name="HC-").click()
    assert "GL-1" in text_of(reviewer.download("Download the PDF"))


@pytest.mark.thorough
@pytest.mark.parametrize("width", [375, 1366])
def test_a_blackbody_is_issued_scanned_amended_and_withdrawn(site, visit, tmp_path, width):
    technician, reviewer, passer_by = (
        visit(site, "technician", width=width),
        visit(site, "reviewer", width=width),
        visit(site, width=width),
    )
    session = technician.receive("dlvn-244", f"BB-{width}")
    technician.enter(
        ROOM
        | {
            "regime": "periodic",
            "resolution": "0,01",
            "bath.stability": "0,004",
            "bath.uniformity": "0,005",
            "standard.reference": "SPRT-1",
        }
    )
    for index, t in enumerate((35.5, 37.0, 41.5)):
        technician.step(f"point-{index + 1}")
        technician.paste(
            f"points.{index}.reference.0", [[f"{t + n % 2 / 1000:.3f}", f"{t + 0.01:.2f}"] for n in range(10)]
        )
        technician.type_through(f"points.{index}.radiation.0", [f"{t - 0.01:.2f}"] * 3)
    expect(technician.page.locator("#panel")).to_contain_text("0.99970")
    technician.look(f"blackbody-{width}")
    confirm(technician, stamp_number=f"T-{width}")
    technician.submit()
    reviewer.approve(session)
    assert "BIÊN BẢN KIỂM ĐỊNH" in text_of(reviewer.download("Record (PDF)"))
    reviewer.click("Certificate KĐ")
    (tmp_path / "issued.pdf").write_bytes(pdf := reviewer.download("Download the PDF"))
    (address,) = scan_qr(pdf)

    passer_by.page.goto(address)
    expect(passer_by.page.locator(".standing")).to_have_text("Valid")
    passer_by.page.set_input_files("[name=file]", tmp_path / "issued.pdf")
    passer_by.sees("byte for byte")
    passer_by.look(f"public-{width}")

    technician.page.goto(reviewer.page.url)
    technician.click("Amend")
    technician.fill(reason="The regime was wrong")
    technician.click("Open a copy")
    technician.enter({"regime": "extraordinary"})
    technician.submit()
    reviewer.approve(technician.session)
    reviewer.click("Certificate KĐ")
    assert "Định kỳ Periodic Bất thường Extraordinary" in text_of(reviewer.download("Download the PDF"))
    passer_by.page.goto(address)
    passer_by.click("KĐ-")
    reviewer.click("Withdraw")
    reviewer.fill(reason="The source was damaged")
    reviewer.click("Withdraw")
    reviewer.sees("Withdrawn: The source was damaged")
    passer_by.page.reload()
    expect(passer_by.page.locator(".standing")).to_have_text("Withdrawn")
    assert passer_by.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


A_1 = [
    ["Calibration of the SPRT", "Temperature", "normal", "0,015", "2"],
    ["Drift of the SPRT", "Temperature", "rectangular", "0,006"],
    ["Resistor", "Temperature", "normal", "0,000129", "2", "", "10"],
    ["Bridge", "Temperature", "normal", "0,003"],
    ["Heat conduction", "Temperature", "rectangular", "0,002"],
    ["Uniformity", "Temperature", "rectangular", "0,008"],
    ["Stability", "Temperature", "rectangular", "0,006"],
]
SPAN = {
    f"transmitter.{key}": value
    for key, value in (("temperature_low", 0), ("temperature_high", 320), ("output_low", 4), ("output_high", 20))
}
ANNEX_A = {
    "A.2": (
        {"output": "resistance"},
        "168,432",
        "0,0022",
        [("normal", "0,0005"), ("normal", "0,0003")],
        "168.4320",
        "0.0094",
    ),
    "A.3": (
        {"output": "resistance"},
        "168,43",
        "0,005",
        [("normal", "0,02"), *(("rectangular", a) for a in ("0,02", "0,005", "0,011"))],
        "168.430",
        "0.036",
    ),
    "A.4": (
        {"output": "temperature", "resolution": "0,01"},
        "180,25",
        "0",
        [("rectangular", "0,005")],
        "-0.016",
        "0.021",
    ),
    "A.5": (
        {"output": "current", **SPAN},
        "13,103",
        "0,0017",
        [("normal", "0,0018", "2", "0,0022"), *(("rectangular", a) for a in ("0,002", "0,006", "0,008"))],
        "13.105",
        "0.012",
    ),
}


@pytest.mark.parametrize(
    "table", ["A.3", *(pytest.param(name, marks=pytest.mark.thorough) for name in ("A.2", "A.4", "A.5"))]
)
def test_annex_a_is_entered_in_the_browser(site, visit, table):
    set_up, mean, u, terms, value, U = ANNEX_A[table]
    technician = visit(site, "technician")
    technician.receive("dkd-r-5-1", table)
    technician.enter(set_up | {"standard.reference": "REF-1", "standard.bath": "BATH-1"})
    technician.look(f"dkd-set-up-{table}")
    technician.step("plan")
    technician.enter({"plan.nominal.0": "180"} | ({"plan.sensitivity.0": "0,4"} if table < "A.4" else {}))
    technician.step("budget")
    technician.enter({"automatic_terms": "no"})
    technician.paste("terms.name.0", [*A_1, *([f"Term {n}", "Indication", *term] for n, term in enumerate(terms))])
    technician.step("point-1")
    technician.page.get_by_text("Or the means").click()
    means = {
        "reference_mean": "180,234",
        "reference_u": "0,0012",
        "reference_n": "10",
        "indication_mean": mean,
        "indication_u": u,
        "indication_n": "10",
    }
    technician.enter({f"points.0.{key}": text for key, text in means.items()})
    expect(technician.page.locator("#panel .quantities")).to_contain_text(re.compile(rf"{value}.*?U\s*{U}", re.DOTALL))
    technician.step("budget")
    expect(technician.page.get_by_role("row", name="= Temperature of the thermometer")).to_contain_text("0.0103")
    technician.look(f"dkd-budget-{table}")
    technician.step("checks")
    technician.look("dkd-checks")
