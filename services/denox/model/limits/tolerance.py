"""How a figure is compared with its limit."""

TOLERANCE = 1e-9  # relative
_TYPED_DIGITS = 6


def least(minimum: float) -> float:
    """The lowest figure that still meets a minimum."""
    return minimum * (1 - TOLERANCE)


def most(maximum: float) -> float:
    """The highest figure that still meets a maximum."""
    return maximum * (1 + TOLERANCE)


def shown_apart(figure: float, limit: float, decimals: int) -> tuple[str, str]:
    """Both as text, with enough decimals that they differ."""
    while decimals < 12 and f"{figure:.{decimals}f}" == f"{limit:.{decimals}f}":
        decimals += 1
    # A limit that was worked out, as from lb/MMBtu, has more digits than anyone wants to read.
    is_typed = float(f"{limit:.{_TYPED_DIGITS}g}") == float(f"{limit:.12g}")
    return f"{figure:,.{decimals}f}", f"{limit:,.12g}" if is_typed else f"{limit:,.{decimals}f}"
