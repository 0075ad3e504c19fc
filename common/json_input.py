"""JSON from a client, within stated limits."""

import json
from typing import Any

from django.core.exceptions import ValidationError

from common.text import is_storable
from common.wording import phrase

DEEPEST = 20


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a number")


def _check(value: Any, storable: bool, depth: int = 0) -> None:
    if depth > DEEPEST:
        raise RecursionError
    if storable and isinstance(value, str) and not is_storable(value):
        raise ValueError("a text holds a NUL or half a surrogate pair")
    if isinstance(value, dict | list):
        for item in (*value, *value.values()) if isinstance(value, dict) else value:
            _check(item, storable, depth + 1)


def parse_object(body: bytes, *, storable: bool = True) -> dict[str, Any]:
    """Return the JSON object. With `storable` off, the caller must check each text itself before storing it."""
    try:
        parsed = json.loads(body, parse_constant=_refuse_constant)
        _check(parsed, storable)
        if not isinstance(parsed, dict):
            raise ValueError("an object is expected")
    except RecursionError:
        raise ValidationError(phrase("The JSON nests deeper than %(levels)s levels.", levels=DEEPEST)) from None
    except ValueError as error:
        raise ValidationError(phrase("The body is not valid JSON: %(error)s", error=str(error))) from None
    return parsed
