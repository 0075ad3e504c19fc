"""Whether two patterns of numbers, such as "HC-{year}-{number}", could ever give the same number."""

import re

_DIGITS = re.compile(r"((?:[0-9]|\{year\}|\{number\})+)")


def can_collide(first: str, second: str) -> bool:
    """Return False only if no year and no count can make the two alike, in capitals or not."""
    # Splitting gives text and runs of digits by turns.
    ours, theirs = _DIGITS.split(first.casefold()), _DIGITS.split(second.casefold())
    if ours[::2] != theirs[::2]:
        return False
    return all(_can_be_equal(one, other) for one, other in zip(ours[1::2], theirs[1::2], strict=True))


def _can_be_equal(one: str, other: str) -> bool:
    if "{" in one and "{" in other:
        return True
    fixed, varying = (other, one) if "{" in one else (one, other)
    return bool(re.fullmatch(varying.replace("{year}", "[0-9]{4}").replace("{number}", "[0-9]{4,}"), fixed))
