"""A laboratory's own method at the bench and on paper: the comparison, cut to what the method's definition says."""

from dataclasses import replace
from functools import partial

from accounts.method_register import edition_of
from calibrations.procedures.base import Procedure
from calibrations.procedures.dkd_r_5_1 import ResistanceThermometer
from calibrations.procedures.own_method import entry, presentation
from calibrations.procedures.own_method.entry import EDITION


def procedure_for(code: str) -> Procedure | None:
    """Return the procedure for all editions of an own method. Each session's entries name its edition."""
    if (latest := edition_of(code)) is None:
        return None
    return replace(
        ResistanceThermometer,
        code=code,
        defaults={**entry.defaults(latest.defined), EDITION: str(latest.edition)},
        definition=partial(entry.definition_of, code),
        steps=partial(entry.steps, code),
        build=partial(entry.build, code),
        offers=entry.offers,
        remembered=lambda result: {},
        live=presentation.live,
        budgets=presentation.budgets,
        results=presentation.results,
        record=presentation.record,
    )
