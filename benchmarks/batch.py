"""Eight Pt100s approved with one password, until their signed certificates are stored."""

import os
import time
from statistics import median

import requests
from weasyprint import CSS, HTML

from benchmarks.bench_work import STYLES
from benchmarks.sites import seed, signed_in, site_of
from benchmarks.timing import heading, milliseconds, row
from tests.installation import PASSWORD, Installation, eventually

SENSORS = 8
TARGET = 1.25
ROUNDS = int(os.environ.get("LABSITE_BENCH_ROUNDS", "5"))
SESSIONS_BEFORE = int(os.environ.get("LABSITE_BENCH_SESSIONS", "100000"))
PAGE_ASKS_EVERY = 1.0
"""Seconds, as in static/js/review.js."""
BETWEEN_PAGES = "<!-- next certificate -->"
CERTIFICATES_HTML = """
from calibrations.entry.frozen import approved_work
from calibrations.models import Session
from certificates.documents import facts, printing
for session in Session.objects.filter(receipt__order={order}):
    print(printing.html_of('certificate', facts.with_dates(session.snapshot.facts), approved_work(session)))
    print({between!r})
"""


def approve_and_wait(site: Installation, client: requests.Session, order: int) -> tuple[float, float]:
    """Return the milliseconds until the page answers, and until all are signed. The page's own asking is included."""
    in_order = f"receipt_id IN (SELECT id FROM instruments_receipt WHERE order_id = {order})"
    seen = dict(site.query(f"SELECT id, submission_id FROM calibrations_session WHERE {in_order}"))
    form = {"decision": "approve", "password": PASSWORD, "ticked": list(seen)}
    form |= {f"seen-{session}": submission for session, submission in seen.items()}
    sessions = ", ".join(map(str, seen))
    signed = f"SELECT 1 FROM certificates_document WHERE session_id IN ({sessions}) AND signer <> ''"
    address, watcher = f"{site.url}/orders/{order}/review/", site.connect()

    start = time.perf_counter()
    if "data-rendering" not in client.post(address, form).text:
        raise RuntimeError("the page shows no progress")
    answered = asked = time.perf_counter()
    while len(watcher.execute(signed).fetchall()) < SENSORS:
        time.sleep(0.02)
        if time.perf_counter() - asked > PAGE_ASKS_EVERY:
            client.get(f"{address}?progress")
            asked = time.perf_counter()
        if asked - start > 300:
            raise RuntimeError("the certificates are not ready after five minutes")
    ready = time.perf_counter()
    watcher.close()
    return 1000 * (answered - start), 1000 * (ready - start)


def weasyprint_alone(site: Installation, order: int) -> float:
    """Return the milliseconds that a warm WeasyPrint takes for the same certificates as plain PDFs."""
    script = CERTIFICATES_HTML.format(order=order, between=BETWEEN_PAGES)
    pages = site.run("shell", "--no-imports", "-c", script).split(BETWEEN_PAGES)[:-1]
    stylesheets = [CSS(string=path.read_text("utf-8")) for path in STYLES]
    HTML(string=pages[0]).write_pdf(stylesheets=stylesheets)
    return milliseconds(lambda: [HTML(string=html).write_pdf(stylesheets=stylesheets) for html in pages])


def main() -> None:
    site = site_of(SESSIONS_BEFORE)
    client = signed_in(site, "reviewer")
    making = f"for _ in range({ROUNDS + 1}): print(submitted_order(lab, {SENSORS})[0].pk)"
    orders = seed(site, "from tests.orders.bath_of_sensors import submitted_order", making)
    heading("Eight certificates", "The page answers (ms)", "All signed (ms)", "WeasyPrint alone (ms)", "Ratio")
    rounds = []
    for number, order in enumerate(orders):
        answered, ready = approve_and_wait(site, client, order)
        eventually(lambda: not site.query("SELECT 1 FROM common_job"), 300)
        alone = weasyprint_alone(site, order)
        rounds.append((answered, ready, alone, ready / alone))
        row(f"round {number}" if number else "the first after starting", *rounds[-1])
    row(f"median of {ROUNDS} rounds; the target is {TARGET}", *map(median, zip(*rounds[1:], strict=True)))
