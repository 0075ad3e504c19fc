"""Programs rely on these. Each line of the list is a module, then its released names with their arguments."""

import importlib
import inspect
from functools import reduce
from pathlib import Path

RELEASED = Path(__file__).parent / "formats/python-names.txt"


def fault_of(module, released):
    name, _bracket, listed = released.removesuffix(")").partition("(")
    try:
        found = reduce(getattr, name.split("."), importlib.import_module(module))
    except (ImportError, AttributeError):
        return f"{module}.{name} is gone"
    if not listed:
        return None
    taken = [parameter for parameter in inspect.signature(found).parameters.values() if parameter.name != "self"]
    named = [
        parameter for parameter in taken if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    ]
    old = listed.split(",")
    kept = [parameter.name for parameter in named if parameter.name in old]
    needed = [parameter.name for parameter in named if parameter.default is parameter.empty]
    if kept != old or set(needed) - set(old):
        return f"{module}.{name} took ({listed}), but takes ({','.join(parameter.name for parameter in named)})"
    return None


def test_no_released_function_class_or_argument_goes_away():
    faults = []
    for line in RELEASED.read_text().splitlines():
        module, *names = line.split()
        faults += filter(None, (fault_of(module, name) for name in names))
    assert not faults, "\n".join(faults)
