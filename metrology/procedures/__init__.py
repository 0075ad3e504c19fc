"""The registry of calculations: a procedure is a worksheet's schema and a function that evaluates it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from metrology.procedures import dkd_r_5_1, dlvn_244, dlvn_302, dlvn_303
from metrology.procedures.registry import Registry
from metrology.report import Report
from metrology.schema import BaseWorksheet


class Calculation(NamedTuple):
    standard: str
    subject: str
    worksheet: type[BaseWorksheet]
    evaluate: Callable[[Any, Report], None]
    interval_months: int | None


PROCEDURES: Registry[Calculation] = Registry(
    {
        module.CODE: Calculation(
            module.STANDARD, module.SUBJECT, module.Worksheet, module.evaluate, module.INTERVAL_MONTHS
        )
        for module in (dlvn_302, dlvn_303, dlvn_244, dkd_r_5_1)
    }
)
