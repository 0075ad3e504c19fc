"""The named channels of an instrument that has several, each with the serial number of its probe."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from common.text import identity, tidy
from common.wording import phrase

MOST_CHANNELS = 48
LONGEST_NAME = 40
LONGEST_PROBE = 100


def _is_channel(channel: Any) -> bool:
    if not isinstance(channel, dict) or not set(channel) <= {"name", "probe"}:
        return False
    return all(isinstance(text, str) for text in channel.values())


def checked_channels(channels: Any) -> list[dict[str, str]]:
    """Return the channels as they are stored: each with a tidy `name` and `probe`. Refuse what is not such a list."""
    if channels in (None, ""):
        return []
    if not isinstance(channels, list) or not all(_is_channel(channel) for channel in channels):
        raise ValidationError(_("Give a list of channels, each with its name and perhaps its probe, as text."))
    if len(channels) > MOST_CHANNELS:
        raise ValidationError(str(phrase("An instrument has at most %(most)s channels.", most=MOST_CHANNELS)))

    checked: dict[str, dict[str, str]] = {}
    for channel in channels:
        name, probe = tidy(channel.get("name", "")), tidy(channel.get("probe", ""))
        if not name:
            raise ValidationError(_("Each channel needs a name."))
        if len(name) > LONGEST_NAME or len(probe) > LONGEST_PROBE:
            too_long = phrase(
                "A channel's name has at most %(name)s characters, and its probe's serial number %(probe)s.",
                name=LONGEST_NAME,
                probe=LONGEST_PROBE,
            )
            raise ValidationError(str(too_long))
        if identity(name) in checked:
            raise ValidationError(str(phrase("Two channels are named “%(name)s”.", name=name)))
        checked[identity(name)] = {"name": name, "probe": probe}
    return list(checked.values())
