"""The results of an own method on pages and paper: the comparison's, without its clauses."""

from typing import Any

from calibrations.entry.layout import Step
from calibrations.entry.work import Work
from calibrations.procedures.dkd_r_5_1 import ResistanceThermometer as Comparison
from calibrations.procedures.exhibits import Exhibit
from calibrations.procedures.own_method.clauses import without_clauses
from common.tables import Quantities, Table


def _drop_clauses(exhibit: Exhibit) -> None:
    """Only the table of checks cites any, in the names of its rows."""
    if isinstance(exhibit, Quantities):
        exhibit.rows = [
            [without_clauses(name) if "§" in str(name) else name, *figures] for name, *figures in exhibit.rows
        ]


def live(step: Step, work: Work) -> list[Exhibit]:
    shown = list(Comparison.live(step, work))
    for exhibit in shown:
        _drop_clauses(exhibit)
    return shown


def results(work: Work) -> list[Table]:
    tables = list(Comparison.results(work))
    for table in tables:
        _drop_clauses(table)
    return tables


def record(work: Work) -> dict[str, Any]:
    form = Comparison.record(work)
    rules = [without_clauses(rule) for rule in form["rules"]]
    return form | {"rules": rules, "has_no_inspection": not work.worksheet["method"]["inspection"]}
