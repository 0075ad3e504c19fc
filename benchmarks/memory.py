"""Resident memory, as Linux reports it: the web process, long exports, a backup, and a worker over 500 PDFs."""

import re
import subprocess
import time
from pathlib import Path

from benchmarks.pages import PAGES
from benchmarks.sites import signed_in, site_of
from benchmarks.timing import heading, row
from tests.installation import LABSITE

PDFS = 500
RENDER = f"""
import os
from benchmarks.memory import megabytes
from calibrations.models import Session
from certificates.services.rendering import render_certificate
sessions = list(Session.objects.filter(snapshot__isnull=False).order_by('pk').values_list('pk', flat=True)[:4])
for count in range(1, {PDFS} + 1):
    render_certificate(sessions[count % 4])
    if count in (20, {PDFS} // 2, {PDFS}):
        print(count, megabytes(os.getpid()))
"""


def megabytes(pid: int, figure: str = "VmRSS") -> float:
    found = re.search(rf"{figure}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0.0


def main() -> None:
    site = site_of(100_000)
    site.kill("web")
    web, client = site.start("web").processes["web"].pid, signed_in(site, "technician")
    heading("Process", "Memory (MB)", "Time (s)")
    for path in PAGES["technician"]:
        client.get(site.url + path)
    row("Web, after each page", megabytes(web), "")
    for form in ("csv", "xlsx"):
        start = time.perf_counter()
        client.get(f"{site.url}/sessions/?export={form}")
        row(
            f"Web, peak after exporting 100,000 sessions as {form}",
            megabytes(web, "VmHWM"),
            time.perf_counter() - start,
        )
    start, peak = time.perf_counter(), 0.0
    with subprocess.Popen(
        [LABSITE, "backup", site.folder / "backup.zip"], env=site.env, stdout=subprocess.PIPE
    ) as backup:
        while backup.poll() is None:
            peak = max(peak, megabytes(backup.pid, "VmHWM"))
            time.sleep(0.2)
    row("`labsite backup`, peak" + " (failed)" * bool(backup.returncode), peak, time.perf_counter() - start)
    for line in site.run("shell", "--no-imports", "-c", RENDER).splitlines():
        count, size = line.split()
        row(f"Rendering and signing, after {count} PDFs", float(size), "")
