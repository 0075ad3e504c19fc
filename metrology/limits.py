"""Inclusive comparisons in which binary noise never decides: 20.3 - 20.0 meets a limit of 0.3."""


def _noise(limit: float) -> float:
    # Differences of readings carry about 1e-13; a relative limit such as 1e-7 needs a finer guard.
    return min(1e-12, abs(limit) * 1e-9 or 1e-12) + abs(limit) * 1e-14


def above(value: float, limit: float) -> bool:
    return value - limit > _noise(limit)


def below(value: float, limit: float) -> bool:
    return limit - value > _noise(limit)


def inside(value: float, low: float, high: float) -> bool:
    return not below(value, low) and not above(value, high)
