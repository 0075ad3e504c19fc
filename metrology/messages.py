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


def beyond(number: float, limit: float) -> float:
    """A figure whose size breaks a limit: three digits, or as many more as show that it does."""
    return next((cut for digits in range(3, 12) if abs(cut := brief(number, digits)) > limit), number)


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
