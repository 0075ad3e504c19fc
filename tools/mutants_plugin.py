"""Makes pytest quick for `make mutants`, which starts it once for each mutant with a long list of single tests."""

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

_ORDER = pytest.StashKey[dict[str, int]]()


def pytest_configure(config: pytest.Config) -> None:
    """Collecting each file once is much quicker than looking up each test by its name."""
    if config.args and all("::" in name for name in config.args):
        config.stash[_ORDER] = {name: position for position, name in enumerate(config.args)}
        config.args = sorted({name.partition("::")[0] for name in config.args})


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Keep the tests that were asked for, in mutmut's order: the quickest first."""
    if order := config.stash.get(_ORDER, None):
        items[:] = sorted((item for item in items if item.nodeid in order), key=lambda item: order[item.nodeid])
