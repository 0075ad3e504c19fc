"""The registry of procedures as the laboratory carries them out. Their arithmetic is in `metrology.procedures`."""

from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Layout
from calibrations.models import Session
from calibrations.procedures import own_method
from calibrations.procedures.base import Procedure
from calibrations.procedures.dkd_r_5_1 import ResistanceThermometer
from calibrations.procedures.dlvn_244 import Blackbody
from calibrations.procedures.dlvn_302 import Sprt
from calibrations.procedures.dlvn_303 import Glass
from metrology.procedures.registry import Registry

PROCEDURES: Registry[Procedure] = Registry(
    {procedure.code: procedure for procedure in (Sprt, Glass, Blackbody, ResistanceThermometer)}
)
PROCEDURES.own = own_method.procedure_for


def layout_of(session: Session) -> Layout:
    return PROCEDURES[session.procedure].layout(Inputs(session.entries))
