"""The comparison's texts cite DKD-R 5-1, which an own method does not claim to follow."""

import re

from django.utils.translation import gettext

from common.wording import Text, lazy_text
from metrology.messages import translatable
from metrology.methods import CHECKS

_IN_BRACKETS = re.compile(r" ?\((?:§|A\.)[0-9.–]+\)")
_AS_A_HEADING = re.compile(r"§([0-9.–]+):")
_SUBJECTS = {
    "7": CHECKS["bath_log"],
    "8.2": CHECKS["immersion"],
    "8.4.1–2": translatable("Lead resistance"),
    "8.4.4": CHECKS["thermal_emf"],
    "8.4.5": CHECKS["self_heating"],
    "8.4.6": CHECKS["hot_insulation"],
    "8.4.7": CHECKS["asymmetry"],
    "8.4.8": CHECKS["hysteresis"],
}


def without_clauses(text: Text) -> Text:
    """Return the text without a clause in brackets, and with a check's name where its clause headed a sentence."""

    def subject(clause: re.Match[str]) -> str:
        return f"{gettext(_SUBJECTS[clause[1]])}:" if clause[1] in _SUBJECTS else ""

    return lazy_text(lambda: _AS_A_HEADING.sub(subject, _IN_BRACKETS.sub("", str(text))))
