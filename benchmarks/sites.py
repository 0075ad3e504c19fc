"""Running laboratories for the benchmarks: real processes on loopback, as in the tests."""

import atexit
import os
import tempfile
from contextlib import ExitStack
from functools import cache

import requests

from tests.installation import PASSWORD, Installation

_running = ExitStack()
atexit.register(_running.close)


@cache
def site_of(sessions: int) -> Installation:
    """Kept until the run ends, so that its parts share them."""
    folder = _running.enter_context(tempfile.TemporaryDirectory())
    site = Installation(folder, os.environ.get("DATABASE_URL"), LABSITE_API_RATE="100000/min", LABSITE_JOB_LEASE="120")
    _running.enter_context(site)
    site.seed("from benchmarks.filling import fill", f"fill(lab, {sessions})")
    if site.postgres:
        site.query("ANALYZE")  # which autovacuum would have done while the laboratory grew
    return site.start()


def seed(site: Installation, *statements: str) -> list[int]:
    """Run the statements with the laboratory as `lab`. Gives the ids that they print."""
    return [int(word) for word in site.seed(*statements).split()]


def signed_in(site: Installation, user: str) -> requests.Session:
    client = site.sign_in(user, PASSWORD)
    client.hooks["response"].append(lambda response, **_: response.raise_for_status())
    return client


def type_reading(site: Installation, client: requests.Session, session: int, cell: tuple[str, str], text: str) -> None:
    """`cell` is the step and the entry's key."""
    body = {"changes": [{"name": f"{session}:{cell[1]}", "value": text}]}
    answer = client.post(f"{site.url}/sessions/{session}/entry/{cell[0]}/save/", json=body).json()
    if answer["conflicts"] or answer["refused"]:
        raise RuntimeError(f"not saved: {answer['conflicts']} {answer['refused']}")
