"""An order of twelve instruments from the counter to the hand-back, by visible controls, with its cost counted."""

import io
import re
import zipfile
from collections import Counter

import pytest
from playwright.sync_api import expect

from tests.documents import text_of

MOST_PAGE_LOADS, MOST_CLICKS = 20, 50
COUNT_CLICKS = 'addEventListener("pointerdown", () => localStorage.clicks = Number(localStorage.clicks ?? 0) + 1, true)'

SERIALS = [f"PT-{n}" for n in range(1, 9)]
OUT_OF_CLASS = "PT-5"
# IEC 60751's table for a Pt100, with its slope in Ω/K. Class A allows 0.15, 0.25 and 0.35 K at these points.
PT100 = {0: (100.0000, 0.3908), 50: (119.3971, 0.3851), 100: (138.5055, 0.3793)}
ERRORS = dict(zip(SERIALS, (0.02, -0.03, 0.05, -0.01, 0.42, 0.04, -0.06, 0.01), strict=True))  # K
STANDARDS = {"reference": "REF-1", "readout": "IND-1", "bath": "BATH-1", "meter": "OHM-1"}
ROWS = [
    ["Name", "Type", "Serial number", "Procedure", "Points", "Class"],
    *(["Cảm biến Pt100", "P-1", serial, "DKD-R 5-1", "0; 50; 100", "A"] for serial in SERIALS),
    *(["Nhiệt kế thủy tinh", "G-1", f"TT-{n}", "ĐLVN 303", "0; 10; 20", ""] for n in range(1, 4)),
    ["Nguồn vật đen", "B-1", "VD-1", "ĐLVN 244", "", ""],
]


class Tally:
    """Counts what the browsers do from now on: pages loaded, presses of the mouse, and passwords sent."""

    def __init__(self, *visitors):
        self.visitors, self.counts, self.parts = visitors, Counter(), {}
        for visitor in visitors:
            visitor.context.add_init_script(COUNT_CLICKS)
            visitor.page.evaluate(COUNT_CLICKS)
            visitor.page.on("domcontentloaded", lambda _page: self.counts.update(["loads"]))
            visitor.page.on("request", self._note_password)

    def _note_password(self, request):
        if request.method == "POST" and re.search(rb"(^|&)password=[^&]", request.post_data_buffer or b""):
            self.counts["passwords"] += 1

    def choose(self, control, text):
        """A list takes two clicks, which Playwright does not make: one opens it, and one picks."""
        control.select_option(label=control.locator("option", has_text=text).first.inner_text())
        self.counts["clicks"] += 2

    def end_part(self, name):
        for visitor in self.visitors:
            self.counts["clicks"] += int(visitor.page.evaluate("localStorage.clicks ?? 0"))
            visitor.page.evaluate("localStorage.clicks = 0")
        self.parts[name] = dict(self.counts)
        self.counts.clear()

    def total(self, what):
        return sum(part.get(what, 0) for part in self.parts.values())


def follow(visitor, address):
    """Click a visible link whose address ends so."""
    visitor.page.locator(f'a[href$="{address}"]:visible').first.click()
    visitor.page.wait_for_url(f"**{address}")


def next_step(technician, slug):
    technician.saved()
    technician.click("Next step")
    technician.page.wait_for_url(f"**/{slug}/")


def readings_at(t):
    """Ten rounds, as copied from a sheet: the reference, then the eight sensors."""
    ohms, slope = PT100[t]
    return [
        [f"{t + 0.02 + n % 3 / 1000:.4f}"]
        + [f"{ohms + slope * (0.021 + ERRORS[serial]) + n % 2 / 2000:.4f}" for serial in SERIALS]
        for n in range(10)
    ]


def receive(clerk):
    follow(clerk, "/orders/new/")
    clerk.fill(customer_name="Công ty Dược phẩm Mẫu A", contact="Người giao mẫu", reference="PO-12")
    clerk.paste_into(clerk.page.locator("[name=items-0-name]"), ROWS)
    expect(clerk.page.locator("[name=items-11-serial]")).to_have_value("VD-1")
    expect(clerk.page.locator("[name=customer_address]")).not_to_have_value("")
    clerk.look("order-receiving")
    clerk.click("Save the order")
    clerk.page.wait_for_url(re.compile(r"/orders/\d+/$"))
    receipt = text_of(clerk.download("Print the receipt"))
    assert all(row[2] in receipt for row in ROWS[1:])


def work(technician, tally):
    page = technician.page
    follow(technician, "/runs/")
    page.get_by_label(SERIALS[0]).click()
    page.get_by_label(SERIALS[-1]).click(modifiers=["Shift"])
    technician.look("run-waiting")
    technician.click("Start the work")
    page.wait_for_url("**/work/set-up/")
    expect(technician.cell("conformity.tolerance_class")).to_have_value("A")
    for key, name in STANDARDS.items():
        tally.choose(technician.cell(f"standard.{key}"), name)
    technician.enter({"environment.temperature": "23", "environment.humidity": "50", "target_uncertainty": "0,1"})
    technician.look("run-set-up")

    next_step(technician, "inspection")
    technician.click("All satisfactory")
    technician.paste_into(page.get_by_label("N1 · PT-1 · Measured"), [[900 + 10 * n] for n in range(8)])
    expect(page.get_by_label("N8 · PT-8 · Measured")).to_have_value("970")
    technician.saved()
    technician.click("The empty checks are not needed")
    expect(technician.cell("waived.ageing")).not_to_have_value("")
    expect(technician.cell("waived.insulation")).to_have_value("")
    technician.look("run-inspection")

    for row, t in enumerate(PT100):
        next_step(technician, f"point-{row + 1}")
        technician.paste(f"points.{row}.reference.0", readings_at(t))
    expect(page.locator("#panel").get_by_role("row", name=OUT_OF_CLASS)).to_contain_text("Does not conform")
    technician.look("run-point")

    next_step(technician, "checks")
    technician.click("Confirm all")
    technician.saved()
    technician.click("The empty checks are not needed")
    technician.saved()
    technician.look("run-checks")

    next_step(technician, "submit")
    for justification in page.locator("textarea[data-saved]").all():
        justification.fill("Agreed with the customer")
    page.get_by_label("Note to the reviewer").fill("PT-5 reads high at every point.")
    technician.saved()
    technician.look("run-results")
    expect(page.locator("#steps")).to_contain_text("8/8")
    expect(page.locator("#table tbody tr", has_text="Does not conform")).to_contain_text([OUT_OF_CLASS])
    technician.click("Submit all for review")
    technician.sees("Submitted for review: 8.")
    technician.look("run-submitted")


def review(reviewer):
    page = reviewer.page
    follow(reviewer, "/review/")
    page.get_by_role("row", name="Dược phẩm").get_by_role("link").last.click()
    reviewer.sees("PT-5 reads high at every point.")
    # If results are still being computed, the page reloads itself, and that load counts too.
    expect(page.locator("main")).to_contain_text("You can approve 8 of 8.", timeout=90_000)
    page.wait_for_load_state()
    page.get_by_label("Tick all").check()
    for box in page.get_by_label("I have read and accept").all():
        box.check()
    reviewer.look("order-review")
    page.fill("[name=password]", reviewer.password)
    page.keyboard.press("Enter")
    expect(page.locator("main")).to_contain_text("Documents ready: 8 of 8", timeout=120_000)


def hand_back(clerk):
    """The certificates' texts, by serial number."""
    clerk.page.reload()
    archive = zipfile.ZipFile(io.BytesIO(clerk.download("Certificates and labels")))
    clerk.page.get_by_role("button", name="Hand back").click()
    clerk.fill(to="Người nhận mẫu")
    clerk.page.keyboard.press("Enter")
    clerk.sees("Instruments handed to Người nhận mẫu: 8.")
    clerk.look("order-handed-back")
    slip = text_of(clerk.download("Hand-back slip"))
    assert re.findall(r"PT-\d", slip) == SERIALS
    texts = [text_of(archive.read(name)) for name in archive.namelist() if name.endswith(".pdf")]
    named = [(set(re.findall(r"PT-\d", text)), text) for text in texts]
    return {serials.pop(): text for serials, text in named if len(serials) == 1}


@pytest.mark.thorough
def test_twelve_instruments_from_the_counter_to_the_hand_back(site, visit):
    clerk, technician, reviewer = (visit(site, user) for user in ("technician", "technician", "reviewer"))
    tally = Tally(clerk, technician, reviewer)
    receive(clerk)
    tally.end_part("counter")
    work(technician, tally)
    tally.end_part("run")
    review(reviewer)
    tally.end_part("review")
    certificates = hand_back(clerk)
    tally.end_part("hand-back")

    print(tally.parts)
    assert sorted(certificates) == SERIALS
    assert [serial for serial, text in certificates.items() if "does not conform" in text.lower()] == [OUT_OF_CLASS]
    assert all(part["loads"] and part["clicks"] for part in tally.parts.values()), "a part went uncounted"
    assert tally.total("loads") <= MOST_PAGE_LOADS, tally.parts
    assert tally.total("clicks") <= MOST_CLICKS, tally.parts
    assert tally.total("passwords") == 1
