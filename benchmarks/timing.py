"""Stopwatches. Rivals take turns, so that a busy moment slows them alike."""

import math
import statistics
import time
from collections.abc import Callable, Sequence


def milliseconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start)


def in_turns(rounds: int, *rivals: Callable[[], object]) -> list[list[float]]:
    """Each rival's times, after one round to warm up."""
    times = [[milliseconds(work) for work in rivals] for _ in range(rounds + 1)]
    return [list(column) for column in zip(*times[1:], strict=True)]


def medians(rounds: int, *rivals: Callable[[], object]) -> list[float]:
    return [statistics.median(times) for times in in_turns(rounds, *rivals)]


def p95(times: Sequence[float]) -> float:
    return sorted(times)[math.ceil(0.95 * len(times)) - 1]


def heading(*cells: str) -> None:
    row(*cells)
    print("|---|" + "--:|" * (len(cells) - 1))


def row(*cells: str | float) -> None:
    texts = (cell if isinstance(cell, str) else f"{cell:,.0f}" if cell >= 100 else f"{cell:.3g}" for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)
