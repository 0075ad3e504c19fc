"""Terms of Annex A that no standard's record holds: a transmitter's (A.5), and the reference's stem (A.1)."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Block, Field
from calibrations.procedures import blocks
from calibrations.procedures.blocks import setting
from common.wording import Text, joined, phrase
from metrology.messages import message, translatable

# The unit in which an effect on each kind of transmitter is given.
EFFECT_UNITS = {"current": "mA", "voltage": "V", "digital": "K"}
STEM_CHANGE = "reference_stem.change"
AMBIENT_IN_CALIBRATION = "transmitter.ambient_in_calibration"
Typed = tuple[str, float | None, dict[str, Any]]


class Influence(NamedTuple):
    """Something that changes a transmitter's output in use."""

    key: str
    name: str
    unit: str
    needs_a_range: bool = False
    """Else the maker's figure may be for all that the maker allows, as A.5's load is."""


INFLUENCES = (
    Influence("transmitter.ambient", translatable("Ambient temperature of the transmitter"), "°C", needs_a_range=True),
    Influence("transmitter.supply", translatable("Supply voltage of the transmitter"), "V"),
    Influence("transmitter.load", translatable("Load of the transmitter"), "Ω"),
)


def _influences(inputs: Inputs) -> tuple[Influence, ...]:
    """Return those that act on this output. A load does not change a digital one."""
    output = inputs.text("output")
    if output not in EFFECT_UNITS:
        return ()
    return INFLUENCES[:2] if output == "digital" else INFLUENCES


def _compared_at(inputs: Inputs) -> set[float]:
    """Return the points at which a reference thermometer stands in a bath."""
    return {t for row, t in blocks.planned(inputs).items() if inputs.text(f"plan.method.{row}") != "fixed-point"}


def prompts(inputs: Inputs) -> list[Block]:
    """Return the blocks that ask for these terms. None of their fields is required."""
    found = []
    for influence in _influences(inputs):
        effect_unit = EFFECT_UNITS[inputs.text("output")]
        fields = [
            setting(f"{influence.key}_effect", _("Largest change of the output ±"), unit=effect_unit, least=0),
            setting(f"{influence.key}_low", _("In use, from"), unit=influence.unit),
            setting(f"{influence.key}_high", _("In use, up to"), unit=influence.unit),
        ]
        hint: Text = ""
        if influence.needs_a_range:
            fields.append(Field(AMBIENT_IN_CALIBRATION, _("During the calibration"), unit="°C", alike=True))
            hint = _("Take each range from the customer, and its effect from the maker's data sheet.")
        found.append(Block(joined(" ", _(influence.name), "(A.5)"), fields, help=hint))
    change = Field(STEM_CHANGE, _("Change when it is drawn out by 20 mm"), unit="K", shared=True)
    title = joined(" ", _("Heat conduction along the reference's stem"), "(A.1)")
    return [*found, Block(title, [change], help=_("Leave it empty if the reference is immersed deeply enough."))]


def _range_of(inputs: Inputs, influence: Influence) -> tuple[float | None, float | None]:
    return inputs.number(f"{influence.key}_low"), inputs.number(f"{influence.key}_high")


def _check(inputs: Inputs, influence: Influence) -> None:
    """Note what would make the certificate's conditions untrue or unclear."""
    key, (low, high) = influence.key, _range_of(inputs, influence)
    effect = inputs.number(f"{key}_effect")
    has_a_range = low is not None or high is not None
    if effect is None and has_a_range:
        inputs.errors.setdefault(f"{key}_effect", _("Enter the effect over this range, or clear the range."))
    elif effect is None:
        inputs.cautions[f"{key}_effect"] = message("U has no term for this. Enter it, or 0 if it has no effect.")
    if low is not None and high is not None:
        if low > high:
            inputs.errors[f"{key}_high"] = _("The range must run from its lower end to its upper end.")
    elif has_a_range or (effect and influence.needs_a_range):
        lacking = f"{key}_low" if low is None else f"{key}_high"
        inputs.errors.setdefault(lacking, _("Enter both ends of the range. The certificate states it."))


def _warn_of_the_ambient(inputs: Inputs) -> None:
    (low, high), actual = _range_of(inputs, INFLUENCES[0]), inputs.number(AMBIENT_IN_CALIBRATION)
    if low is not None and high is not None and actual is not None and not low <= actual <= high:
        text = message("This lies outside the range in use. The effect must cover the way from here to that range.")
        inputs.cautions[AMBIENT_IN_CALIBRATION] = text


def _rectangular(name: str, half_width: float, clause: str) -> dict[str, Any]:
    return {"name": name, "distribution": "rectangular", "half_width": half_width, "source": clause}


def terms(inputs: Inputs) -> Iterator[Typed]:
    """Yield each term that was entered: the quantity that it acts on, its point if it has one, and the term."""
    for influence in _influences(inputs):
        _check(inputs, influence)
        if effect := inputs.number(f"{influence.key}_effect"):
            yield "indication", None, _rectangular(influence.name, effect, "A.5")
    _warn_of_the_ambient(inputs)
    if change := inputs.number(STEM_CHANGE):
        name = translatable("Heat conduction along the reference's stem")
        for t in _compared_at(inputs):
            yield "reference", t, _rectangular(name, abs(change), "A.1")


def statements(inputs: Inputs) -> list[Text]:
    """Return the certificate's sentences on the conditions under which U holds."""
    conditions: list[Text] = []
    for influence in _influences(inputs):
        effect, (low, high) = inputs.number(f"{influence.key}_effect"), _range_of(inputs, influence)
        if low is not None and high is not None:
            span = phrase("%(low)s to %(high)s %(unit)s", low=low, high=high, unit=influence.unit)
            conditions.append(joined(": ", _(influence.name), span))
        elif effect:
            conditions.append(joined(": ", _(influence.name), _("within the maker's specification")))

    found: list[Text] = []
    if _influences(inputs) and (actual := inputs.number(AMBIENT_IN_CALIBRATION)) is not None:
        found.append(phrase("During the calibration the transmitter was at %(t)s °C.", t=actual))
    if not conditions:
        return [*found, _("The uncertainty includes nothing for long-term drift or for conditions of use.")]
    return [
        *found,
        phrase("U holds under these conditions. %(conditions)s.", conditions=joined(". ", *conditions)),
        _("The uncertainty includes nothing for long-term drift or for other conditions of use."),
    ]
