"""ĐLVN 302:2016 at the bench and on paper."""

from calibrations.procedures.base import Procedure
from calibrations.procedures.dlvn_302 import entry, presentation
from metrology.procedures.dlvn_302 import CODE

Sprt = Procedure(
    code=CODE,
    defaults={"nominal_resistance": "25", "subranges": "5+8", "readings_in": "ratio", "anneal_count": "1"},
    steps=entry.steps,
    build=entry.build,
    offers=entry.offers,
    live=presentation.live,
    results=presentation.results,
    budgets=presentation.budgets,
    statements=presentation.statements,
    specification=presentation.specification,
    record=presentation.record,
    responses=presentation.responses,
    calibration=presentation.calibration,
)
