"""ĐLVN 303:2016: reference mercury-in-glass thermometers, by comparison."""

from metrology.messages import translatable
from metrology.procedures.dlvn_303.evaluation import evaluate
from metrology.procedures.dlvn_303.worksheet import Worksheet

CODE, STANDARD = "dlvn-303", "ĐLVN 303:2016"
SUBJECT = translatable("Reference mercury-in-glass thermometer")
INTERVAL_MONTHS = 24  # §9.3

__all__ = ["CODE", "INTERVAL_MONTHS", "STANDARD", "SUBJECT", "Worksheet", "evaluate"]
