"""The demo, page by page: axe finds nothing serious, the console stays clean and nothing is too wide for a phone."""

import re
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.installation import Installation, eventually

pytestmark = pytest.mark.thorough
DOWNLOADS = re.compile(
    r"/(pdf|dcc|record|notice|label|whole-file|workbook|archive|file)/$|/preview/|\.(xlsx|csv)$|^/api/"
)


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
    assert len({c["procedure"] for c in certificates}) == 4 and len({c["customer"] for c in certificates}) == 3
    assert all(
        api.get(f"{demo.url}/api/v1/certificates/{c['id']}/pdf/").content.startswith(b"%PDF") for c in certificates
    )


def test_every_page_that_a_link_leads_to(demo, visit):
    axe, seen, faults = Axe(), set(), []
    for user, width, language in (
        ("manager", 1366, "vi"),
        ("technician", 820, "en"),
        ("reviewer", 1366, "en"),
        ("customer2", 375, "vi"),
    ):
        visitor = visit(demo, user, width=width, language=language, password=demo.password)
        waiting = ["/", *(["/sessions/14/"] if user == "reviewer" else [])]
        seen -= {"/", "/sessions/N/", "/sessions/"}
        while waiting:
            path = waiting.pop(0)
            if (kind := re.sub(r"/\d+/|(?<=^/v)/.*", "/N/", path)) in seen or DOWNLOADS.search(path):
                continue
            seen.add(kind)
            assert visitor.page.goto(path).ok, path
            visitor.look(f"{user}{kind.replace('/', '_')}")
            violations = axe.run(visitor.page, options={"resultTypes": ["violations"]}).response["violations"]
            faults += [
                f"{path}: {v['id']} at {v['nodes'][0]['html'][:120]}"
                for v in violations
                if v["impact"] in ("serious", "critical")
            ]
            if not visitor.page.evaluate("document.documentElement.scrollWidth <= innerWidth"):
                faults.append(f"{path}: wider than {width}")
            links = visitor.page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)")
            waiting += [urlsplit(link).path for link in links if link.startswith(demo.url)]
    assert not faults, "\n".join(faults)
    assert len(seen) > 70


def test_the_api_reference_works_offline_under_the_csp(demo, visit):
    visitor = visit(demo)
    visitor.page.goto("/api/v1/docs/")
    expect(visitor.page.get_by_text("/api/v1/calculate/").first).to_be_visible()
