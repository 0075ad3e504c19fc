"""Fifty people at once for two minutes: thirty type, ten browse, five approve and five are customers."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from random import Random
from statistics import median

from benchmarks.pages import PAGES
from benchmarks.saves import CELLS
from benchmarks.sites import seed, signed_in, site_of, type_reading
from benchmarks.timing import heading, milliseconds, p95, row
from tests.installation import PASSWORD, eventually

SECONDS, TYPISTS, BROWSERS, REVIEWERS, CUSTOMERS, APPROVALS_EACH = 120, 30, 10, 5, 5, 2
PAUSE = 3.0  # seconds between one person's actions, on average
Action = Callable[[int], object]


def work(seed_number: int, action: Action, pause: float, most: int) -> list[float | Exception]:
    chance, end = Random(seed_number), time.monotonic() + SECONDS
    outcomes: list[float | Exception] = []
    while len(outcomes) < most and time.monotonic() + (wait := chance.uniform(0, 2 * pause)) < end:
        time.sleep(wait)
        try:
            outcomes.append(milliseconds(lambda: action(len(outcomes))))
        except Exception as error:
            outcomes.append(error)
    return outcomes


def main() -> None:
    site, codes = site_of(100_000), [list(CELLS)[index % 4] for index in range(TYPISTS)]
    drafts = seed(site, f"for code in {codes}: print(lab.draft(code).pk)")
    waiting = seed(site, f"for code in {codes[: REVIEWERS * APPROVALS_EACH]}: print(lab.submit(lab.draft(code)).pk)")
    submissions = dict(site.query("SELECT id, submission_id FROM calibrations_session WHERE status = 'submitted'"))
    entered = (
        "SELECT count(*) FROM accounts_auditentry WHERE action = 'entered' AND id > "
        f"{site.query('SELECT max(id) FROM accounts_auditentry')[0][0]}"
    )

    def typist(draft: int, code: str) -> Action:
        client, (cell, text) = signed_in(site, "technician"), CELLS[code]
        return lambda count: type_reading(site, client, draft, cell, text.format(count))

    def browser(user: str) -> Action:
        client, chance = signed_in(site, user), Random(len(people))
        return lambda _count: client.get(site.url + chance.choice(PAGES[user]))

    def reviewer(sessions: list[int]) -> Action:
        client = signed_in(site, "reviewer")
        return lambda count: client.post(
            f"{site.url}/sessions/{sessions[count]}/",
            {"submission": submissions[sessions[count]], "password": PASSWORD},
            allow_redirects=False,
        )

    people: list[tuple[Action, float, int]] = []
    people += [(typist(draft, code), PAUSE, 999) for draft, code in zip(drafts, codes, strict=True)]
    for user in ["technician"] * BROWSERS + ["customer"] * CUSTOMERS:
        people.append((browser(user), PAUSE, 999))
    pause = SECONDS / APPROVALS_EACH / 2
    people += [(reviewer(waiting[index::REVIEWERS]), pause, APPROVALS_EACH) for index in range(REVIEWERS)]
    with ThreadPoolExecutor(len(people)) as pool:
        outcomes = list(pool.map(work, range(len(people)), *zip(*people, strict=True)))
    times = [outcome for own in outcomes for outcome in own if isinstance(outcome, float)]
    acknowledged = sum(isinstance(outcome, float) for own in outcomes[:TYPISTS] for outcome in own)
    eventually(lambda: not site.query("SELECT 1 FROM common_job"))
    ((issued,),) = site.query(
        f"SELECT count(*) FROM certificates_document WHERE kind = 'certificate' AND session_id IN {tuple(waiting)}"
    )
    heading(
        "People", "Requests", "Errors", "Readings acknowledged", "stored", "Certificates", "Median (ms)", "p95 (ms)"
    )
    total = sum(map(len, outcomes))
    stored = site.query(entered)[0][0]
    row(
        len(people),
        total,
        total - len(times),
        acknowledged,
        stored,
        f"{issued} of {len(waiting)}",
        median(times),
        p95(times),
    )
