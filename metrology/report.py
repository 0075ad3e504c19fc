"""What an evaluation gathers as it goes: figures, findings, limits and budgets."""

from collections.abc import Mapping
from typing import Any, Generic, cast

from typing_extensions import TypeVar

from metrology.limits import above, below
from metrology.messages import Message
from metrology.results import Budget, Finding, FindingKind, Limit, Verdict

Result = dict[str, Any]
"""A result whose keys are not checked. `metrology.results` has each procedure's own type."""

Figures = TypeVar("Figures", bound=Mapping[str, object], default=Any)


class Report(Generic[Figures]):
    def __init__(self, procedure: str) -> None:
        self.procedure = procedure
        self.figures = cast(Figures, {})
        self.findings: list[Finding] = []
        self.limits: list[Limit] = []
        self.budgets: list[Budget] = []
        self.stopped = False

    def failure(self, code: str, field: str, text: Message, *, stop: bool = False) -> None:
        """The instrument fails. With `stop`, the procedure ends here and nothing after it is needed."""
        self._find("failure", code, field, text)
        self.stopped = self.stopped or stop

    def deviation(self, code: str, field: str, text: Message) -> None:
        self._find("deviation", code, field, text)

    def missing(self, code: str, field: str, text: Message) -> None:
        if not self.stopped:
            self._find("missing", code, field, text)

    def warning(self, code: str, field: str, text: Message, **details: Any) -> None:
        self._find("warning", code, field, text, **details)

    def within(
        self, name: Message, value: float, unit: str, *, low: float | None = None, high: float | None = None
    ) -> bool:
        """Compare a value with its limits, and keep the comparison for the reviewer."""
        too_low = low is not None and below(value, low)
        too_high = high is not None and above(value, high)
        met = not too_low and not too_high
        self.limits.append({"name": name, "value": value, "unit": unit, "low": low, "high": high, "met": met})
        return met

    def findings_only(self) -> "Report":
        report = Report(self.procedure)
        report.findings = self.findings
        return report

    def verdict(self) -> Verdict:
        kinds = {finding["kind"] for finding in self.findings}
        if "failure" in kinds:
            return "fail"
        return "incomplete" if "missing" in kinds else "pass"

    def result(self) -> Result:
        return {
            "procedure": self.procedure,
            "verdict": self.verdict(),
            "stopped": self.stopped,
            "findings": self.findings,
            **self.figures,
            "limits": self.limits,
            "budgets": self.budgets,
        }

    def _find(self, kind: FindingKind, code: str, field: str, text: Message, **details: Any) -> None:
        self.findings.append(cast(Finding, {"kind": kind, "code": code, "field": field, **text, **details}))
