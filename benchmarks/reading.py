"""Time and peak memory of reading a log, by format and size. Needs Linux or macOS."""

import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import xlsxwriter

from metrology.readings import parse_number, read_table

HEADING = ("n", "Time", "R (Ω)", "t (°C)")
SIZES = (10_000, 100_000, 200_000)
FORMATS = ("CSV", "Quoted decimal commas, UTF-16", "Spaces, units in cells", "XLSX", "HTML table")


def write_log(path: Path, kind: str, count: int) -> None:
    chance = random.Random(1)
    rows = (
        (n, f"{n // 3600 % 24:02}:{n // 60 % 60:02}:{n % 60:02}", chance.gauss(25.3687, 1e-5), chance.gauss(-30, 2e-3))
        for n in range(1, count + 1)
    )
    if kind == "XLSX":
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADING)
            for row in rows:
                sheet.write_row(row[0], 0, row)
    elif kind == "CSV":
        lines = (f"{n},{clock},{r:.7f},{t:.4f}\n" for n, clock, r, t in rows)
        path.write_text(",".join(HEADING) + "\n" + "".join(lines), "utf-8")
    elif kind == "HTML table":
        cells = [HEADING, *((str(n), clock, f"{r:.7f}", f"{t:.4f}") for n, clock, r, t in rows)]
        lines = (f"<tr><td>{'</td><td>'.join(row)}</td></tr>\n" for row in cells)
        path.write_text(f"<table>{''.join(lines)}</table>", "utf-8")
    elif kind == "Spaces, units in cells":
        path.write_text(
            "".join(f"{n} {clock} {r * 1000:.4f} mΩ {t + 273.15:.4f} K\n" for n, clock, r, t in rows), "utf-8"
        )
    else:
        lines = (f'{n},{clock},"{r:.7f}","{t:.4f}"\n'.replace(".", ",") for n, clock, r, t in rows)
        path.write_text(",".join(HEADING) + "\n" + "".join(lines), "utf-16")


def measure(path: Path) -> tuple[int, float, float]:
    """Rows, seconds, and peak megabytes of this process plus the one that opens a workbook."""
    data = path.read_bytes()
    start = time.perf_counter()
    table = read_table(data)
    seconds = time.perf_counter() - start
    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return len(table.lines), seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    print("| Format | Rows | File (MB) | Time (s) | Peak memory (MB) |\n|---|--:|--:|--:|--:|")
    # A new process for each step. One spawned from here would inherit this one's peak memory.
    pool = ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log")
        for kind in FORMATS:
            for count in SIZES:
                pool.submit(write_log, path, kind, count).result()
                rows, seconds, megabytes = pool.submit(measure, path).result()
                print(f"| {kind} | {rows:,} | {path.stat().st_size / 2**20:.1f} | {seconds:.2f} | {megabytes:.0f} |")
    start = time.perf_counter()
    for step in range(700):
        parse_number(f"25,3687{step:03}")
    print(f"\n700 typed cells: {1000 * (time.perf_counter() - start):.1f} ms")
