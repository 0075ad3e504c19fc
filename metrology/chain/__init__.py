"""The measuring chain: from the standards' certificates to the figures of a worksheet, by one set of rules.

A procedure says by which `Route` a quantity was read, and calls `Chain.measure`. It gets the correction and every
link's terms, with the ranges checked. What its budget does not take, the chain reports as left out.
"""

from metrology.chain.figures import Figures
from metrology.chain.ledger import Source
from metrology.chain.links import Measurement, Part, Route, Term
from metrology.chain.measuring import Chain

__all__ = ["Chain", "Figures", "Measurement", "Part", "Route", "Source", "Term"]
