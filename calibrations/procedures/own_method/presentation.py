"""The results of an own method on pages and paper: the comparison's, without its clauses."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

from accounts.method_register import in_readers_language
from calibrations.entry.layout import Step
from calibrations.entry.work import Work
from calibrations.procedures.dkd_r_5_1 import ResistanceThermometer as Comparison
from calibrations.procedures.exhibits import Exhibit
from calibrations.procedures.own_method.clauses import without_clauses
from common.tables import Quantities, Table
from metrology.methods import Definition


def _drop_clauses(exhibit: Exhibit) -> None:
    """Only the table of checks cites any, in the names of its rows."""
    if isinstance(exhibit, Quantities):
        exhibit.rows = [
            [without_clauses(name) if "§" in str(name) else name, *figures] for name, *figures in exhibit.rows
        ]


def _with_terms_in_one_language(work: Work) -> Work:
    """Return the work for a page. The result names a required term in both languages, which no chart has room for."""
    required = Definition(**work.worksheet["method"]).terms
    names = {term.both: in_readers_language(term) for term in required}
    renamed: Any = deepcopy(work.result["budgets"])
    for budget in renamed:
        for term in budget["terms"]:
            term["name"] = names.get(term["name"], term["name"])
    result = work.result.copy()
    result["budgets"] = renamed
    return replace(work, result=result)


def budgets(work: Work) -> list[Exhibit]:
    return list(Comparison.budgets(_with_terms_in_one_language(work)))


def live(step: Step, work: Work) -> list[Exhibit]:
    shown = list(Comparison.live(step, _with_terms_in_one_language(work) if step.slug == "budget" else work))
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
