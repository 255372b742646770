"""Values as they appear in the description of a problem."""

import math
from collections.abc import Collection

from denox.api.validate.ranges import BELOW_100, Range

_SHOWN_CHARACTERS = 60


def quoted(text: str) -> str:
    """A user's text, shortened, with nothing left in it that a terminal would act on."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[: _SHOWN_CHARACTERS + 1])
    return f'"{shown[:_SHOWN_CHARACTERS]}..."' if len(shown) > _SHOWN_CHARACTERS else f'"{shown}"'


def number(value: float) -> str:
    return f"{value:,.15g}"


def unknown_catalyst(name: str, known: Collection[str]) -> str:
    from difflib import get_close_matches  # only a fault pays for the import

    by_lower_case = {other.lower(): other for other in known}
    close = get_close_matches(name[:1000].lower(), by_lower_case, n=1)
    hint = f" Did you mean {quoted(by_lower_case[close[0]])}?" if close else " Add it to them."
    return f"{quoted(name)} is not a catalyst of this fleet.{hint}"


def out_of_range(value: float, allowed: Range) -> str:
    if not math.isfinite(value):
        return f"{value} is not a finite number."
    if value <= 0 < allowed.least:
        return f"{number(value)} is not above 0. Give a positive figure."
    if value < 0:
        return f"{number(value)} is negative. Give 0 or more."
    if value < allowed.least:
        return (
            f"{number(value)} is below the least allowed, {number(allowed.least)}. Check its unit."
        )
    if allowed.most == BELOW_100:
        return f"{number(value)} is not below 100: no reactor removes all of its NOx."
    return f"{number(value)} is above the most allowed, {number(allowed.most)}. Check its unit."
