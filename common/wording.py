"""Numbers, dates and sentences in the reader's language."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, TypeAlias

from django.utils import timezone
from django.utils.functional import lazy
from django.utils.translation import get_language, gettext, override

from metrology.messages import plain, spell
from metrology.rounding import fixed, significant

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise

Text: TypeAlias = "_StrOrPromise"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_E_NOTATION = re.compile(r"(?<=[0-9])[eE]([-+]?[0-9]+)")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_TIMES_TEN = "\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}10"
_is_for_a_program = ContextVar("is_for_a_program", default=False)


class Figure(str):
    """A number whose digits are settled. It is kept with a decimal point, and shown with the reader's mark."""

    __slots__ = ()


class Excluded(Figure):
    """A reading that is shown, struck through, but does not count."""

    __slots__ = ()


class Coefficient(Figure):
    """A curve's coefficient. It keeps its E notation, in which it is keyed into a readout."""

    __slots__ = ()


class LowerBound(str):
    """A reading beyond a meter's range, such as "> 2000". It is no Figure, so that nothing takes it for a value."""

    __slots__ = ()


def lower_bound(value: float) -> LowerBound:
    return LowerBound(f"> {plain(value)}")


def figure(value: float | str | None, decimals: int | None = None) -> Figure:
    if value is None or isinstance(value, str):
        return Figure(value or "")
    return Figure(plain(value) if decimals is None else fixed(value, decimals))


def digits(value: float | None, count: int = 2) -> Figure:
    """So many significant digits; in E notation where zeros would drown them."""
    if value is None:
        return Figure()
    rounded = significant(value, count)
    return Figure(format(rounded, "f") if not rounded or abs(rounded) >= 1e-7 else f"{rounded:.{count - 1}E}")


def scientific(value: float, count: int = 7) -> Figure:
    return Coefficient(f"{value:.{count - 1}E}" if value else "0")


def is_vietnamese() -> bool:
    return get_language() == "vi"


def number(value: float | str) -> str:
    """A number as it is typed into a field: with the reader's mark, and 1e-07 if tiny. See `readable`."""
    text = value if isinstance(value, str) else plain(value)
    return text.replace(".", ",") if is_vietnamese() else str(text)


def readable(value: float | str) -> str:
    """A number as a person reads it: with their mark, and 1 × 10⁻⁷ if tiny or huge."""
    text = number(value)
    if isinstance(value, Coefficient) or _is_for_a_program.get():
        return text
    return _E_NOTATION.sub(lambda power: _TIMES_TEN + str(int(power[1])).translate(_RAISED), text)


@contextmanager
def for_a_program() -> Iterator[None]:
    """Within it, numbers keep their E notation, also inside sentences: for the API, the DCC and exports."""
    token = _is_for_a_program.set(True)
    try:
        yield
    finally:
        _is_for_a_program.reset(token)


def day(value: date) -> str:
    return f"{value:%d/%m/%Y}" if is_vietnamese() else f"{value.day} {_MONTHS[value.month - 1]} {value.year}"


def say(sentence: Mapping[str, Any] | str) -> str:
    """A message from `metrology`, or plain text as it is."""
    return sentence if isinstance(sentence, str) else spell(sentence, gettext, readable)


def show(value: Any) -> str:
    """Any value as the reader should see it."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return gettext("Yes") if value else gettext("No")
    if isinstance(value, Figure | LowerBound | float):
        return readable(value)
    if isinstance(value, datetime):
        local = timezone.localtime(value)
        return f"{day(local.date())} {local:%H:%M}"
    if isinstance(value, date):
        return day(value)
    return say(value) if isinstance(value, Mapping) else str(value)


def show_to_a_program(value: Any) -> str:
    with for_a_program():
        return show(value)


lazy_text: Callable[[Callable[[], str]], Text] = lazy(lambda words: words(), str)
"""Words that are found only when read, in the language then active: a certificate reads each in both."""


def phrase(template: str, /, **params: Any) -> Text:
    """A sentence with `%(name)s` places. Give the template as a literal, so that the catalogue finds it."""
    return lazy_text(lambda: gettext(template) % {name: show(value) for name, value in params.items()})


def in_both_languages(text: Text) -> str:
    """For a stock phrase that is stored as if typed, and then printed on a document of two languages."""
    words = []
    for language in ("vi", "en"):
        with override(language):
            words.append(str(text))
    return " / ".join(words)


def joined(separator: str, *parts: Any) -> Text:
    return lazy_text(lambda: separator.join(filter(None, map(show, parts))))
