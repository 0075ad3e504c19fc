"""ĐLVN 244:2011 at the bench and on paper."""

from django.utils.translation import gettext_lazy as _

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
    decision_rule=_(
        "Decision rule: the largest error plus U must not exceed 0.05 °C. "
        "Other values are compared directly with their limits."
    ),
    record=presentation.record,
    responses=presentation.responses,
)
