"""Notes on what was left out, with runs of lines sharing one."""

from collections import defaultdict
from collections.abc import Iterable
from enum import Enum, auto

from metrology.messages import Message, message

from .errors import excerpt
from .model import Row

_MOST_RUNS_LISTED = 500
_MOST_NOTES_A_REASON = 20


class Skip(Enum):
    NOT_READINGS = auto()
    REPEATED_HEADING = auto()
    SUMMARY = auto()
    INCOMPLETE = auto()


def _runs(lines: Iterable[int]) -> list[range]:
    runs: list[range] = []
    for line in sorted(lines):
        if runs and line <= runs[-1].stop:
            runs[-1] = range(runs[-1].start, line + 1)
        else:
            runs.append(range(line, line + 1))
    return runs


def place(lines: Iterable[int]) -> Message:
    """Such as "Line 4" or "Lines 1–3, 9"."""
    runs = _runs(lines)
    if len(runs) == 1 and len(runs[0]) == 1:
        return message("Line %(line)s", line=str(runs[0].start))
    listed = ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:_MOST_RUNS_LISTED])
    if unlisted := sum(map(len, runs[_MOST_RUNS_LISTED:])):
        return message("Lines %(lines)s and %(count)s more", lines=listed, count=unlisted)
    return message("Lines %(lines)s", lines=listed)


def quoted(row: Row) -> str:
    return excerpt(" | ".join(cell for cell in row.cells if cell))


def _left_out(reason: Skip, where: Message, text: str) -> Message:
    match reason:
        case Skip.NOT_READINGS:
            return message("%(place)s: left out, not a row of readings (“%(text)s”).", place=where, text=text)
        case Skip.REPEATED_HEADING:
            return message("%(place)s: left out, a repeated heading (“%(text)s”).", place=where, text=text)
        case Skip.SUMMARY:
            return message("%(place)s: left out, a mean, total or other summary (“%(text)s”).", place=where, text=text)
        case Skip.INCOMPLETE:
            return message(
                "%(place)s: left out, cut off or with cells out of place (“%(text)s”).", place=where, text=text
            )


def skipped_notes(skipped: Iterable[tuple[Row, Skip]]) -> list[Message]:
    """A note for each run of lines left out for one reason, in the order of the file."""
    by_reason: defaultdict[Skip, dict[int, Row]] = defaultdict(dict)
    for row, reason in skipped:
        by_reason[reason][row.line] = row
    notes = []
    for reason, rows in by_reason.items():
        runs = _runs(rows)
        groups = [list(run) for run in runs[:_MOST_NOTES_A_REASON]]
        groups[-1] += [line for run in runs[_MOST_NOTES_A_REASON:] for line in run]
        notes += [(lines[0], _left_out(reason, place(lines), quoted(rows[lines[0]]))) for lines in groups]
    return [note for _, note in sorted(notes, key=lambda pair: pair[0])]
