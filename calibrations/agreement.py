"""What was agreed at the counter, as a session's entries; and where a session has left it."""

from collections.abc import Mapping

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.entry.work import Work
from calibrations.models import Session
from calibrations.procedures import blocks
from common.text import identity
from common.wording import Text, number, phrase
from instruments.agreements import points_in_words, takes_a_decision_rule, takes_a_plan, tolerance_in_words
from instruments.models import Receipt
from instruments.models.register import DECISION_RULES
from metrology.procedures import PROCEDURES

CLASS, TOLERANCE, RULE = "conformity.tolerance_class", "conformity.tolerance", "conformity.rule"
PER_DEGREE = "conformity.tolerance_per_degree"
PERMITTED_ERROR = "thermometer.permitted_error"


def agreed_site(item: Receipt) -> str:
    """Where on-site work is to be done; empty for work in the laboratory."""
    order = item.order
    return (order.site or order.customer.address) if order and order.on_site else ""


def agreed_entries(item: Receipt, procedure: str, earlier: Mapping[str, str]) -> dict[str, str]:
    """The changes that bring an earlier set-up into line with the agreement. An empty text clears its entry."""
    changes = {}
    if site := agreed_site(item):
        changes["location"] = site
    if item.points and takes_a_plan(procedure):
        changes |= _plan(item.points, Inputs(dict(earlier)))
    if takes_a_decision_rule(procedure):
        if item.tolerance_class:
            changes |= {CLASS: item.tolerance_class, TOLERANCE: "", PER_DEGREE: ""}
        elif item.tolerance is not None:
            changes |= {CLASS: "stated", TOLERANCE: number(item.tolerance), PER_DEGREE: ""}
        if item.rule and (CLASS in changes or CLASS in earlier):
            changes[RULE] = item.rule
    elif takes_a_plan(procedure) and item.tolerance is not None:
        changes[PERMITTED_ERROR] = number(item.tolerance)
    return changes


def _plan(points: list[float], earlier: Inputs) -> dict[str, str]:
    """The agreed points. A bath or cell of the earlier plan stays with its temperature, not with its row."""
    changes = {key: "" for key in earlier.entries if key.startswith("plan.")}
    earlier_rows = {t: row for row, t in blocks.planned(earlier).items()}
    for row, t in enumerate(points):
        changes[f"plan.nominal.{row}"] = number(float(t))
        if t in earlier_rows:
            for column in ("plan.method", "plan.standard", "plan.sensitivity"):
                changes[f"{column}.{row}"] = earlier.text(f"{column}.{earlier_rows[t]}")
    if earlier.number("recheck.nominal") not in points:
        changes["recheck.nominal"] = ""
    return changes


def departures(session: Session, work: Work) -> list[Text]:
    """A sentence for each thing that was agreed with the customer, and that the session does otherwise."""
    item, inputs = session.receipt, work.inputs
    if item.procedure and item.procedure != session.procedure:
        return [_agreed(_("Procedure"), PROCEDURES[item.procedure].standard)]
    found = []
    if item.points and takes_a_plan(session.procedure):
        measured = [t for row, t in blocks.planned(inputs).items() if inputs.text(f"plan.skipped.{row}") != "yes"]
        if missing := [point for point in item.points if point not in measured]:
            points = points_in_words(missing)
            found.append(phrase("Agreed with the customer, but not in the plan: %(points)s °C.", points=points))
    if not _keeps_the_tolerance(item, session.procedure, inputs):
        found.append(_agreed(_("Tolerance"), tolerance_in_words(item)))
    if item.rule and inputs.text(CLASS) and inputs.text(RULE) != item.rule:
        found.append(_agreed(_("Decision rule"), DECISION_RULES[item.rule]))
    is_free_to_agree = not PROCEDURES[session.procedure].interval_months
    if is_free_to_agree and item.interval_months not in (None, session.instrument.interval_months):
        found.append(_agreed(_("Agreed interval (months)"), str(item.interval_months)))
    if (site := agreed_site(item)) and identity(inputs.text("location")) != identity(site):
        found.append(_agreed(_("Place of work"), site))
    return found


def _agreed(what: Text, value: Text) -> Text:
    return phrase("This differs from what the customer agreed to. %(what)s: %(value)s.", what=what, value=value)


def _keeps_the_tolerance(item: Receipt, procedure: str, inputs: Inputs) -> bool:
    if item.tolerance_class:
        return inputs.text(CLASS) == item.tolerance_class
    if item.tolerance is None:
        return True
    if not takes_a_decision_rule(procedure):
        return inputs.number(PERMITTED_ERROR) == item.tolerance
    is_stated = inputs.text(CLASS) == "stated" and not inputs.number(PER_DEGREE)
    return is_stated and inputs.number(TOLERANCE) == item.tolerance
