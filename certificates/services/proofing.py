"""A proof of a session's documents, made at approval: afterwards their data is sealed, and no fault can be mended."""

import logging
from collections.abc import Mapping
from typing import Any

from calibrations.entry.work import Work
from certificates.documents.dcc import UnknownUnitError, dcc_of
from certificates.documents.glyphs import without_a_glyph
from certificates.documents.printing import html_of
from common.errors import ConflictError
from common.wording import phrase

MOST_CHARACTERS_NAMED = 20
log = logging.getLogger(__name__)


def require_printable(kinds: tuple[str, ...], facts: Mapping[str, Any], work: Work) -> None:
    """Refuse unless these documents can be made whole. The PDF's layout, which is slow, is left to the worker."""
    try:
        pages = [html_of(kind, facts, work) for kind in kinds]
        if "certificate" in kinds:
            dcc_of(facts, work)
    except UnknownUnitError as error:
        refusal = phrase(
            "The digital certificate (DCC) can't state the unit “%(unit)s”, so nothing was approved. "
            "Tell your manager.",
            unit=error.unit,
        )
        raise ConflictError(str(refusal)) from error
    except Exception as error:
        log.exception("The documents of %s can't be made", facts["record_number"])
        refusal = phrase(
            "The documents can't be made (%(cause)s), so nothing was approved. Tell your manager.",
            cause=f"{type(error).__name__}: {error}"[:200],
        )
        raise ConflictError(str(refusal)) from error

    if missing := without_a_glyph("".join(pages)):
        # The reviewer's screen may lack the character too, so its code stands beside it.
        names = [f"{character} (U+{ord(character):04X})" for character in missing[:MOST_CHARACTERS_NAMED]]
        if len(missing) > MOST_CHARACTERS_NAMED:
            names.append("…")
        refusal = phrase(
            "No font on the server can print these characters, so nothing was approved: %(characters)s. "
            "Correct the text, or have a font installed that has them.",
            characters=", ".join(names),
        )
        raise ConflictError(str(refusal))
