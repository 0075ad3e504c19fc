"""What the counter says of a sensor, and does with channels."""

from playwright.sync_api import expect


def test_a_misfit_is_said_at_once_and_a_repeated_row_has_no_probes(site, visit):
    clerk = visit(site, "technician", language="vi")
    page = clerk.page
    page.goto("/orders/new/")
    row = {"name": "Logger", "serial": "L-1", "procedure": "dkd-r-5-1", "sensor": "thermocouple"}
    clerk.fill(**{f"items-0-{column}": text for column, text in row.items()})
    page.fill("[name=items-0-channels]", "Top: P-101; Bottom: P-102")
    expect(page.locator("#scope-warnings")).to_contain_text("DKD-R 5-1")
    clerk.look("counter-channels")
    page.keyboard.press("Control+d")
    expect(page.locator("[name=items-1-channels]")).to_have_value("Top; Bottom")
    clerk.look("counter-misfit")
    page.select_option("[name=items-0-sensor]", "resistance")
    page.select_option("[name=items-1-sensor]", "resistance")
    expect(page.locator("#scope-warnings")).to_be_hidden()
