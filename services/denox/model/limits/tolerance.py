"""How a figure is compared with its limit."""

TOLERANCE = 1e-9  # relative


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
    return f"{figure:,.{decimals}f}", f"{limit:,.12g}"
