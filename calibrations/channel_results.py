"""A result taken apart by channel, so that one channel is never compared with another."""

from typing import Any, cast

from common.wording import Text, joined, phrase
from metrology.report import Result

# Every other procedure, a laboratory's own included, has the result of DKD-R 5-1's comparison.
_WITH_RESULTS_OF_THEIR_OWN = ("dlvn-244", "dlvn-302", "dlvn-303")
_STATED_BY_CHANNEL = ("U", "conformity", "curve")


def is_comparison(result: Result) -> bool:
    """Return whether the result has the shape of DKD-R 5-1's."""
    return result["procedure"] not in _WITH_RESULTS_OF_THEIR_OWN


def channels_of(result: Result) -> list[dict[str, Any]]:
    """Return what the result says of each channel; nothing for a plain instrument."""
    return list(cast(dict[str, Any], result).get("channels", ()))


def probes_of(result: Result) -> dict[str, str]:
    """Return the serial number of each channel's probe, by the channel's name. It is empty where nobody said."""
    return {channel["name"]: channel.get("probe") or "" for channel in channels_of(result)}


def by_channel(result: Result) -> dict[str, Result]:
    """Return each channel's points, U, conformity and curve as a plain result. A plain one's own name is empty."""
    whole = cast(dict[str, Any], result)
    found = {}
    for channel in channels_of(result):
        own = {key: value for key, value in whole.items() if key not in ("channels", *_STATED_BY_CHANNEL)}
        own |= {key: channel[key] for key in _STATED_BY_CHANNEL if key in channel}
        own["points"] = []
        for point in whole.get("points", ()):
            if point.get("channel") == channel["name"]:
                own["points"].append({key: value for key, value in point.items() if key != "channel"})
        found[channel["name"]] = cast(Result, own)
    return found or {"": result}


def titled(title: Text, channel: str) -> Text:
    """Return the title, with the channel's name if there is one."""
    return joined(" · ", title, phrase("Channel %(name)s", name=channel)) if channel else title
