"""Who may use each feature's routes. test_doors.py tries them all, and explains the letters.

A module here has `RULES`, `API_RULES` and, if its routes need objects, `ids(world, lab)`: the id for each name that
stands before an id in an address, such as "order" for /orders/7/.
"""

import importlib
import pkgutil

FEATURES = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
