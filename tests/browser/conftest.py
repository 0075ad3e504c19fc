import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.visitor import Visitor
from tests.installation import Installation

expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def site(tmp_path_factory):
    """On PostgreSQL, Redis and a worker process where DATABASE_URL is set."""
    with Installation(tmp_path_factory.mktemp("site"), os.environ.get("DATABASE_URL")) as installation:
        installation.seed("lab.issued('dlvn-302', instrument=lab.standards['SPRT-1'].instrument)")
        yield installation.start()
        assert "Traceback" not in installation.log("web"), installation.log("web")


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("LABSITE_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=next(filter(None, map(shutil.which, names))))


@pytest.fixture
def visit(browser):
    """Opens a window for a user of a site. Whatever reaches the console fails the test."""
    visitors = []

    def open_as(site, user=None, **options):
        visitors.append(Visitor(browser, site.url, user, **options))
        return visitors[-1]

    yield open_as
    for visitor in visitors:
        visitor.context.close()
    assert not [line for visitor in visitors for line in visitor.console]
