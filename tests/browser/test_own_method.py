"""A manager defines a method, and a type K thermometer goes under it from the order, by a dry block, to the portal."""

import re

import pytest
from playwright.sync_api import expect

from tests.documents import text_of

# By nominal point, what the display shows. The block stands 0.04 K above each, and REF-1 needs about 0.01 K more.
SHOWN = {50: 49.6, 100: 100.2, 200: 201.1}
CORRECTIONS = ("0[.,]4", "[-−]0[.,]1", "[-−]1[.,]0")


def define(manager):
    manager.page.goto("/manage/")
    manager.click("The laboratory's own methods")
    manager.click("Define a method")
    manager.click("Direct-reading thermocouple thermometers")
    manager.fill(code="QT-TC", number_pattern="TC-{year}-{number}")
    manager.look("method-form")
    manager.click("Save")
    manager.sees("Next, authorise a technician and a reviewer")
    manager.look("method-new")
    for name in ("Kỹ thuật viên Mẫu", "Người soát lại Mẫu"):
        manager.page.get_by_label(name).check()
    manager.click("Authorise from today")
    manager.click("Add its accredited range")
    manager.fill(low="30", high="400", cmc="0,3")
    manager.click("Save")
    manager.sees("Ready for orders")


def measure(technician):
    technician.enter(
        {
            "environment.temperature": "23",
            "environment.humidity": "50",
            "resolution": "0,1",
            "standard.reference": "REF-1",
            "standard.bath": "BLOCK-1",
        }
    )
    technician.look("method-set-up")
    technician.step("inspection")
    technician.sees("The probe, its cable and its plug are undamaged.")
    technician.take_offer()
    for row, (t, shown) in enumerate(SHOWN.items()):
        technician.step(f"point-{row + 1}")
        technician.paste(f"points.{row}.reference.0", [[f"{t + 0.04 + n % 2 / 500:.3f}", shown] for n in range(5)])
    technician.step("checks")
    technician.enter({"immersion.depth": "150", "immersion.full": "201,1", "immersion.reduced": "201,0"})
    technician.step("confirmations")
    technician.take_offer()
    technician.step("submit")
    technician.sees("Cold junction compensation")
    technician.step("budget")
    technician.enter({"method_terms.cold_junction": "0,2", "method_terms.inhomogeneity": "0,3"})
    technician.look("method-budget")
    technician.submit()


@pytest.mark.thorough
def test_a_thermocouple_thermometer_in_a_dry_block_from_order_to_portal(site, visit):
    site.seed("from operations.sample.methods import add_dry_block", "add_dry_block(lab.sample)")
    manager = visit(site, "manager")
    define(manager)
    technician = visit(site, "technician")
    session = technician.receive("qt-tc", "TK-77", sensor="thermocouple", points="50; 100; 200")
    measure(technician)
    reviewer = visit(site, "reviewer")
    reviewer.approve(session)
    reviewer.look("method-session")

    customer = visit(site, "customer")
    customer.page.goto("/portal/certificates/")
    customer.page.get_by_role("row", name="TK-77").get_by_role("link").first.click()
    customer.sees("QT-TC")
    expect(customer.page.locator("main")).to_contain_text(re.compile(".*".join(CORRECTIONS), re.DOTALL))
    customer.look("method-portal")
    printed = text_of(customer.download("PDF"))
    assert re.search(r"TC-\d{4}-0*1\b", printed) and "BLOCK-1" in printed and "DKD" not in printed

    manager.page.reload()
    manager.sees("This edition has been used")
    manager.page.click("button[value=vi]")
    manager.sees("Những điều Labsite kiểm soát")
    manager.look("method-used")
    manager.page.click("button[value=en]")
    manager.sees("What Labsite enforces")
