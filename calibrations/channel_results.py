"""A result taken apart by channel, so that one channel is never compared with another."""

from typing import Any, cast

from calibrations.procedures.dkd_r_5_1.by_channel import results_by_channel, title_of
from common.wording import Text, joined
from metrology.report import Result
from metrology.results import DkdResult


def channels_of(result: Result) -> list[dict[str, Any]]:
    """Return what the result says of each channel; nothing for a plain instrument."""
    return list(result.get("channels", ()))


def probes_of(result: Result) -> dict[str, str]:
    """Return the serial number of each channel's probe, by the channel's name. It is empty where nobody said."""
    return {channel["name"]: channel.get("probe") or "" for channel in channels_of(result)}


def by_channel(result: Result) -> dict[str, Result]:
    """Return each channel's points, conformity and curve as a plain result. A plain one's own name is empty."""
    return cast(dict[str, Result], results_by_channel(cast(DkdResult, result))) or {"": result}


def titled(title: Text, channel: str) -> Text:
    """Return the title, with the channel's name if there is one."""
    return joined(" · ", title, title_of(channel)) if channel else title
