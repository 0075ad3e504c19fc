"""Twelve instruments at the counter: ticked, pasted, typed and repeated."""

import os
import re
from pathlib import Path

from playwright.sync_api import expect

from tests.orders.building import picture

SHEET = "STT\tTên thiết bị\tKiểu\tSố hiệu\tĐiểm hiệu chuẩn\tCấp chính xác\r\n"
SHEET += "1\tNhiệt kế Pt100\tPT-3W\tC-01\t0; 37,5; 100\tA\r\n"
SHEET += "".join(f"{n}\tNhiệt kế Pt100\tPT-3W\tC-0{n}\t\t\r\n" for n in range(2, 9))


def test_twelve_instruments_are_received_on_one_page(site, visit):
    site.seed(
        "from instruments.services import register\n"
        "register.ask_for_recalibration(lab.customer, lab.instrument('dlvn-303', serial='C-KNOWN'), 'Xin làm sớm')"
    )
    clerk = visit(site, "technician", language="vi")
    page = clerk.page

    def cell(row, column):
        return page.locator(f"[name=items-{row}-{column}]")

    page.goto("/receive/")
    page.fill("[name=customer_name]", "Cty Duoc pham Mau A")
    page.locator("#alike button").click()
    page.fill("[name=promised_on]", "31/12/2099")
    page.locator("#known label", has_text="C-KNOWN").click()
    page.evaluate("text => navigator.clipboard.writeText(text)", SHEET)
    cell(1, "name").click()
    page.keyboard.press("Control+V")
    expect(cell(8, "serial")).to_have_value("C-08")
    expect(cell(8, "tolerance")).to_have_value("A")
    cell(1, "interval_months").fill("12")
    for column, text in {"name": "Nhiệt kế hiện số", "serial": "D-1", "points": "0; 200", "tolerance": "0,5"}.items():
        cell(9, column).fill(text)
    for serial in ("D-2", "D-1"):
        page.keyboard.press("Control+d")
        page.keyboard.type(serial)
    expect(page.locator("#scope-warnings")).to_contain_text("10, 11, 12")
    photograph = {"name": "IMG_1.jpg", "mimeType": "image/jpeg", "buffer": picture((800, 600))}
    page.locator("tbody [type=file]").nth(1).set_input_files(photograph)
    page.click("[name=save]")

    clerk.sees("Dòng 12, ")
    expect(cell(11, "serial")).to_be_focused()
    expect(page.locator("#known :checked")).to_have_count(1)
    clerk.look("receiving")
    cell(11, "serial").fill("D-3")
    page.click("[name=save]")
    page.wait_for_url(re.compile(r"/orders/\d+/$"))
    rows = page.locator("#order-items tbody tr")
    expect(rows).to_have_count(12)
    expect(rows.nth(1).locator("a[href^='/photographs/']")).to_have_count(1)
    expect(rows.nth(8)).to_contain_text(re.compile(r"0; 37,5; 100 °C.*IEC 60751 A.*12 tháng", re.DOTALL))
    expect(rows.nth(11)).to_contain_text("±0,5 K")
    page.check("[data-tick-all]")
    expect(page.locator("[name=items]:checked")).to_have_count(12)
    clerk.look("order")
    for name, text in (("receipt", "In phiếu tiếp nhận"), ("tags", "Thẻ nhận dạng")):
        pdf = clerk.download(text)
        assert pdf.startswith(b"%PDF")
        if folder := os.environ.get("LABSITE_PICTURES"):
            (Path(folder) / f"{name}.pdf").write_bytes(pdf)

    page.goto("/orders/new/")
    clerk.fill(customer_name="Công ty Dược phẩm Mẫu A")
    clerk.fill(**{"items-0-name": "Pt100", "items-0-serial": "C-ALONE", "items-0-procedure": "dkd-r-5-1"})
    page.click("[name=start]")
    page.wait_for_url("**/set-up/")
