"""DKD-R 5-1 at the bench and on paper."""

from calibrations.procedures.base import Procedure
from calibrations.procedures.dkd_r_5_1 import building, checks, entry, presentation
from metrology.procedures.dkd_r_5_1 import CODE

ResistanceThermometer = Procedure(
    code=CODE,
    shares_runs=True,
    defaults={
        "output": "resistance",
        "sensor.material": "platinum",
        "sensor.nominal_resistance": "100",
        "current": "1",
        "reference_in": "celsius",
        "connection.wires": "4",
        "coverage": "k2",
        "automatic_terms": "yes",
    },
    steps=entry.steps,
    build=building.build,
    offers=entry.offers,
    remembered=checks.remembered,
    live=presentation.live,
    results=presentation.results,
    plots=presentation.plots,
    budgets=presentation.budgets,
    statements=presentation.statements,
    conformity=presentation.conformity,
    record=presentation.record,
    responses=presentation.responses,
    calibration=presentation.calibration,
    calibrations=presentation.calibrations,
)
