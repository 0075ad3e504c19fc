"""Negative numbers written otherwise than with a minus sign against the digits."""

from metrology.messages import Message, message

from .body import Body
from .columns import Source
from .kinds import cell_at
from .numerals import plain_characters
from .splitting import ONE_CELL, SPACES, WIDE_GAPS


def dash_notes(numeric: list[Source], body: Body) -> list[Message]:
    """A dash and a space before every number may be its sign, or a bullet or separator."""
    notes = []
    for source in numeric:
        if body.grid.delimiter == ONE_CELL and all(text.startswith("- ") for text in source.cells.texts):
            notes.append(
                message("Column %(column)s: the dash before each number was read as a minus sign.", column=source.title)
            )
        elif body.grid.delimiter in (SPACES, WIDE_GAPS) and source.position:
            before = (cell_at(body.rows[index], source.position - 1) for index in body.readings)
            if all(plain_characters(cell) == "-" for cell in before):
                notes.append(
                    message(
                        "Column %(column)s: the dash before each number was not read as a minus sign.",
                        column=source.title,
                    )
                )
    return notes
