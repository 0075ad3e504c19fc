"""A reading saved: for a sensor alone, and in bath runs of 24 and 48."""

import itertools
import os
from collections.abc import Callable
from statistics import median

import requests

from benchmarks.sites import seed, signed_in, site_of
from benchmarks.timing import heading, in_turns, p95, row
from tests.installation import Installation

SESSIONS_BEFORE = int(os.environ.get("LABSITE_BENCH_SESSIONS", "100000"))
SAVES = int(os.environ.get("LABSITE_BENCH_SAVES", "100"))
ASKINGS_FOR_RESULTS = 5
TARGET_P95_MS, TARGET_RATIO = 30, 1.5
RUN_SIZES = (24, 48)
CELLS = {
    "dlvn-302": (("zn", "series.FPZn.i1.0"), "2,61990{:03d}"),
    "dlvn-303": (("point-1", "points.0.reference.0"), "0,01{:03d}"),
    "dlvn-244": (("point-1", "points.0.reference.0"), "35,50{:03d}"),
    "dkd-r-5-1": (("point-1", "points.0.reference.0"), "0,01{:03d}"),
}
OWN_READING, OWN_TEXT = "points.0.indication.0", "99,988{:03d}"
SHARED_READING, SHARED_TEXT = "points.0.reference.0", "0,02{:03d}"


def typist(client: requests.Session, address: str, name: str, pattern: str) -> Callable[[], None]:
    """Return an action that saves a new value in one cell, as the browser does, and checks the answer."""
    counter = itertools.count()

    def type_next() -> None:
        text = pattern.format(next(counter))
        answer = client.post(address, json={"changes": [{"name": name, "value": text}], "brief": True}).json()
        if answer["values"].get(name) != text:
            raise RuntimeError(f"not saved: {answer['conflicts']} {answer['refused']}")

    return type_next


def alone(site: Installation, client: requests.Session) -> None:
    heading(f"A save alone, with live results; the target is a p95 of {TARGET_P95_MS}", "Median (ms)", "p95 (ms)")
    drafts = seed(site, f"for code in {list(CELLS)}: print(lab.draft(code).pk)")
    for (code, ((slug, key), pattern)), draft in zip(CELLS.items(), drafts, strict=True):
        address = f"{site.url}/sessions/{draft}/entry/{slug}/save/"
        (times,) = in_turns(SAVES, typist(client, address, f"{draft}:{key}", pattern))
        row(code, median(times), p95(times))


def in_a_run(site: Installation, client: requests.Session, size: int) -> None:
    lone, run, member = seed(
        site,
        "from tests.calibrations.full_bath import bath_of",
        f"lone, last = bath_of(lab, 1)[0], bath_of(lab, {size})[-1]",
        "print(lone.pk, last.run_id, last.pk)",
    )
    of_lone, of_run = f"{site.url}/sessions/{lone}/entry/point-1/save/", f"{site.url}/runs/{run}/work/point-1/save/"
    rivals = {
        "a sensor alone": typist(client, of_lone, f"{lone}:{OWN_READING}", OWN_TEXT),
        "a sensor's own reading, with its result": typist(client, of_run, f"{member}:{OWN_READING}", OWN_TEXT),
        "a shared reading, held by all": typist(client, of_run, f"r{run}:{SHARED_READING}", SHARED_TEXT),
    }
    times = dict(zip(rivals, in_turns(SAVES, *rivals.values()), strict=True))
    (times["everyone's results, which follow"],) = in_turns(
        ASKINGS_FOR_RESULTS, lambda: client.post(of_run, json={"changes": []})
    )
    heading(f"A run of {size}; the target for a save at 24 is {TARGET_RATIO}", "Median (ms)", "p95 (ms)", "÷ alone")
    for name, taken in times.items():
        row(name, median(taken), p95(taken), median(taken) / median(times["a sensor alone"]))


def main() -> None:
    site = site_of(SESSIONS_BEFORE)
    client = signed_in(site, "technician")
    alone(site, client)
    for size in RUN_SIZES:
        print()
        in_a_run(site, client, size)
