"""Which procedures and methods serve which kind of sensor."""

from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _

from accounts.method_register import edition_of, latest_editions
from accounts.models import procedure_name, procedure_with_subject
from common.wording import Text, joined, phrase
from metrology.procedures import PROCEDURES as CALCULATIONS
from metrology.procedures.dkd_r_5_1.checks import ONLY_FOR_RESISTANCE, SENSORS_SERVED
from metrology.sensors import SENSORS

# The published procedures for thermometers, the most usual first. ĐLVN 244 is for a source, whatever controls it.
PUBLISHED: dict[str, Sequence[str]] = {
    "dkd-r-5-1": SENSORS_SERVED,
    "dlvn-302": ("resistance",),
    "dlvn-303": ("liquid-in-glass",),
}


def methods_for(sensor: str) -> list[str]:
    """Return the codes of the procedures and methods that new work on such a sensor may follow."""
    published = [code for code, served in PUBLISHED.items() if sensor in served]
    current = [method for method in latest_editions().values() if not method.is_retired]
    return published + [method.code for method in current if sensor in method.defined.sensors]


def _served_by(procedure: str) -> Sequence[str] | None:
    """Return the sensors that a procedure or an own method serves; None if it does not go by the sensor."""
    if CALCULATIONS.is_built_in(procedure):
        return PUBLISHED.get(procedure)
    method = edition_of(procedure)
    return method.defined.sensors if method else None


def advice(sensor: str) -> Text:
    """Return what to do with a sensor that its procedure does not serve."""
    names = [procedure_with_subject(code) for code in methods_for(sensor)]
    if not names:
        return _("The laboratory has no method for this sensor yet. A manager can define one.")
    return phrase("Change to a method that fits: %(methods)s.", methods=joined("; ", *names))


def misfit(procedure: str, sensor: str) -> Text:
    """Return why a procedure does not serve a sensor, and what does. Empty if it fits, or if no sensor is named."""
    served = _served_by(procedure) if procedure and sensor in SENSORS else None
    if served is None or sensor in served:
        return ""
    why = phrase(
        "%(method)s does not serve this kind of sensor: %(sensor)s.",
        method=procedure_name(procedure),
        sensor=_(SENSORS[sensor]),
    )
    return joined(" ", why, _(ONLY_FOR_RESISTANCE) if procedure == "dkd-r-5-1" else "", advice(sensor))
