"""What an evaluation gathers as it goes: figures, findings, limits and budgets."""

from typing import Any

from metrology.limits import above, below
from metrology.messages import Message

Result = dict[str, Any]


class Report:
    def __init__(self, procedure: str) -> None:
        self.procedure = procedure
        self.figures: dict[str, Any] = {}
        self.findings: list[dict[str, Any]] = []
        self.limits: list[dict[str, Any]] = []
        self.budgets: list[dict[str, Any]] = []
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
        met = not (low is not None and below(value, low)) and not (high is not None and above(value, high))
        self.limits.append({"name": name, "value": value, "unit": unit, "low": low, "high": high, "met": met})
        return met

    def findings_only(self) -> "Report":
        report = Report(self.procedure)
        report.findings = self.findings
        return report

    def result(self) -> Result:
        kinds = {finding["kind"] for finding in self.findings}
        return {
            "procedure": self.procedure,
            "verdict": "fail" if "failure" in kinds else "incomplete" if "missing" in kinds else "pass",
            "stopped": self.stopped,
            "findings": self.findings,
            **self.figures,
            "limits": self.limits,
            "budgets": self.budgets,
        }

    def _find(self, kind: str, code: str, field: str, text: Message, **details: Any) -> None:
        self.findings.append({"kind": kind, "code": code, "field": field, **text, **details})
