"""What a reviewer waits for: a certificate after approval."""

import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from weasyprint import CSS, HTML

from benchmarks.sites import seed, signed_in, site_of
from benchmarks.timing import heading, milliseconds, row
from tests.installation import PASSWORD, Installation, eventually

APPROVALS = 10
PROCEDURES = ("dlvn-302", "dlvn-303", "dlvn-244", "dkd-r-5-1")
CERTIFICATE_HTML = """
from calibrations.entry.frozen import approved_work
from calibrations.models import Session
from certificates.documents import facts, printing
session = Session.objects.get(pk={})
print(printing.html_of('certificate', facts.with_dates(session.snapshot.facts), approved_work(session)))
"""
STYLES = [Path(__file__).parents[1] / "static/css" / name for name in ("document.css", "paper.css")]


def weasyprint_alone(site: Installation, session: int) -> Callable[[], object]:
    html = site.run("shell", "--no-imports", "-c", CERTIFICATE_HTML.format(session))
    stylesheets = [CSS(string=path.read_text("utf-8")) for path in STYLES]
    return lambda: HTML(string=html).write_pdf(stylesheets=stylesheets)


def approving(site: Installation) -> None:
    heading(
        "Approval → signed certificate", "Labsite (ms)", "of it, the request (ms)", "WeasyPrint alone (ms)", "Ratio"
    )
    # One connection throughout: opening another for each look would take processor time from the work.
    client, watcher = signed_in(site, "reviewer"), site.connect()
    for code in PROCEDURES:
        times, requests, alone, render = [], [], [], None
        for session in seed(site, f"for _ in range({APPROVALS}): print(lab.submit(lab.draft({code!r})).pk)"):
            ((submission,),) = site.query(f"SELECT submission_id FROM calibrations_session WHERE id = {session}")
            form, start = {"submission": submission, "password": PASSWORD}, time.perf_counter()
            client.post(f"{site.url}/sessions/{session}/", form, allow_redirects=False)
            requests.append(1000 * (time.perf_counter() - start))
            stored = f"SELECT 1 FROM certificates_document WHERE session_id = {session} AND signer <> ''"
            eventually(lambda sql=stored: watcher.execute(sql).fetchall(), pause=0.01)
            times.append(1000 * (time.perf_counter() - start))
            eventually(lambda: not site.query("SELECT 1 FROM common_job"))
            render = render or weasyprint_alone(site, session)
            alone.append(milliseconds(render))
        ours, theirs = median(times[1:]), median(alone[1:])
        row(code, ours, median(requests[1:]), theirs, ours / theirs)
    watcher.close()


def main() -> None:
    approving(site_of(100_000))
