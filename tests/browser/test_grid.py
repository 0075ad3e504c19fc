"""The grid under the usual mishaps."""

import time

import pytest
from playwright.sync_api import expect


@pytest.fixture
def bench(site, visit, request):
    technician = visit(site, "technician")
    technician.receive("dlvn-244", request.node.name[:90])
    technician.step("point-1")
    return technician


def stored(bench, key):
    bench.page.reload()
    bench.saved()
    return bench.cell(key).get_attribute("data-saved")


def test_keys_move_as_in_a_spreadsheet_and_findings_lead_to_their_field(bench):
    bench.type_through("points.0.reference.0", ["35,501", "35.51", "35,5o2", "35,51"])
    for key, lands_on in (
        ("ArrowUp", "reference.1"),
        ("ArrowRight", "readings.1"),
        ("Shift+Enter", "reference.1"),
        ("ArrowDown", "reference.2"),
    ):
        bench.page.keyboard.press(key)
        expect(bench.cell(f"points.0.{lands_on}")).to_be_focused()
    bench.look("bad-entry")
    bench.step("set-up")
    bench.page.locator("#panel li.error a").click()
    expect(bench.cell("points.0.reference.1")).to_be_focused()
    expect(bench.cell("points.0.reference.1")).to_have_attribute("aria-invalid", "true")
    expect(bench.cell("points.0.reference.1")).to_have_value("35,5o2")


def test_an_outlier_is_flagged_and_excluded_only_when_asked(bench):
    bench.paste("points.0.reference.0", [[f"35,50{n % 3}" if n != 12 else "35,9"] for n in range(14)])
    row = bench.page.locator("#panel").get_by_role("row", name="Reference").first
    expect(row).to_contain_text("14")
    bench.page.locator("#panel").get_by_role("button", name="Exclude").click()
    expect(row).to_contain_text("13")
    expect(bench.cell("points.0.reference.12")).to_have_class("number excluded")
    bench.cell("points.0.reference.12").press("Alt+KeyX")
    expect(row).to_contain_text("14")


def test_entries_outlast_a_dropped_connection_and_a_closed_tab(bench):
    address = bench.page.url
    bench.context.set_offline(True)
    bench.cell("points.0.readings.0").fill("35,52")
    bench.page.keyboard.press("Enter")
    bench.sees("can't be reached")
    bench.look("offline")
    bench.page.close()
    bench.context.set_offline(False)
    bench.page = bench.new_tab()
    bench.page.goto(address)
    expect(bench.cell("points.0.readings.0")).to_have_attribute("data-saved", "35,52")
    assert stored(bench, "points.0.readings.0") == "35,52"
    bench.expects_failed_requests()


@pytest.mark.thorough
def test_entries_outlast_an_expired_login(bench):
    bench.context.clear_cookies(name="sessionid")
    bench.cell("points.0.readings.0").fill("35,53")
    bench.page.keyboard.press("Enter")
    bench.sees("You are signed out")
    with bench.context.expect_page() as opened:
        bench.click("Sign in")
    bench.sign_in("technician", opened.value)
    bench.saved()
    assert stored(bench, "points.0.readings.0") == "35,53"
    bench.expects_failed_requests()


def test_a_second_tab_is_shown_both_values_and_the_back_button_shows_what_is_stored(bench):
    first, second = bench.page, bench.new_tab()
    second.goto(first.url)
    bench.enter({"points.0.readings.0": "35,51", "points.0.readings.1": "35,50"})
    bench.page = second
    bench.cell("points.0.readings.0").fill("35,59")
    second.keyboard.press("Enter")
    bench.sees("“35,51” was saved from another tab or by someone else while you typed “35,59”")
    expect(bench.cell("points.0.readings.1")).to_have_value("35,50")
    bench.look("conflict")
    bench.click("Keep mine")
    bench.saved()
    bench.page = first
    bench.step("point-2")
    first.go_back()
    expect(bench.cell("points.0.readings.0")).to_have_value("35,59")


@pytest.mark.thorough
def test_a_change_after_a_return_waits_for_its_reason(site, visit, bench):
    bench.step("set-up")
    bench.enter({"environment.temperature": "23", "environment.humidity": "50", "regime": "initial"})
    bench.step("inspection")
    bench.enter({"inspection.display": "fail"})
    bench.submit()
    reviewer = visit(site, "reviewer")
    reviewer.page.goto(bench.page.url)
    reviewer.click("Return to the technician")
    reviewer.fill(reason="It was only dirty")
    reviewer.click("Return")
    bench.page.goto("/")
    bench.page.get_by_role("row", name="It was only dirty").get_by_role("link").first.click()
    bench.step("inspection")
    bench.cell("inspection.display").select_option("pass")
    bench.sees("a change needs a reason")
    bench.page.fill("#reason", "Cleaned")
    bench.saved()
    assert stored(bench, "inspection.display") == "pass"
    bench.expects_failed_requests()


def test_a_paste_into_the_wrong_column_and_a_clearing_are_undone(bench):
    bench.paste("points.0.reference.0", [["1,01"], ["1,02"]])
    bench.paste("points.0.reference.0", [["2,01"], ["2,02"], ["2,03"]])
    bench.sees("Entries replaced: 2")
    bench.page.keyboard.press("Control+Z")
    bench.saved()
    bench.page.locator(".grid thead th").nth(1).click()
    bench.click("Clear the cells")
    expect(bench.cell("points.0.reference.1")).to_have_value("")
    bench.click("Undo")
    bench.saved()
    bench.page.reload()
    assert [bench.cell(f"points.0.reference.{row}").input_value() for row in range(3)] == ["1.01", "1.02", ""]


@pytest.mark.thorough
def test_an_offer_that_replaces_entries_can_be_undone(site, visit):
    technician = visit(site, "technician")
    technician.receive("dlvn-303", "OFFER")
    technician.enter({"thermometer.scale_min": "-1", "thermometer.scale_max": "21", "thermometer.division": "0,1"})
    technician.step("plan")
    technician.enter({"plan.nominal.0": "5"})
    technician.click("Use the proposed plan")
    technician.saved()
    technician.look("offer-undo")
    technician.click("Undo")
    technician.saved()
    assert [stored(technician, f"plan.nominal.{row}") for row in range(2)] == ["5", ""]


def test_fast_typing_sends_no_half_typed_number(bench):
    sent = []
    bench.page.on(
        "request", lambda request: request.method == "POST" and sent.extend(request.post_data_json["changes"])
    )
    bench.page.clock.install()
    bench.page.clock.pause_at(time.time() + 60)  # so that a slow machine can't make a pause of a keystroke
    bench.type_through("points.0.reference.0", [f"35,5{n:04d}" for n in range(12)])
    assert {len(change["value"]) for change in sent} == {8}
