"""What people wait for at the bench: a reading saved, and a certificate after approval."""

import itertools
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from weasyprint import CSS, HTML

from benchmarks.sites import seed, signed_in, site_of, type_reading
from benchmarks.timing import heading, in_turns, milliseconds, p95, row
from tests.installation import PASSWORD, Installation, eventually

APPROVALS = 10
CELLS = {
    "dlvn-302": (("zn", "series.FPZn.i1.0"), "2,61990{:03d}"),
    "dlvn-303": (("point-1", "points.0.reference.0"), "0,01{:03d}"),
    "dlvn-244": (("point-1", "points.0.reference.0"), "35,50{:03d}"),
    "dkd-r-5-1": (("point-1", "points.0.reference.0"), "0,01{:03d}"),
}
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


def saving(site: Installation) -> None:
    heading("A reading saved, with live results", "Median (ms)", "p95 (ms)")
    client, counter = signed_in(site, "technician"), itertools.count()
    drafts = seed(site, f"for code in {list(CELLS)}: print(lab.draft(code).pk)")
    for (code, (cell, text)), draft in zip(CELLS.items(), drafts, strict=True):
        (times,) = in_turns(
            200, lambda c=cell, t=text, d=draft: type_reading(site, client, d, c, t.format(next(counter)))
        )
        row(code, median(times), p95(times))


def approving(site: Installation) -> None:
    heading(
        "Approval → signed certificate", "Labsite (ms)", "of it, the request (ms)", "WeasyPrint alone (ms)", "Ratio"
    )
    # One connection throughout: opening another for each look would take processor time from the work.
    client, watcher = signed_in(site, "reviewer"), site.connect()
    for code in CELLS:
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
    site = site_of(100_000)
    saving(site)
    print()
    approving(site)
