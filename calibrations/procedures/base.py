"""What a procedure must say of itself, for everything else to work with it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext_lazy as _

from accounts.method_register import in_readers_language
from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Layout, Offer, Step
from calibrations.entry.work import Built, Work
from calibrations.procedures import exhibits
from calibrations.procedures.exhibits import Exhibit
from common.listing import Badge
from common.tables import Table
from common.wording import Text, joined, phrase
from metrology.in_use import Calibration
from metrology.methods import Definition
from metrology.movement import Response as Response
from metrology.procedures import PROCEDURES as CALCULATIONS
from metrology.report import Result

_UNSET: Any = object()


@dataclass(frozen=True, kw_only=True)
class Procedure:
    """Its Biên bản is the template `record_template`."""

    code: str
    is_verification: bool = False
    shares_runs: bool = False
    defaults: Mapping[str, str] = field(default_factory=dict)
    definition: Callable[[Mapping[str, str]], Definition | None] = lambda entries: None
    """Of a laboratory's own method: the edition that a session's entries name."""

    steps: Callable[[Inputs], list[Step]]
    build: Callable[[Inputs], dict[str, Any]]
    """The procedure's part of the worksheet."""
    offers: Callable[[Step, Work], Sequence[Offer]] = lambda step, work: ()
    remembered: Callable[[Result], Mapping[str, str]] = lambda result: {}
    """Entries that the instrument's last result gives to its next session."""

    live: Callable[[Step, Work], Sequence[Exhibit]]
    results: Callable[[Work], Sequence[Table]]
    """The certificate's tables; for unfinished or failed work, as far as they go."""
    plots: Callable[[Work], Sequence[Exhibit]] = lambda work: ()
    budgets: Callable[[Work], Sequence[Exhibit]] = exhibits.budgets
    statements: Callable[[Work], Sequence[Text]]
    """The certificate's statement of conformity with its decision rule, and what else the procedure has it say."""
    decision_rule: Text = _("Decision rule: each value is compared directly with its limit, with no allowance for U.")
    """For a notice of failure (ISO/IEC 17025, §7.8.6)."""
    specification: Callable[[Work], Text] = lambda work: ""
    """From the set-up, for an instrument whose own record has none."""
    conformity: Callable[[Result], Badge | None] = lambda result: None
    """A statement that the customer asked for, shown beside the verdict since it does not change it."""
    record: Callable[[Work], dict[str, Any]]

    responses: Callable[[Result], list[Response]]
    calibration: Callable[[Result], Calibration | None] = lambda result: None
    calibrations: Callable[[Result], dict[str, Calibration]] = _UNSET
    """By the name of the channel. Unless the procedure says otherwise, `calibration` under the empty name."""

    def __post_init__(self) -> None:
        if self.calibrations is _UNSET:
            object.__setattr__(self, "calibrations", self._only_calibration)

    def _only_calibration(self, result: Result) -> dict[str, Calibration]:
        calibration = self.calibration(result)
        return {"": calibration} if calibration else {}

    @property
    def interval_months(self) -> int | None:
        return CALCULATIONS[self.code].interval_months

    @property
    def record_template(self) -> str:
        """Own methods share the comparison's form."""
        return f"procedures/{self.code if CALCULATIONS.is_built_in(self.code) else 'dkd-r-5-1'}.html"

    def interval_of(self, entries: Mapping[str, str]) -> int | None:
        """Return the months that the procedure fixes for a session; an own method's edition has its own."""
        method = self.definition(entries)
        return method.interval_months if method else self.interval_months

    def method_name(self, work: Work) -> Text:
        """Return what the documents call the method. An own method has its code, edition and name."""
        if "method" not in work.worksheet:
            return CALCULATIONS[self.code].standard
        method = Definition.model_validate(work.worksheet["method"])
        edition = phrase("%(code)s, edition %(edition)s", code=method.designation, edition=method.edition)
        return joined(" · ", edition, in_readers_language(method.name))

    def method_description(self, work: Work) -> Text:
        """Return the sentence that describes an own method; empty for a published procedure."""
        if "method" not in work.worksheet:
            return ""
        return in_readers_language(Definition.model_validate(work.worksheet["method"]).description)

    def layout(self, inputs: Inputs) -> Layout:
        return Layout(self.steps(inputs))

    def assemble(self, inputs: Inputs, scope: list[dict[str, float]] | None) -> Built:
        """The worksheet, its problems and where each figure came from. The inputs are left as they are."""
        working = inputs.working_copy()
        chain = working.chain
        sheet = {"format": 1, "procedure": self.code, **self.build(working), "scope": scope}
        sheet["left_out"] = chain.left_out() or None
        for key in chain.spare():
            working.set_aside(key)
        problems = {key: text for key, text in working.errors.items() if text is not inputs.errors.get(key)}
        for key, problem in chain.problems().items():
            if key not in working.errors:
                problems[key] = joined("", problem)
        return Built(
            worksheet=_without_blanks(sheet),
            problems=problems,
            cautions=chain.cautions() | working.cautions,
            sources=chain.sources(),
            standards=working.standards,
            places=working.places,
            cells=working.cells,
        )

    def worksheet(self, inputs: Inputs, scope: list[dict[str, float]] | None) -> dict[str, Any]:
        return self.assemble(inputs, scope).worksheet


def _without_blanks(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_blanks(item) for key, item in value.items() if item is not None}
    return (
        [_without_blanks(item) for item in value]
        if isinstance(value, list) and value and isinstance(value[0], dict)
        else value
    )
