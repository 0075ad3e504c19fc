"""What was agreed for an item (ISO/IEC 17025 §7.1): whether it can be done, and whether it is accredited work."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from common.wording import Text, joined, phrase
from instruments.models import Receipt, ScopeLine
from metrology.limits import inside
from metrology.procedures import PROCEDURES
from metrology.procedures.dlvn_244 import NOMINALS
from metrology.schema import MAX_POINTS

AGREED = ("procedure", "points", "tolerance_class", "tolerance", "rule", "interval_months")
WITH_A_DECISION_RULE = "dkd-r-5-1"
WITH_A_PLAN = ("dkd-r-5-1", "dlvn-303")
"""Their points and tolerance are the customer's to choose. The other procedures prescribe both."""
COLDEST, HOTTEST = -273.15, 2000.0  # °C


def takes_a_decision_rule(code: str) -> bool:
    """A laboratory's own method takes one, as the comparison that it is built on does."""
    return code == WITH_A_DECISION_RULE or not PROCEDURES.is_built_in(code)


def takes_a_plan(code: str) -> bool:
    return code in WITH_A_PLAN or not PROCEDURES.is_built_in(code)


def check_agreement(item: Receipt) -> None:
    """Refuse, by field, whatever the item's procedure could not honour."""
    procedure = PROCEDURES.get(item.procedure or item.instrument.procedure)
    if procedure is None:
        return
    problems: dict[str, Text] = {}
    if len(item.points) > MAX_POINTS:
        problems["points"] = phrase("Give at most %(count)s points.", count=MAX_POINTS)
    elif not all(COLDEST <= point <= HOTTEST for point in item.points):
        problems["points"] = _("Each point must lie between −273.15 °C and 2000 °C.")

    code = item.procedure or item.instrument.procedure
    prescribed = phrase("%(method)s prescribes this itself. Leave it empty.", method=procedure.standard)
    if item.tolerance_class and item.tolerance is not None:
        problems["tolerance"] = _("Give a class or a tolerance, not both.")
    if item.tolerance_class and code != WITH_A_DECISION_RULE:
        no_classes = phrase("%(method)s has no classes. Give a tolerance instead.", method=procedure.standard)
        problems["tolerance_class"] = prescribed if PROCEDURES.is_built_in(code) else no_classes
    if item.tolerance is not None and not takes_a_plan(code):
        problems["tolerance"] = prescribed
    if item.rule and not takes_a_decision_rule(code):
        problems["rule"] = prescribed
    if procedure.interval_months and item.interval_months not in (None, procedure.interval_months):
        problems["interval_months"] = phrase(
            "%(method)s fixes the interval at %(months)s months.",
            method=procedure.standard,
            months=procedure.interval_months,
        )
    if problems:
        raise ValidationError(problems)


def points_in_words(points: Sequence[float]) -> Text:
    return joined("; ", *(float(point) for point in points))


def tolerance_in_words(item: Receipt) -> Text:
    if item.tolerance_class:
        return f"IEC 60751 {item.tolerance_class}"
    return "" if item.tolerance is None else joined("", "±", float(item.tolerance), " K")


def outside_scope(procedure: str, points: Sequence[float], scope: Sequence[ScopeLine]) -> Text:
    """What of a request is not accredited work; empty if all is, or if the laboratory has entered no scope."""
    if not scope or procedure not in PROCEDURES:
        return ""
    lines = [line for line in scope if line.procedure == procedure]
    if not lines:
        return phrase("%(method)s is outside the accredited scope.", method=PROCEDURES[procedure].standard)
    if procedure == "dlvn-244":
        points = NOMINALS
    outside = [point for point in points if not any(inside(point, line.low, line.high) for line in lines)]
    if not outside:
        return ""
    return phrase("Outside the accredited scope: %(points)s °C.", points=points_in_words(list(dict.fromkeys(outside))))
