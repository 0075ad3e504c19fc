"""ĐLVN 244:2011 at the bench and on paper."""

from calibrations.procedures.base import Procedure
from calibrations.procedures.dlvn_244 import entry, presentation
from metrology.procedures.dlvn_244 import CODE

Blackbody = Procedure(
    code=CODE,
    is_verification=True,
    defaults={"reference_in": "celsius"},
    steps=entry.steps,
    build=entry.build,
    remembered=lambda result: {"regime": "periodic"},
    live=presentation.live,
    results=presentation.results,
    plots=presentation.plots,
    statements=presentation.statements,
    record=presentation.record,
    responses=presentation.responses,
)
