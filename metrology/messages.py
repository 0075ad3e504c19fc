"""Sentences that the web layer can translate, though this package knows no language but English."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

Message = dict[str, Any]
"""`{"message": English text, "template": its catalogue key, "params": {name: number, text or Message}}`."""


def translatable(text: str) -> str:
    """Mark a text for the translation catalogue."""
    return text


def message(template: str, /, **params: float | str | Message) -> Message:
    """A sentence with `%(name)s` places. Give the template as a literal, so that the catalogue finds it."""
    return {"message": spell({"template": template, "params": params}), "template": template, "params": params}


def plain(number: float) -> str:
    """A number without binary noise, and without an exponent unless it is tiny or huge."""
    text = f"{number + 0.0:.12g}"
    return format(Decimal(text), "f") if number == 0 or 1e-5 <= abs(number) < 1e12 else text


def brief(number: float, digits: int = 4) -> float:
    """A computed figure, cut to the digits that a sentence needs."""
    return float(f"{number:.{digits}g}")


def outside(number: float, low: float | None, high: float | None, digits: int = 3) -> float:
    """A figure that breaks one of its limits: so many digits, or as many more as show that it does."""
    cuts = (brief(number, count) for count in range(digits, 13))
    return next((cut for cut in cuts if (low is not None and cut < low) or (high is not None and cut > high)), number)


def beyond(number: float, limit: float) -> float:
    """The same for a limit on its size."""
    return outside(number, -limit, limit)


def spell(
    sentence: Mapping[str, Any], translate: Callable[[str], str] = str, write_number: Callable[[float], str] = plain
) -> str:
    """The text of a message, in the language and number style of the two functions."""

    def word(param: Any) -> str:
        if isinstance(param, Mapping):
            return spell(param, translate, write_number)
        return param if isinstance(param, str) else write_number(param)

    text = translate(sentence["template"])
    return text % {name: word(param) for name, param in sentence["params"].items()} if sentence["params"] else text
