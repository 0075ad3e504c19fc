"""A logger's channels and any adjustment: their entries, and which channel is read at which point."""

from dataclasses import replace
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Block, Field, Offer
from calibrations.entry.work import Work
from calibrations.procedures import blocks
from common.wording import joined, phrase
from metrology.messages import message

NAME, PROBE, ADJUSTED, ADJUSTMENT = "channels.name", "channels.probe", "channels.adjusted", "adjustment"
LONGEST_NAME = 100
CHECKS_ARE_FOR_ALL = _("One entry stands for all channels: record the least favourable.")


class Channel(NamedTuple):
    """A row of the table of channels. An instrument without any has a single one, with no name."""

    row: int = 0
    name: str = ""
    probe: str = ""

    def key_at(self, point: int) -> str:
        """Return the key of its readings at a row of the plan. The first channel has a plain thermometer's."""
        return f"points.{point}.indication_{self.row + 1}" if self.row else f"points.{point}.indication"


class Reading(NamedTuple):
    """One channel at one row of the plan, which is one point of the worksheet and of the result."""

    channel: Channel
    row: int
    nominal: float


def named(inputs: Inputs) -> list[Channel]:
    """Return the channels. One whose name can't serve goes by its number meanwhile, so that its readings stay."""
    found: list[Channel] = []
    for row in inputs.rows(NAME, PROBE):
        name = inputs.entries.get(f"{NAME}.{row}", "")
        if not name or len(name) > LONGEST_NAME or name in [channel.name for channel in found]:
            name = f"#{row + 1}"
        found.append(Channel(row, name, inputs.entries.get(f"{PROBE}.{row}", "")))
    return found


def own_points(inputs: Inputs) -> dict[int, float]:
    """Return the plan's points by their rows. In a bath run, a sensor sits out those that only others need."""
    return {row: t for row, t in blocks.planned(inputs).items() if inputs.text(f"plan.skipped.{row}") != "yes"}


def _before_adjustment(inputs: Inputs) -> dict[int, float]:
    return {row: t for row, t in own_points(inputs).items() if inputs.text(f"plan.stage.{row}")}


def readings(inputs: Inputs) -> list[Reading]:
    """Return what is read, channel by channel. One that was not adjusted need not repeat a point, but may."""
    points, before = own_points(inputs), _before_adjustment(inputs)
    found = []
    for channel in named(inputs) or [Channel()]:
        is_untouched = bool(channel.name) and inputs.text(f"{ADJUSTED}.{channel.row}") == "no"
        for row, t in points.items():
            key = channel.key_at(row)
            is_spared = is_untouched and row not in before and t in before.values()
            if not is_spared or inputs.rows(key) or f"{key}_mean" in inputs.entries:
                found.append(Reading(channel, row, t))
    return found


def table(inputs: Inputs) -> list[Block]:
    """Return the table of channels; nothing for an instrument that has none."""
    if not named(inputs):
        return []
    columns = [Field(NAME, _("Channel"), "text"), Field(PROBE, _("Serial number of the probe"), "text")]
    hint = _("Readings stay with their row. To leave a channel out, clear its row and leave the gap.")
    return [Block(_("Channels"), columns=columns, help=hint, across=True)]


def adjustment(inputs: Inputs) -> list[Block]:
    """Return the questions that points before an adjustment raise."""
    if not _before_adjustment(inputs):
        return []
    channels = named(inputs)
    fields = [Field(ADJUSTMENT, _("What was adjusted, and how"), "text", required=bool(channels))]
    for channel in channels:
        label = phrase("Channel %(name)s was adjusted", name=channel.name)
        key = f"{ADJUSTED}.{channel.row}"
        fields.append(Field(key, label, "choice", choices=blocks.YES_NO, required=True, channel=channel.name))
    hint = _("A channel that was not adjusted need not be measured again.") if channels else ""
    return [Block(_("Adjustment"), fields, help=hint)]


def said_to_be_for_all(inputs: Inputs, checks: list[Block]) -> list[Block]:
    """Return the checks, with a word on the channels for those that are made on the instrument."""
    if not named(inputs):
        return checks
    return [
        check if check.holds_readings else replace(check, help=joined(" ", check.help, CHECKS_ARE_FOR_ALL))
        for check in checks
    ]


def offer_to_adjust(work: Work) -> list[Offer]:
    """Return the offer to plan every point again, once all are read and a channel is out of tolerance."""
    inputs = work.inputs
    points = work.result.get("points", ())
    if not named(inputs) or _before_adjustment(inputs) or not all("conformity" in point for point in points):
        return []
    failing = list(dict.fromkeys(point["channel"] for point in points if point["conformity"] != "pass"))
    if not failing:
        return []
    changes = {}
    for new_row, row in enumerate(own_points(inputs), max(inputs.rows("plan.nominal")) + 1):
        changes[f"plan.stage.{row}"] = "before"
        for column in ("plan.nominal", "plan.method", "plan.standard", "plan.sensitivity"):
            if text := inputs.text(f"{column}.{row}"):
                changes[f"{column}.{new_row}"] = text
    for channel in named(inputs):
        changes[f"{ADJUSTED}.{channel.row}"] = "yes" if channel.name in failing else "no"
    return [Offer(phrase("Adjust %(channels)s, and measure again", channels=", ".join(failing)), changes)]


def build(inputs: Inputs) -> dict[str, Any]:
    """Return the worksheet's channels, and its description of the adjustment."""
    listed = []
    for index, channel in enumerate(named(inputs)):
        key = f"{NAME}.{channel.row}"
        inputs.places[f"channels.{index}"] = key
        if channel.name != inputs.entries.get(key):
            inputs.errors[key] = _("Give each channel a short name of its own.")
        adjusted = {"yes": True, "no": False}.get(inputs.text(f"{ADJUSTED}.{channel.row}"))
        listed.append({"name": channel.name, "probe": channel.probe, "adjusted": adjusted})
    description = inputs.text(ADJUSTMENT)
    if _before_adjustment(inputs) and not listed and not description:
        # Only a warning, since programs written for release 0.1 send no description.
        inputs.cautions[ADJUSTMENT] = message("Describe the adjustment, so that the certificate can state it.")
    return {"channels": listed or None, "adjustment": description or None}
