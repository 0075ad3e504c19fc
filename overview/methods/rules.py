"""What Labsite enforces of work under a method, in plain words."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from accounts.method_register import in_readers_language
from accounts.models import Laboratory, Method
from calibrations.procedures.exhibits import DISTRIBUTIONS
from common.wording import Text, joined, phrase
from metrology.methods import CHECKS, Definition
from metrology.schema import Range
from metrology.sensors import SENSORS
from overview.methods.forms import ACTS_ON


class Rule(NamedTuple):
    subject: Text
    asked: Sequence[Text]
    """Empty where the method asks for nothing."""
    otherwise: Text
    """What happens to work that does not keep to it."""


DEVIATION = _("A deviation: the technician justifies it, and the reviewer must accept it.")


def _limits(limits: Range | None, unit: str) -> list[Text]:
    if limits is None:
        return []
    return [phrase("From %(low)s to %(high)s %(unit)s", low=limits.low, high=limits.high, unit=unit)]


def _terms(defined: Definition) -> list[Text]:
    return [
        joined(" · ", in_readers_language(term), ACTS_ON[term.acts_on], DISTRIBUTIONS[term.distribution])
        for term in defined.terms
    ]


def rules_of(defined: Definition) -> list[Rule]:
    """Return every rule that a definition can make, in the order of the work."""
    rules = [
        Rule(
            _("Sensors that it serves"),
            [_(SENSORS[kind]) for kind in defined.sensors],
            _("Labsite says that the sensor does not fit, and names the methods that do."),
        ),
        Rule(_("Room temperature"), _limits(defined.room_temperature, "°C"), DEVIATION),
        Rule(_("Relative humidity"), _limits(defined.room_humidity, "%RH"), DEVIATION),
        Rule(
            _("Inspection items"),
            [in_readers_language(item) for item in defined.inspection],
            _("Each must be answered. An instrument that fails one gets a notice of failure."),
        ),
        Rule(_("Fewest points"), [str(defined.fewest_points)], DEVIATION),
        Rule(_("Fewest readings at a point"), [str(defined.fewest_readings)], DEVIATION),
        Rule(
            _("Checks that it asks for"),
            [_(CHECKS[check]) for check in defined.checks],
            _("Each must be measured, or waived with a reason."),
        ),
    ]
    if defined.least_insulation:
        least = phrase("At least %(least)s MΩ", least=defined.least_insulation)
        rules.append(Rule(_("Insulation"), [least], _("The instrument fails.")))
    return [
        *rules,
        Rule(_("Budget terms that must be given"), _terms(defined), _("The work can't be submitted.")),
        Rule(_("Confirmations"), [in_readers_language(item) for item in defined.confirmations], DEVIATION),
    ]


def number_pattern_of(method: Method) -> str:
    return method.number_pattern or Laboratory.current().calibration_pattern
