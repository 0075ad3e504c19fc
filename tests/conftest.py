import os

import pytest
from django.core.cache import cache
from django.test import Client
from django.utils import translation
from hypothesis import settings

from common import triggers
from metrology import monte_carlo
from tests.laboratory import founded_lab

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
NEEDS = {"services": "DATABASE_URL", "dcc_schema": "LABSITE_DCC_FOLDER", "thorough": "LABSITE_THOROUGH"}


def pytest_collection_modifyitems(config, items):
    """Nothing is ever skipped: a test either has what it needs and runs, or belongs to another pass of CI."""
    lacking = {marker for marker, variable in NEEDS.items() if not os.environ.get(variable)}
    left_out = [item for item in items if lacking & {marker.name for marker in item.iter_markers()}]
    config.hook.pytest_deselected(items=left_out)
    items[:] = [item for item in items if item not in left_out]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"A skipped test fails in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _english_and_no_rate_limit_carried_over():
    cache.clear()
    with translation.override("en"):
        yield


@pytest.fixture
def lab(db, monkeypatch):
    # A million trials at each submission would take most of the suite's time. tests/metrology runs them in full.
    monkeypatch.setattr(monte_carlo.check, "__defaults__", (50_000, monte_carlo.SEED))
    return founded_lab()


@pytest.fixture
def committed_lab(transactional_db):
    """For tests with threads. The triggers would refuse the flush afterwards, which then lays them again."""
    yield founded_lab()
    triggers.remove()


@pytest.fixture
def sign_in():
    def client_of(user):
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client

    return client_of
