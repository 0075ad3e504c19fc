"""A spreadsheet user's habits, by real mouse and key events, each checked against the database.

One window serves all the tests, and each habit is tried on a sensor alone and on a run of eight.
"""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser.visitor import Visitor

REFERENCE = ["0.011", "0.012", "0.013", "0.014"]
SENSOR = ["100.021", "100.022", "100.023", "100.024"]


class Sheet:
    """The first point of a session or a run: the reference's column, and the first sensor's beside it."""

    def __init__(self, site, visitor, address):
        self.site, self.visitor, self.page, self.address = site, visitor, visitor.page, address
        self.page.goto(address)
        visitor.saved()
        self.names = self.page.eval_on_selector_all(".grid tbody tr:first-child input", "all => all.map(c => c.name)")
        self.session = self.names[1].split(":")[0]

    def cell(self, row, column):
        return self.page.locator(f'[id="{self.names[column].removesuffix("0")}{row}"]')

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def type(self, text):
        self.page.keyboard.type(text)

    def drag(self, start, end):
        start.hover()
        self.page.mouse.down()
        box = end.bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=4)
        self.page.mouse.up()

    def copied(self):
        self.press("Control+C")
        return self.page.evaluate("navigator.clipboard.readText()").replace("\r", "")

    def entries(self, session=None):
        [(stored,)] = self.site.query(f"SELECT entries FROM calibrations_session WHERE id = {session or self.session}")
        return json.loads(stored) if isinstance(stored, str) else stored

    def stored(self, column, prefix="", session=None):
        key, entries = self.names[column].split(":")[1].removesuffix("0"), self.entries(session)
        return [entries.get(f"{prefix}{key}{row}", "") for row in range(4)]

    def saved(self, column, prefix="", session=None):
        self.visitor.saved()
        return self.stored(column, prefix, session)


def open_run(visitor, name, count):
    """Returns the address of the first point of a new run of Pt100s."""
    page = visitor.page
    page.goto("/orders/new/")
    visitor.fill(customer_name="Công ty Dược phẩm Mẫu A")
    rows = [["Pt100", f"{name}-{n:02d}", "DKD-R 5-1", "0; 50"] for n in range(count)]
    visitor.paste_into(page.locator("[name=items-0-name]"), [["Name", "Serial number", "Procedure", "Points"], *rows])
    expect(page.locator(f"[name=items-{count - 1}-serial]")).to_have_value(rows[-1][1])
    visitor.click("Save the order")
    page.wait_for_url(re.compile(r"/orders/\d+/$"))
    page.goto(f"/runs/?q={name}-")
    page.check("#every-item")
    visitor.click("Start the work")
    page.wait_for_url("**/set-up/")
    return page.url.replace("set-up", "point-1")


@pytest.fixture(scope="module")
def technician(site, browser):
    visitor = Visitor(browser, site.url, "technician", has_touch=True)
    yield visitor
    visitor.context.close()
    assert not visitor.console


@pytest.fixture(scope="module")
def addresses(technician):
    return {"alone": open_run(technician, "ALONE", 1), "run": open_run(technician, "EIGHT", 8)}


@pytest.fixture(params=["alone", "run"])
def sheet(site, technician, addresses, request):
    sheet = Sheet(site, technician, addresses[request.param])
    sheet.cell(0, 0).click()
    sheet.press("Control+A", "Delete")
    technician.paste_into(sheet.cell(0, 0), zip(REFERENCE, SENSOR, strict=True))
    expect(sheet.cell(3, 1)).to_have_value(SENSOR[3])
    assert sheet.saved(1) == SENSOR
    return sheet


def test_typing_replaces_f2_edits_escape_restores_and_undo_takes_the_whole_value(sheet):
    sheet.cell(0, 1).click()
    sheet.cell(0, 1).click(position={"x": 60, "y": 10})
    sheet.type("100,5")
    sheet.press("ArrowDown", "F2", "ArrowLeft", "Backspace", "9", "Enter")
    sheet.cell(2, 1).dblclick()
    sheet.press("7", "Tab")
    sheet.cell(3, 1).click()
    sheet.type("55")
    sheet.press("Escape")
    expect(sheet.cell(3, 1)).to_have_value("100.024")
    assert sheet.saved(1) == ["100,5", "100.092", "100.0237", "100.024"]
    sheet.press("Control+Z", "Control+Z", "Control+Z")
    assert sheet.saved(1) == SENSOR
    sheet.press("Control+Y")
    assert sheet.saved(1) == ["100,5", *SENSOR[1:]]

    sheet.cell(1, 1).tap()
    sheet.type("99")
    sheet.cell(2, 1).tap()
    sheet.cell(2, 1).tap()
    sheet.press("8", "Enter")
    assert sheet.saved(1) == ["100,5", "99", "100.0238", "100.024"]


def test_a_half_typed_value_outlasts_an_answer_and_is_never_saved(sheet):
    held = []
    sheet.page.route("**/save/", lambda route: held.append(route), times=1)
    sheet.cell(0, 1).click()
    sheet.type("100.5")
    sheet.press("ArrowDown", "1")
    sheet.page.wait_for_timeout(1700)  # longer than the pause after which prose is saved
    held[0].continue_()
    expect(sheet.page.locator("#save-state")).to_have_attribute("data-state", "editing")
    sheet.type("0")
    expect(sheet.cell(1, 1)).to_have_value("10")
    sheet.press("Escape")

    other = sheet.visitor.new_tab()
    other.goto(sheet.address)
    other.locator(f'[id="{sheet.names[1]}"]').click()
    other.keyboard.type("1")
    with other.expect_event("dialog") as asked:
        other.close(run_before_unload=True)
    with other.expect_event("close"):
        asked.value.accept()
    sheet.page.reload()
    assert sheet.saved(1) == ["100.5", *SENSOR[1:]]


def test_ranges_are_copied_cut_and_cleared_and_dragging_moves_nothing(sheet):
    sheet.cell(0, 0).click()
    sheet.drag(sheet.cell(0, 0), sheet.cell(1, 1))
    assert sheet.copied() == "0.011\t100.021\n0.012\t100.022\n"
    expect(sheet.page.locator("#announcement")).to_contain_text("Selected from")
    sheet.cell(0, 1).dblclick()
    sheet.press("Control+A")
    sheet.drag(sheet.cell(0, 1), sheet.cell(3, 0))
    sheet.press("Escape")
    assert (sheet.saved(0), sheet.saved(1)) == (REFERENCE, SENSOR)

    sheet.cell(1, 1).click()
    sheet.press("Shift+ArrowDown", "Delete")
    assert sheet.saved(1) == ["100.021", "", "", "100.024"]
    sheet.press("Control+Z")
    sheet.cell(2, 1).click()
    sheet.press("Alt+X")
    sheet.cell(3, 1).click(modifiers=["Shift"])
    sheet.press("Control+X", "ArrowUp", "ArrowUp", "Control+V")
    assert sheet.saved(1) == ["100.023", "100.024", "", ""]
    assert sheet.saved(1, "excluded.") == ["yes", "", "", ""]
    sheet.page.locator(".grid thead th").nth(1).click()
    assert sheet.copied().split() == REFERENCE
    sheet.press("Control+A", "Delete")
    assert sheet.saved(0) == sheet.saved(1) == [""] * 4


@pytest.mark.thorough
def test_a_removed_row_takes_the_whole_round_and_exclusions_move_with_their_readings(sheet):
    sheet.drag(sheet.cell(2, 0), sheet.cell(3, 1))
    sheet.press("Alt+X")
    sheet.page.locator(".grid tbody th").nth(1).click()
    sheet.press("Control+-")
    last_sensor = max(int(name.split(":")[0]) for name in sheet.names if name[0] != "r")
    assert sheet.saved(1) == ["100.021", "100.023", "100.024", ""]
    assert sheet.saved(0, session=last_sensor) == ["0.011", "0.013", "0.014", ""]
    assert sheet.saved(0, "excluded.", last_sensor) == sheet.saved(1, "excluded.") == ["", "yes", "yes", ""]
    sheet.press("Control+Z")
    assert (sheet.saved(0), sheet.saved(1)) == (REFERENCE, SENSOR)
    assert sheet.saved(0, "excluded.", last_sensor) == sheet.saved(1, "excluded.") == ["", "", "yes", "yes"]
    sheet.cell(0, 1).click()
    sheet.visitor.click("Remove the row")
    assert sheet.saved(1) == [*SENSOR[1:], ""]


@pytest.mark.thorough
def test_an_undo_asks_before_it_overwrites_a_later_change(sheet):
    sheet.cell(0, 1).click()
    sheet.type("100.5\n")
    sheet.visitor.saved()
    other = sheet.visitor.new_tab()
    other.goto(sheet.address)
    other.locator(f'[id="{sheet.names[1]}"]').click()
    other.keyboard.type("100.7\n")
    expect(other.locator(f'[id="{sheet.names[1]}"]')).to_have_attribute("data-saved", "100.7")
    other.close()
    sheet.press("Control+Z")
    sheet.visitor.sees("“100.7” was saved from another tab")
    assert sheet.stored(1)[0] == "100.7"
    sheet.visitor.click("Take theirs")
    expect(sheet.cell(0, 1)).to_have_value("100.7")
    assert sheet.saved(1)[0] == "100.7"


def test_one_bad_cell_is_named_and_the_others_are_saved(sheet):
    sheet.cell(0, 1).click()
    sheet.page.keyboard.insert_text("1" * 150)
    sheet.press("ArrowDown")
    sheet.type("100.6\n")
    expect(sheet.page.locator("#alerts")).to_contain_text("at most 100 characters")
    expect(sheet.page.locator("#alerts")).to_contain_text(sheet.cell(0, 1).get_attribute("aria-label"))
    sheet.visitor.click("Discard")
    assert sheet.saved(1) == ["100.021", "100.6", *SENSOR[2:]]


@pytest.mark.thorough
def test_vietnamese_is_typed_by_composition_and_by_retyping(site, technician, addresses):
    sheet = Sheet(site, technician, addresses["alone"])
    sheet.page.goto(sheet.address.replace("point-1", "budget"))
    sheet.page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    first = technician.cell("terms.name.0")
    first.click()
    sheet.type("old")
    sheet.press("Tab")
    first.click()
    browser = technician.context.new_cdp_session(sheet.page)
    for text in ("d", "đ", "đo", "đô", "độ"):
        browser.send("Input.imeSetComposition", {"text": text, "selectionStart": len(text), "selectionEnd": len(text)})
    browser.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "Enter", "windowsVirtualKeyCode": 229})
    expect(first).to_be_focused()
    browser.send("Input.insertText", {"text": "độ"})
    sheet.press("ArrowDown", "a", "Backspace")  # Unikey takes its letters back, and types them anew
    sheet.type("âm")
    sheet.press("Backspace", "Backspace")
    sheet.type("ẩm\n")
    technician.saved()
    assert [sheet.entries()[f"terms.name.{row}"] for row in range(2)] == ["độ", "ẩm"]


def is_uncovered(locator):
    return locator.evaluate(
        """element => {
            const box = element.getBoundingClientRect();
            return [box.left + 3, box.right - 3].every(
                x => element.contains(document.elementFromPoint(x, box.top + box.height / 2)));
        }"""
    )


@pytest.mark.thorough
def test_eight_sensors_fit_the_panel_folds_and_a_copy_has_the_readers_decimal_mark(site, technician, addresses):
    page = technician.page
    rounds = [[f"0.01{row}", *(f"100.0{row}{n}5" for n in range(8))] for row in range(10)]
    sheet = Sheet(site, technician, addresses["run"])
    technician.paste_into(sheet.cell(0, 0), rounds)
    expect(sheet.cell(9, 8)).to_have_value("100.0975")
    technician.saved()
    assert page.locator(".frame").first.evaluate("frame => frame.scrollWidth <= frame.clientWidth")
    assert sheet.cell(9, 8).evaluate("cell => cell.scrollWidth <= cell.clientWidth")
    page.click("#fold")
    page.reload()
    expect(page.locator("#panel")).to_be_hidden()
    page.click("#fold")
    for language, copied in (("vi", "0,010\t100,0005\n"), ("en", "0.010\t100.0005\n")):
        page.goto(addresses["run"])
        page.click(f"button[value={language}]")
        page.wait_for_selector(f"html[lang={language}]")
        page.wait_for_load_state()
        sheet.drag(sheet.cell(0, 0), sheet.cell(0, 1))
        assert sheet.copied() == copied
        for name, address in addresses.items():
            page.goto(address)
            for width in (390, 1366):
                page.set_viewport_size({"width": width, "height": 800})
                assert page.evaluate("document.documentElement.scrollWidth") <= width
                technician.look(f"grid-{name}-{language}-{width}")


@pytest.mark.thorough
def test_among_48_sensors_the_headings_and_the_reference_stay_in_view(site, technician):
    sheet = Sheet(site, technician, open_run(technician, "MANY", 48))
    technician.paste_into(sheet.cell(0, 0), [[f"0.0{row + 10}", *["100.0215"] * 48] for row in range(40)])
    expect(sheet.cell(39, 48)).to_have_value("100.0215")
    sheet.press("Control+End")
    sheet.type("100.5\n")
    sheet.press("Control+End")
    technician.saved()
    assert sheet.entries(sheet.names[48].split(":")[0])[sheet.names[48].split(":")[1][:-1] + "39"] == "100.5"
    technician.look("grid-48")
    sheet.press("ArrowLeft", "ArrowRight")
    for part in (sheet.cell(39, 48), sheet.cell(39, 0), sheet.page.locator(".grid thead th").nth(49)):
        assert is_uncovered(part)
