"""ĐLVN 302:2016: standard platinum resistance thermometers at the fixed points."""

from metrology.messages import translatable
from metrology.procedures.dlvn_302.evaluation import evaluate
from metrology.procedures.dlvn_302.worksheet import Worksheet

CODE, STANDARD = "dlvn-302", "ĐLVN 302:2016"
SUBJECT = translatable("Standard platinum resistance thermometer")
INTERVAL_MONTHS = 12  # §9.3

__all__ = ["CODE", "INTERVAL_MONTHS", "STANDARD", "SUBJECT", "Worksheet", "evaluate"]
