"""An instrument's channels as people write them: a count such as 4, or "Top: P-101; Bottom: P-102"."""

import re
from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.text import fold
from instruments.models.channels import MOST_CHANNELS, checked_channels

Channel = dict[str, str]
_COUNT = re.compile(r"([0-9]{1,6}) ?(?:kenh|channels?|ch|dau do|probes?)?")
_NAME_AND_PROBE = re.compile(r"(.*?)\s*[:=]\s*(.*)")


def numbered(count: int) -> list[Channel]:
    """Return so many channels, of which nothing more is known."""
    return [{"name": f"CH{number}", "probe": ""} for number in range(1, count + 1)]


def read_channels(text: str) -> list[Channel]:
    """Return the channels in a count, or in a list of names, each perhaps with a colon and its probe's serial."""
    if not text.strip(" -–—"):
        return []
    if counted := _COUNT.fullmatch(fold(text)):
        count = int(counted[1])
        # One more than is allowed is enough to be refused.
        return checked_channels(numbered(min(count, MOST_CHANNELS + 1))) if count > 1 else []

    separator = r"[;\n]" if re.search(r"[;\n]", text) else ","
    channels = []
    for part in re.split(separator, text):
        if named := _NAME_AND_PROBE.fullmatch(part.strip()):
            channels.append({"name": named[1], "probe": named[2]})
        elif part.strip():
            channels.append({"name": part, "probe": ""})
    return checked_channels(channels)


def channels_in_words(channels: Sequence[Channel]) -> str:
    """Return each channel's name and probe, as a receipt prints them."""
    parts = []
    for channel in channels:
        parts.append(f"{channel['name']}: {channel['probe']}" if channel.get("probe") else channel["name"])
    return "; ".join(parts)


def channels_as_typed(channels: Sequence[Channel]) -> str:
    """Return the shortest text that is read as these channels."""
    if len(channels) > 1 and list(channels) == numbered(len(channels)):
        return str(len(channels))
    words = channels_in_words(channels)
    # A lone name must be taken neither for a count nor for a list.
    is_misread = len(channels) == 1 and ("," in words or _COUNT.fullmatch(fold(words)))
    return f"{words};" if is_misread else words


def says_nothing_new(given: Sequence[Channel], known: Sequence[Channel]) -> bool:
    """Return whether the given channels are the known ones, or merely their count."""
    return channels_in_words(given) == channels_in_words(known) or list(given) == numbered(len(known))


class ChannelsField(forms.Field):
    def __init__(self) -> None:
        hint = _("How many, such as 4; or each name with its probe's serial number: CH1: P-101; CH2: P-102")
        super().__init__(label=_("Channels"), required=False, help_text=hint)

    def to_python(self, value: Any) -> list[Channel]:
        return read_channels(value or "")

    def prepare_value(self, value: Any) -> Any:
        return channels_as_typed(value) if isinstance(value, list) else value
