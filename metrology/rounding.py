"""Reported figures: U to two significant digits, half up in decimal, and the value to the same place."""

from decimal import ROUND_CEILING, ROUND_HALF_UP, Context, Decimal

_WIDE = Context(prec=400)
_PLACE_WITHOUT_UNCERTAINTY = -6


def significant(number: float, digits: int = 2, rounding: str = ROUND_HALF_UP) -> Decimal:
    exact = Decimal(f"{number:.11e}")
    if not exact:
        return Decimal(0)
    rounded = exact.quantize(Decimal(1).scaleb(exact.adjusted() - digits + 1), rounding)
    # 0.0996 has become 0.100, which is one digit too many.
    return rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - digits + 1))


def round_uncertainty(U: float, floor: float = 0.0) -> Decimal:
    """Rounds up instead where half up would go below `floor`, the laboratory's CMC."""
    rounded = significant(U)
    if floor and rounded < Decimal(f"{floor:.11e}"):
        return significant(max(U, floor), rounding=ROUND_CEILING)
    return rounded


def fixed(value: float, decimals: int) -> str:
    """Half up to so many decimals; never a negative zero."""
    # Seven guard digits first, so that a half computed as 0.0124999999999886 still rounds up.
    guarded = Decimal(f"{value:.{max(decimals + 7, 0)}f}")
    rounded = guarded.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP, _WIDE)
    return format(rounded if rounded else abs(rounded), "f")


def decimals_of(U: Decimal) -> int:
    return 1 - U.adjusted() if U else -_PLACE_WITHOUT_UNCERTAINTY


def reported_value(value: float, U: float, floor: float = 0.0) -> str:
    """The value to the last place of its rounded uncertainty."""
    return fixed(value, decimals_of(round_uncertainty(U, floor)))


def reported(value: float, U: float, floor: float = 0.0) -> dict[str, str]:
    return {"value": reported_value(value, U, floor), "U": format(round_uncertainty(U, floor), "f")}
