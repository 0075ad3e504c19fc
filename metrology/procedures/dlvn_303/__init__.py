"""ĐLVN 303:2016: reference mercury-in-glass thermometers, by comparison."""

from metrology.messages import translatable
from metrology.procedures.dlvn_303.evaluation import evaluate
from metrology.procedures.dlvn_303.worksheet import Worksheet

CODE, STANDARD = "dlvn-303", "ĐLVN 303:2016"
SUBJECT = translatable("Reference mercury-in-glass thermometer")

__all__ = ["CODE", "STANDARD", "SUBJECT", "Worksheet", "evaluate"]
