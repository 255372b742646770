"""Format values, and the sentences that several checks share, for a problem's description."""

import math
from collections.abc import Collection

from denox.api.fields.field import BELOW_100

_SHOWN_CHARACTERS = 60


def quoted(text: str) -> str:
    """Quote a user's text, shortened, and with characters that a terminal would act on escaped."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[: _SHOWN_CHARACTERS + 1])
    return f'"{shown[:_SHOWN_CHARACTERS]}..."' if len(shown) > _SHOWN_CHARACTERS else f'"{shown}"'


def number(value: float) -> str:
    return f"{value:,.15g}"


def unknown_catalyst(name: str, known: Collection[str]) -> str:
    from difflib import get_close_matches  # imported here so that valid input never loads it

    by_lower_case = {other.lower(): other for other in known}
    close = get_close_matches(name[:1000].lower(), by_lower_case, n=1)
    hint = f" Did you mean {quoted(by_lower_case[close[0]])}?" if close else " Add it to them."
    return f"{quoted(name)} is not a catalyst of this fleet.{hint}"


def out_of_range(value: float, least: float, most: float) -> str:
    if not math.isfinite(value):
        return f"{value} is not a finite number."
    if value <= 0 < least:
        why = "is not above 0. Give a positive figure."
    elif value < 0:
        why = "is negative. Give 0 or more."
    elif value < least:
        why = f"is below the least allowed, {number(least)}. Check its unit."
    elif most == BELOW_100:
        why = "is not below 100: no reactor removes all of its NOx."
    else:
        why = f"is above the most allowed, {number(most)}. Check its unit."
    return f"{number(value)} {why}"
