"""ĐLVN 303:2016 at the bench and on paper."""

from calibrations.procedures.base import Procedure
from calibrations.procedures.dlvn_303 import entry, presentation
from metrology.procedures.dlvn_303 import CODE

Glass = Procedure(
    code=CODE,
    shares_runs=True,
    defaults={"thermometer.liquid": "mercury", "thermometer.reading_fraction": "0.1", "reference_in": "celsius"},
    steps=entry.steps,
    build=entry.build,
    offers=entry.offers,
    live=presentation.live,
    results=presentation.results,
    plots=presentation.plots,
    statements=presentation.statements,
    specification=presentation.specification,
    record=presentation.record,
    responses=presentation.responses,
    calibration=presentation.calibration,
)
