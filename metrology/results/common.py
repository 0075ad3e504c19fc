"""The parts that the results of all procedures share."""

from typing import Annotated, Any, Literal, NotRequired

from pydantic import GetPydanticSchema
from typing_extensions import TypedDict  # pydantic can't describe the one in `typing` before Python 3.12

from metrology.messages import Message

Verdict = Literal["pass", "fail", "incomplete"]
FindingKind = Literal["failure", "deviation", "missing", "warning"]


class Sentence(TypedDict):
    """`message` is in English. For another language, translate `template` and fill in `params`."""

    message: str
    template: str
    params: dict[str, Any]


Wording = Annotated[Message, GetPydanticSchema(lambda _message, describe: describe(Sentence))]


class Finding(Sentence):
    """`field` is a path in the worksheet. For an outlier, `index` is the reading's position, from 0."""

    kind: FindingKind
    code: str
    field: str
    index: NotRequired[int]


class Limit(TypedDict):
    """A figure beside the limits that it was compared with."""

    name: Wording
    value: float
    unit: str
    low: float | None
    high: float | None
    met: bool
    is_lower_bound: NotRequired[bool]


class Term(TypedDict):
    """`u` is in the input's unit; `contribution` = |sensitivity| · u is in the budget's."""

    symbol: str
    name: str
    distribution: str
    estimate: float
    u: float
    sensitivity: float
    contribution: float
    dof: float | None
    source: str
    parts: list[float]


class Budget(TypedDict):
    """A `dof` of null stands for infinitely many. In DKD-R 5-1 the first `reference_terms` rows are the reference's."""

    name: Wording | str
    unit: str
    terms: list[Term]
    u: float
    dof: float | None
    k: float
    U: float
    reference_terms: NotRequired[int]


class SeriesFigures(TypedDict):
    """The number of readings, their mean, and their sample standard deviation."""

    n: int
    mean: float
    s: float


class ReportedU(TypedDict):
    """The expanded uncertainty in kelvin, as the certificate prints it."""

    U: str


class ResultBase(TypedDict):
    """What every result has. `stopped` says that a failure ended the procedure."""

    verdict: Verdict
    stopped: bool
    findings: list[Finding]
    limits: list[Limit]
    budgets: list[Budget]
