"""A spreadsheet's cell as text."""

import re
from decimal import Decimal

from .decoding import clean
from .model import StoredNumber

# Stands before a superscript, or the footnote mark in 25.3¹ would become a digit.
RAISED = "^"
_RAISED_DEGREE = re.compile(r"\^[oO0°º] ?(?=[CF]\b)")


def cell_text(cell: str | float) -> str:
    if isinstance(cell, str):
        return cell.strip() if cell.isascii() and cell.isprintable() else clean(cell).strip()
    # Spreadsheets show 15 digits; any beyond are binary noise.
    digits = f"{cell:.15g}"
    if "e" in digits and 1e-30 < abs(cell) < 1e30:
        digits = str(int(cell)) if 1e15 <= abs(cell) < 2**53 else format(Decimal(digits), "f")
    return StoredNumber(digits)


def stored_number(digits: str) -> str | None:
    """The number that markup keeps beside or in place of a cell's text, if it is one."""
    try:
        return cell_text(float(digits)) if "_" not in digits else None
    except ValueError:
        return None


def marked_up_text(text: str) -> str:
    return cell_text(_RAISED_DEGREE.sub("°", text) if RAISED in text else text)
