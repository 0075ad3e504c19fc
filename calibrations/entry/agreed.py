"""What was agreed for each sensor of a run, and one plan that serves them all."""

from collections import Counter
from collections.abc import Mapping, Sequence

from calibrations.agreement import CLASS, PER_DEGREE, PERMITTED_ERROR, RULE, TOLERANCE
from calibrations.entry.inputs import Inputs
from calibrations.models import Session
from calibrations.procedures import blocks
from instruments.models import Receipt

SKIPPED = "plan.skipped"


def agreed_keys(item: Receipt) -> set[str]:
    """The keys of the entries that the customer's agreement settles."""
    keys = set()
    if item.tolerance_class:
        keys.add(CLASS)
    if item.tolerance:
        keys |= {CLASS, TOLERANCE, PER_DEGREE, PERMITTED_ERROR}
    if item.rule:
        keys.add(RULE)
    return keys


def points_taken(inputs: Inputs) -> dict[int, float]:
    """The plan's points by their rows, without those that this sensor sits out."""
    return {row: t for row, t in blocks.planned(inputs).items() if inputs.text(f"{SKIPPED}.{row}") != "yes"}


def wanted_points(session: Session) -> list[float]:
    """The agreed points; failing those, the session's own plan."""
    return [float(t) for t in session.receipt.points] or list(points_taken(Inputs(session.entries)).values())


def lacking_points(plan: Sequence[float], wanted: Sequence[float]) -> list[float]:
    """The wanted points that a plan lacks. A point that is wanted twice must be there twice."""
    return list((Counter(wanted) - Counter(plan)).elements())


def joint_plan(wishes: Sequence[Sequence[float]]) -> list[float]:
    """One plan with everyone's points. It rises if each of theirs does; else the longest keeps its order."""
    longest = max(wishes, key=len)
    plan = list(longest)
    for wanted in wishes:
        plan += lacking_points(plan, wanted)
    all_rise = all(list(wanted) == sorted(wanted) for wanted in wishes)
    return sorted(plan) if all_rise else plan


def rows_for(plan: Mapping[int, float], wanted: Sequence[float]) -> list[int]:
    """The plan's row for each wanted point that it has."""
    rows: list[int] = []
    for t in wanted:
        free = [row for row, nominal in plan.items() if nominal == t and row not in rows]
        rows += free[:1]
    return rows
