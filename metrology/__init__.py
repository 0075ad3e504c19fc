"""Thermometry with no web framework and no state: a worksheet goes in, a result comes out."""

from metrology.evaluation import WorksheetError, evaluate

__all__ = ["WorksheetError", "evaluate"]
