"""A four-channel logger from the order to the portal. One channel is out of tolerance, and is adjusted."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests import channels
from tests.channels import ADJUSTMENT, AS_FOUND, AS_LEFT, CHANNELS, POINTS
from tests.documents import pages_of, text_of

STANDARDS = {"standard.reference": "REF-1", "standard.readout": "IND-1", "standard.bath": "BATH-1"}


def read(technician, row, t, errors):
    """Paste ten rounds as they stand in a sheet: the reference, then each channel."""
    technician.step(f"point-{row + 1}")
    expect(technician.page.locator("table[data-readings] thead th")).to_contain_text(["#", "Reference", *errors])
    columns = [[f"{value:.3f}" for value in channels.reference_at(t)]]
    columns += [channels.shown(name, t, error) for name, error in errors.items()]
    technician.paste(f"points.{row}.reference.0", list(zip(*columns, strict=True)))


def take(technician, offer):
    technician.click(offer)
    expect(technician.page.locator("#offers")).not_to_contain_text(offer)
    technician.saved()


@pytest.mark.thorough
def test_a_logger_from_the_order_to_the_portal(site, visit):
    technician, reviewer = visit(site, "technician"), visit(site, "reviewer")
    listed = "; ".join(f"{channel['name']}: {channel['probe']}" for channel in CHANNELS)
    session = technician.receive("dkd-r-5-1", "LOG-4", name="Bộ ghi nhiệt độ", channels=listed)
    expect(technician.cell("channels.probe.3")).to_have_value("PRB-104")
    for key, text in (channels.SET_UP | STANDARDS).items():
        technician.enter({key: text})
    technician.look("logger-set-up")
    technician.step("inspection")
    take(technician, "All satisfactory")
    take(technician, "The empty checks are not needed")
    technician.step("plan")
    technician.paste("plan.nominal.0", [[t] for t in POINTS])

    for row, t in enumerate(POINTS):
        read(technician, row, t, AS_FOUND)
    expect(technician.page.locator("#panel tr", has_text="Does not conform")).to_contain_text(["CH3"])
    technician.look("logger-grid")
    take(technician, "Adjust CH3, and measure again")
    for row, t in enumerate(POINTS, len(POINTS)):
        read(technician, row, t, {"CH3": AS_LEFT["CH3"]})
    technician.step("checks")
    technician.enter({"immersion.depth": "150"})
    take(technician, "The empty checks are not needed")
    technician.step("confirmations")
    take(technician, "Confirm all")
    technician.step("submit")
    technician.click("a description of the adjustment")
    technician.page.wait_for_url(re.compile("/plan/"))
    technician.enter({"adjustment": ADJUSTMENT})
    technician.look("logger-plan")
    technician.submit()

    reviewer.approve(session)
    reviewer.look("logger-review")
    record = reviewer.download("Record (PDF)")
    customer = visit(site, "customer")
    customer.page.goto("/portal/certificates/")
    customer.page.get_by_role("row", name="LOG-4").get_by_role("link", name="HC-").click()
    customer.sees("Channel CH3 · After adjustment")
    customer.look("logger-portal")
    certificate = customer.download("Download the PDF")
    if folder := os.environ.get("LABSITE_PICTURES"):
        (Path(folder) / "logger-record.pdf").write_bytes(record)
        (Path(folder) / "logger-certificate.pdf").write_bytes(certificate)

    for text in (text_of(certificate), text_of(record)):
        assert re.search(r"CH3 PRB-103 [0-9,]+ Không phù hợp", text)
        assert re.search(r"CH4 PRB-104 [0-9,]+ Phù hợp", text)
        assert ADJUSTMENT in text
        assert "Not adjusted: CH1, CH2, CH4." in text
    assert text_of(record).count("Contributions by channel") == len(POINTS)
    assert len(pages_of(certificate)) <= 3
