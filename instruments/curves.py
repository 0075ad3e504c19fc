"""A certificate's curves as people write them: read into the one stored form, and judged in the reader's words."""

import math
import re
from collections.abc import Mapping
from typing import Any

import pydantic
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from common.wording import Text, joined, phrase, say
from metrology import its90
from metrology.curves.characteristic import COEFFICIENTS, Characteristic
from metrology.curves.plausibility import problems_of

CURVE_NAMES: dict[str, Text] = {
    "callendar-van-dusen": "Callendar–Van Dusen",
    "steinhart-hart": "Steinhart–Hart",
    "its-90": "ITS-90",
    "polynomial": _("Polynomial"),
}
NO_CURVE = _("These coefficients and this range do not describe a curve.")
_NUMBERED = re.compile(r"([a-d])_?([0-9]{1,2})")  # b8 is the b of sub-range 8
_GREEK = {"α": "alpha", "δ": "delta", "β": "beta"}
_PLATINUM_ALPHA, _PLATINUM_DELTA = (0.0036, 0.004), (0.45, 4.5)


def read_curve(stored: Any) -> Characteristic:
    """The curve of a stored form. It is refused only if it is malformed or can't be computed at all."""
    if isinstance(stored, dict):
        _check_subrange(stored)
        _check_names(stored)
    try:
        curve = Characteristic.model_validate(stored)
    except pydantic.ValidationError:
        raise ValidationError(NO_CURVE) from None
    try:
        curve.at(curve.low), curve.at(curve.high)
    except (ArithmeticError, ValueError):
        raise ValidationError(problems_in_words(curve)) from None
    return curve


def _check_subrange(curve: Mapping[str, Any]) -> None:
    number = curve.get("subrange")
    if number is None:
        return
    if curve.get("model") != "its-90":
        raise ValidationError(_("Only an ITS-90 curve has a sub-range."))
    if type(number) is int and number in its90.CRYOGENIC_SUBRANGES:
        raise ValidationError(
            phrase("ITS-90's sub-range %(number)s reaches below argon. Only 4 to 11 can be used.", number=number)
        )
    if type(number) is not int or number not in its90.SUBRANGES:
        raise ValidationError(_("The sub-range must be a whole number from 4 to 11."))


def _check_names(curve: Mapping[str, Any]) -> None:
    model, given = curve.get("model"), curve.get("coefficients")
    if not isinstance(model, str) or model not in COEFFICIENTS or not isinstance(given, dict):
        return
    required, optional = COEFFICIENTS[model]
    if not set(required) <= set(given) <= {*required, *optional}:
        names = ", ".join((*required, *optional))
        raise ValidationError(phrase("This curve takes the coefficients %(names)s.", names=names))
    if "d" in given and curve.get("subrange") is None:
        raise ValidationError(_("The coefficient d belongs to sub-range 6. Name the sub-range."))


def in_stored_form(written: dict[str, Any]) -> dict[str, Any]:
    """The curve with the usual names: Rtpw and a8 become R_TPW and a of sub-range 8; α, δ, β become A, B, C."""
    given = written.get("coefficients")
    if not isinstance(given, dict):
        return written
    if written.get("model") == "its-90":
        return _its90_in_stored_form(written)
    if written.get("model") == "callendar-van-dusen":
        return written | {"coefficients": _as_A_B_C(given)}
    return written


def subrange_named_by(name: str) -> int | None:
    """8 for b8, and None for b."""
    numbered = _NUMBERED.fullmatch(name.lower())
    return int(numbered[2]) if numbered else None


def is_R_TPW(name: str) -> bool:
    return re.sub(r"[_() ]", "", name).lower() in ("rtpw", "rtp")


def _its90_in_stored_form(written: dict[str, Any]) -> dict[str, Any]:
    numbers = {subrange_named_by(name) for name in written["coefficients"]} - {None}
    if isinstance(written.get("subrange"), int):
        numbers.add(written["subrange"])
    if len(numbers) > 1:
        text = phrase(
            "This curve names more than one sub-range: %(numbers)s. Give each sub-range as a curve of its own.",
            numbers=", ".join(sorted(map(str, numbers))),
        )
        raise ValidationError(text)

    coefficients: dict[str, Any] = {}
    for name, value in written["coefficients"].items():
        is_numbered = subrange_named_by(name) is not None
        add_once(coefficients, "R_TPW" if is_R_TPW(name) else name[0].lower() if is_numbered else name, value)
    curve = written | {"coefficients": coefficients}
    if curve.get("subrange") is None:
        curve.pop("subrange", None)
        if numbers:
            curve["subrange"] = numbers.pop()
    return curve


def add_once(coefficients: dict[str, Any], name: str, value: Any) -> None:
    """Add a coefficient, and refuse a second of its name: the last one must not win unseen."""
    if name in coefficients:
        raise ValidationError(phrase("%(name)s is given twice.", name=name))
    coefficients[name] = value


def _as_A_B_C(written: Mapping[str, Any]) -> dict[str, Any]:
    """Callendar's R = R0·(1 + α·(t - δ·(t/100)·(t/100 - 1) - β·(t/100)³·(t/100 - 1))), multiplied out."""
    given: dict[str, Any] = {}
    for name, value in written.items():
        add_once(given, name.lower() if name.lower() in _GREEK.values() else _GREEK.get(name, name), value)
    if not set(given) & set(_GREEK.values()):
        return given
    if not {"R0", "alpha", "delta"} <= set(given) <= {"R0", "alpha", "delta", "beta"}:
        raise ValidationError(_("Give either R0, A, B and C, or R0, alpha, delta and beta."))
    if not all(type(value) in (int, float) and abs(value) < math.inf for value in given.values()):
        raise ValidationError(NO_CURVE)
    alpha, delta = given["alpha"], given["delta"]
    if not (_PLATINUM_ALPHA[0] <= alpha <= _PLATINUM_ALPHA[1] and _PLATINUM_DELTA[0] <= delta <= _PLATINUM_DELTA[1]):
        raise ValidationError(_("Platinum has α near 0.00385 and δ near 1.5. Check their signs and exponents."))
    coefficients = {"R0": given["R0"], "A": alpha * (1 + delta / 100), "B": -alpha * delta / 100**2}
    if "beta" in given:
        coefficients["C"] = -alpha * given["beta"] / 100**4 + 0.0
    return {name: float(f"{value:.14g}") for name, value in coefficients.items()}  # without binary noise


def title_of(curve: Characteristic) -> Text:
    """Such as "ITS-90, sub-range 8, 0 … 420 °C"."""
    subrange = phrase("sub-range %(number)s", number=curve.subrange) if curve.subrange else ""
    return joined(", ", CURVE_NAMES[curve.model], subrange, joined(" ", curve.low, "…", curve.high, "°C"))


def problems_in_words(curve: Characteristic) -> list[str]:
    """Why the curve can't be a real thermometer's, each naming the curve."""
    return [f"{title_of(curve)}: {say(problem)}" for problem in problems_of(curve)]
