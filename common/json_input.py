"""JSON from a client, within stated limits."""

import json
import re
from typing import Any

from django.core.exceptions import ValidationError

from common.wording import phrase

DEEPEST = 20
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a number")


def _check(value: Any, depth: int = 0) -> None:
    if depth > DEEPEST:
        raise RecursionError
    if isinstance(value, str) and _UNSTORABLE.search(value):
        raise ValueError("a text holds a NUL or half a surrogate pair")
    if isinstance(value, dict | list):
        for item in (*value, *value.values()) if isinstance(value, dict) else value:
            _check(item, depth + 1)


def parse_object(body: bytes) -> dict[str, Any]:
    try:
        parsed = json.loads(body, parse_constant=_refuse_constant)
        _check(parsed)
        if not isinstance(parsed, dict):
            raise ValueError("an object is expected")
    except RecursionError:
        raise ValidationError(phrase("The JSON nests deeper than %(levels)s levels.", levels=DEEPEST)) from None
    except ValueError as error:
        raise ValidationError(phrase("The body is not valid JSON: %(error)s", error=str(error))) from None
    return parsed
