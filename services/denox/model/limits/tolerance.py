"""How a figure is compared with its limit, and how the two are shown."""

import math

TOLERANCE = 1e-9  # relative
_TYPED_DIGITS = 6
_MORE_DECIMALS = 3


def least(minimum: float) -> float:
    """The lowest figure that still meets a minimum."""
    return minimum * (1 - TOLERANCE)


def most(maximum: float) -> float:
    """The highest figure that still meets a maximum."""
    return maximum * (1 + TOLERANCE)


def short(value: float, side: int = 0, digits: int = _TYPED_DIGITS) -> str:
    """So many digits, or all before the point. `side` is 1 to round up, and -1 to round down."""
    if not value:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    nearest = round(value, decimals)
    if side * (value - nearest) > 1e-12 * abs(value):
        nearest += side * 10.0**-decimals
    return f"{nearest:,.{decimals}f}".rstrip("0").rstrip(".") if decimals else f"{nearest:,.0f}"


def shown_apart(figure: float, limit: float, decimals: int) -> tuple[str, str]:
    """Both as text that differs. A miss by a hair is shown as one in the last digit."""
    most_decimals = decimals + _MORE_DECIMALS
    while f"{figure:.{decimals}f}" == f"{limit:.{decimals}f}":
        if decimals == most_decimals:
            figure = round(limit, decimals) + math.copysign(10.0**-decimals, figure - limit)
            break
        decimals += 1
    # A limit that was worked out, as from lb/MMBtu, has more digits than anyone wants to read.
    is_typed = float(f"{limit:.{_TYPED_DIGITS}g}") == float(f"{limit:.12g}")
    return f"{figure:,.{decimals}f}", short(limit) if is_typed else f"{limit:,.{decimals}f}"
