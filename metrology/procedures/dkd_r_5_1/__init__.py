"""DKD-R 5-1: resistance thermometers, direct-reading thermometers and transmitters."""

from metrology.messages import translatable
from metrology.procedures.dkd_r_5_1.evaluation import evaluate
from metrology.procedures.dkd_r_5_1.worksheet import Worksheet

CODE, STANDARD = "dkd-r-5-1", "DKD-R 5-1"
SUBJECT = translatable("Resistance thermometer")
INTERVAL_MONTHS = None  # §9 leaves it to the user

__all__ = ["CODE", "INTERVAL_MONTHS", "STANDARD", "SUBJECT", "Worksheet", "evaluate"]
