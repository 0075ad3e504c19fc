"""The demo, page by page: axe finds nothing serious, the console stays clean and nothing is too wide for a phone."""

import re
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.installation import Installation, eventually

pytestmark = pytest.mark.thorough
DOWNLOADS = re.compile(
    r"/(pdf|dcc|record|notice|label|whole-file|workbook|archive|file|receipt|tags|documents|slip)/$"
    r"|/preview/|/photographs/|\.(xlsx|csv|ics)$|^/api/"
)
PHONE = 390
MOST_BUTTONS = 3
BUTTONS_OF_THE_HEADING = ".heading:has(h1) :is(button, .button):visible"
EXPONENT = re.compile(r"\b\d([.,]\d+)?e[-+]\d+\b")
MUST_BE_REACHED = {"/orders/N/", "/orders/new/", "/board/", "/report/", "/review/", "/orders/N/review/", "/runs/N/"}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("demo")) as site:
        site.commands["web"][1] = "demo"
        site.start()
        site.password = eventually(lambda: re.search(r"Password: (\S+)", site.log("web")))[1]
        yield site


def test_the_demo_has_what_it_promises(demo):
    assert demo.url in demo.log("web") and "All records agree" in demo.run("verify")
    api = demo.api("manager")
    sessions, certificates = (
        api.get(f"{demo.url}/api/v1/{name}/").json()["results"] for name in ("sessions", "certificates")
    )
    assert {session["status"] for session in sessions} == {"draft", "submitted", "approved"}
    built_in, own = {"dlvn-302", "dlvn-303", "dlvn-244", "dkd-r-5-1"}, {"qt-mau-01", "qt-mau-02"}
    assert {c["procedure"] for c in certificates} == built_in | own
    assert len({c["customer"] for c in certificates}) == 3
    assert all(
        api.get(f"{demo.url}/api/v1/certificates/{c['id']}/pdf/").content.startswith(b"%PDF") for c in certificates
    )


def faults_of(page, axe):
    """Return what is wrong with the open page, at its own width and at a phone's."""
    violations = axe.run(page, options={"resultTypes": ["violations"]}).response["violations"]
    faults = [
        f"{violation['id']} at {violation['nodes'][0]['html'][:120]}"
        for violation in violations
        if violation["impact"] in ("serious", "critical")
    ]
    if page.locator(BUTTONS_OF_THE_HEADING).count() > MOST_BUTTONS:
        faults.append("too many buttons in the heading")
    if exponent := EXPONENT.search(page.inner_text("main")):
        faults.append(f"shows {exponent[0]}")
    own_size = page.viewport_size
    for size in (own_size, {**own_size, "width": PHONE}):
        page.set_viewport_size(size)
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            faults.append(f"wider than {size['width']}")
    page.set_viewport_size(own_size)
    return faults


def pages_behind_buttons(visitor, user):
    """Return the pages that no link leads to, after starting the run that the demo lacks."""
    if user == "technician":
        visitor.page.goto("/orders/2/")
        visitor.click("Start the work")
        return [urlsplit(visitor.page.url).path, "/orders/1/hand-back/", "/orders/3/close-items/"]
    return ["/sessions/14/", "/orders/1/review/"] if user == "reviewer" else []


def test_every_page_that_a_link_leads_to(demo, visit):
    axe, seen, faults = Axe(), set(), []
    for user, width, language in (
        ("manager", 1366, "vi"),
        ("technician", 820, "en"),
        ("reviewer", 1366, "en"),
        ("customer2", 375, "vi"),
    ):
        visitor = visit(demo, user, width=width, language=language, password=demo.password)
        waiting = ["/", *pages_behind_buttons(visitor, user)]
        seen -= {"/", "/sessions/N/", "/sessions/"}
        while waiting:
            path = waiting.pop(0)
            if (kind := re.sub(r"/\d+/|(?<=^/v)/.*|(?<=^/o)/.*", "/N/", path)) in seen or DOWNLOADS.search(path):
                continue
            seen.add(kind)
            if not visitor.page.goto(path).ok:
                faults.append(f"{path} as {user}: does not open")
                continue
            visitor.look(f"{user}{kind.replace('/', '_')}")
            faults += [f"{path} as {user}: {fault}" for fault in faults_of(visitor.page, axe)]
            links = visitor.page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)")
            waiting += [urlsplit(link).path for link in links if link.startswith(demo.url)]
    assert not faults, "\n".join(faults)
    assert seen >= MUST_BE_REACHED
    assert len(seen) > 70


def test_the_api_reference_works_offline_under_the_csp(demo, visit):
    visitor = visit(demo)
    visitor.page.goto("/api/v1/docs/")
    expect(visitor.page.get_by_text("/api/v1/calculate/").first).to_be_visible()
