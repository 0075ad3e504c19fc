"""How the reader refuses, and the sizes past which it does."""

from typing import Literal

from metrology.messages import Message, message

MAX_BYTES = 20 * 1024 * 1024
MAX_UNPACKED_BYTES = 200 * 1024 * 1024
MAX_ROWS = 200_000
MAX_COLUMNS = 2_000
MAX_CELLS = 4_000_000
# Titles, headings and means do not count as rows, but they are only known once the file is split.
MAX_LINES = MAX_ROWS + 1_000

Question = Literal["decimal", "date-order"]


class ReadError(ValueError):
    """The input cannot be read, for the reason in `detail`."""

    def __init__(self, detail: Message) -> None:
        super().__init__(detail["message"])
        self.detail = detail


class AmbiguousError(ReadError):
    """The input can be read in two ways; an answer to `question` settles it."""

    def __init__(self, detail: Message, question: Question) -> None:
        super().__init__(detail)
        self.question: Question = question


def excerpt(text: str, length: int = 60) -> str:
    """The start of a text, short enough to quote in a sentence."""
    start = " ".join(text[: 4 * length].split())
    return start if len(start) <= length else start[: length - 1] + "…"


def too_many_rows() -> ReadError:
    return ReadError(message("The file has more than %(limit)s rows. Split it into smaller files.", limit=MAX_ROWS))


def too_many_cells() -> ReadError:
    return ReadError(
        message(
            "The table spans more than %(columns)s columns or %(cells)s cells. Copy the part you need to a new file.",
            columns=MAX_COLUMNS,
            cells=MAX_CELLS,
        )
    )


def no_readings() -> ReadError:
    return ReadError(message("No readings were found: there is no column of numbers."))
