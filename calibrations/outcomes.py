"""A session's outcome, from its procedure, verdict and statement of conformity: in Python, and in a query.

`instruments.outcomes` names the outcomes and words them.
"""

from collections.abc import Mapping
from typing import Any

from django.db.models import Case, CharField, Q, Value, When

from common.listing import Badge
from instruments.outcomes import BADGES, CONFORMITY_OF, OUTCOME_OF_CONFORMITY, meant_by
from metrology.procedures import PROCEDURES

WITHOUT_LIMITS = ("dkd-r-5-1",)
"""The procedures that set no limits of their own, so that their "pass" says only that the work is complete."""
WITH_LIMITS = tuple(code for code in PROCEDURES if code not in WITHOUT_LIMITS)


def is_comparison(procedure: str) -> bool:
    """Whether the result is that of the comparison calculation: DKD-R 5-1, or a laboratory's own method."""
    return procedure not in WITH_LIMITS


def conformity_of(result: Mapping[str, Any]) -> str:
    """Return a result's statement of conformity; empty if none was asked for."""
    statement = result.get("conformity") or {}
    return str(statement.get("outcome") or "")


def outcome_of(procedure: str, verdict: str, conformity: str | None) -> str:
    """Return a key of `BADGES`; empty while there is no verdict."""
    if verdict != "pass":
        return verdict
    if conformity:
        return OUTCOME_OF_CONFORMITY[conformity]
    return "calibrated" if is_comparison(procedure) else "pass"


def badge_of(procedure: str, verdict: str, conformity: str | None) -> Badge | None:
    """Return the outcome in words; None while there is no verdict."""
    return BADGES.get(outcome_of(procedure, verdict, conformity))


def badge_of_result(procedure: str, result: Mapping[str, Any]) -> Badge:
    """Return the outcome of a live or frozen result, in words."""
    return BADGES[outcome_of(procedure, result["verdict"], conformity_of(result))]


def _has(outcome: str, path: str) -> Q:
    verdict, conformity = f"{path}verdict", f"{path}conformity"
    if outcome in CONFORMITY_OF:
        return Q((conformity, CONFORMITY_OF[outcome]), (verdict, "pass"))
    if outcome not in ("pass", "calibrated"):
        return Q((verdict, outcome))
    no_statement = Q((verdict, "pass"), (conformity, ""))
    no_limits = ~Q((f"{path}procedure__in", WITH_LIMITS))
    return no_statement & (no_limits if outcome == "calibrated" else ~no_limits)


def having(choice: str, path: str = "") -> Q:
    """Return the condition for an outcome, or for `NOT_MET`. `path` leads to the session, as "session__" does."""
    condition = Q()
    for outcome in meant_by(choice):
        condition |= _has(outcome, path)
    return condition


def expression(path: str = "") -> Case:
    """Return the outcome as a query's column, to group by: `sessions.values(code=expression())`."""
    cases = [When(_has(outcome, path), then=Value(outcome)) for outcome in BADGES]
    return Case(*cases, default=Value(""), output_field=CharField())
