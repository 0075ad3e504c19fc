"""The set-up's question of what the sensor is. A display or a transmitter does not show it."""

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Field
from metrology.messages import message
from metrology.procedures.dkd_r_5_1.checks import SENSORS_SERVED
from metrology.sensors import SENSORS

KEY = "sensor.kind"


def _is_asked(inputs: Inputs) -> bool:
    """An output in ohms answers the question, unless the instrument's record says otherwise."""
    is_in_ohms = inputs.text("output") in ("", "resistance")
    return not is_in_ohms or inputs.text(KEY) not in ("", *SENSORS_SERVED)


def field() -> Field:
    """Return the question. It is not carried, since another instrument's set-up must never answer it."""
    kinds = {kind: _(name) for kind, name in SENSORS.items()}
    return Field(KEY, _("Kind of sensor"), "choice", choices=kinds, asked_if=_is_asked)


def kind(inputs: Inputs) -> str | None:
    """Return the answer for the worksheet, and warn where there is none."""
    if _is_asked(inputs) and not inputs.text(KEY):
        inputs.cautions[KEY] = message("It is not stated, so nothing shows that this method suits the sensor.")
    return inputs.text(KEY) or None
