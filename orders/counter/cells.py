"""Points and tolerances as people write them."""

import re
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from common.forms import read_number
from common.text import fold
from common.wording import phrase
from instruments.agreements import points_in_words
from metrology.conformity import CLASSES

_DEGREES = re.compile(r"[°º˚o]\s?C|[℃°º]|(?<=[\d\s])C\b", re.IGNORECASE)
_BETWEEN_POINTS = re.compile(r"[;/|\n]|\band\b|\bvà\b")
_ONE_POINT_OR_TWO = re.compile(r"[-−+]?\d+,[1-9]\d+")  # 0,100 is surely two points, and 37,25 surely one
_CLASS = re.compile(r"(?:iec ?(?:60)?751:? ?)?(?:class|cl\.?|cap chinh xac|cap|ccx|loai)? ?([a-z]{1,2})")


def read_points(text: str) -> list[float]:
    """The temperatures in "0; 37,5; 100", "0, 50, 100 °C", "−20 0 50" and the like."""
    text = _DEGREES.sub(" ", text).strip().strip("()[]").strip()
    if _BETWEEN_POINTS.search(text):
        parts = [part.strip(" ,") for part in _BETWEEN_POINTS.split(text)]
        parts = [piece for part in parts for piece in part.split(", ")]
    elif " " in text:
        parts = [part.strip(",") for part in text.split()]
    elif text.count(",") > 1 or ("," in text and "." in text):
        parts = text.split(",")
    elif _ONE_POINT_OR_TWO.fullmatch(text):
        two, one = text.replace(",", "; "), text.replace(",", ".")
        raise ValidationError(phrase("Write “%(two)s” for two points, or “%(one)s” for one.", two=two, one=one))
    else:
        parts = [text]
    try:
        return [read_number(part) for part in parts if part.strip()]
    except ValidationError:
        raise ValidationError(_("Write the points in °C with semicolons between them, such as 0; 50; 100.")) from None


class Tolerance(NamedTuple):
    """A class of IEC 60751, or so many kelvin, or neither."""

    of_class: str = ""
    kelvin: float | None = None

    @property
    def is_given(self) -> bool:
        return bool(self.of_class) or self.kelvin is not None


def read_tolerance(text: str) -> Tolerance:
    """The tolerance in "A", "cấp A", "Class B", "±0,5 °C" and the like."""
    if not text.strip(" -–—"):
        return Tolerance()
    named = _CLASS.fullmatch(fold(text))
    if named and named[1].upper() in CLASSES:
        return Tolerance(of_class=named[1].upper())
    figure = re.sub(r"^(?:±|\+/?-)|(?<=[\d\s])K$", "", _DEGREES.sub("", text).strip()).strip()
    try:
        kelvin = read_number(figure)
    except ValidationError:
        kelvin = 0
    if kelvin <= 0:
        classes = ", ".join(CLASSES)
        raise ValidationError(phrase("Write a class (%(classes)s), or a tolerance in kelvin.", classes=classes))
    return Tolerance(kelvin=kelvin)


class PointsField(forms.Field):
    def to_python(self, value: Any) -> list[float]:
        return read_points(value or "")

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, list):
            return value
        text = str(points_in_words(value))
        return f"{text};" if _ONE_POINT_OR_TWO.fullmatch(text) else text


class ToleranceField(forms.Field):
    def to_python(self, value: Any) -> Tolerance:
        return read_tolerance(value or "")
