"""How names, counts and amounts are written in every report."""

import unicodedata
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from google.protobuf.internal.enum_type_wrapper import EnumTypeWrapper

_MOST_NAMES = 10
_MOST_DECIMALS = 8


def printable(text: str) -> str:
    """The text on one line, with control and direction characters spelled out as escapes."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or unicodedata.category(c) == "Zs" else ascii(c)[1:-1] for c in text
    )


def enum_words(enum: "EnumTypeWrapper", number: int) -> str:
    """STATUS_NO_PLAN gives "no plan". A value that only a later release knows gives "other"."""
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    name = enum.Name(number) if number in enum.DESCRIPTOR.values_by_number else "OTHER"
    return name.removeprefix(prefix).lower().replace("_", " ")


def dollars(usd: float) -> str:
    whole = f"{abs(usd):,.0f}"
    return f"-${whole}" if usd < 0 and whole != "0" else f"${whole}"


def number(figure: float, decimals: int = 0) -> str:
    return f"{figure:,.{decimals}f}"


def signed(change: float, form: Callable[[float], str] = dollars) -> str:
    """With a plus or a minus, unless it is shown as 0."""
    size = form(abs(change))
    return size if size == form(0) else ("+" if change > 0 else "\N{MINUS SIGN}") + size


def decimals_apart(figure: float, limit: float, decimals: int, *, is_broken: bool) -> int:
    """So many decimals, or more if a limit that is narrowly missed would look as if it were met."""
    while is_broken and decimals < _MOST_DECIMALS:
        if number(figure, decimals) != number(limit, decimals):
            break
        decimals += 1
    return decimals


def beside_limit(figure: float, limit: float, decimals: int, *, is_broken: bool) -> tuple[str, str]:
    """A figure and a limit of the input, with the digits that show whether it is met."""
    decimals = max(decimals, len(given(limit).partition(".")[2]))
    decimals = decimals_apart(figure, limit, decimals, is_broken=is_broken)
    required = number(limit, decimals)
    return number(figure, decimals), required.rstrip("0").rstrip(".") if decimals else required


def given(figure: float) -> str:
    """A figure of the input as it was typed. One that was worked out, as by advance, is rounded."""
    if float(f"{figure:.6g}") == figure:
        return f"{figure:,.12g}"
    return number(figure) if figure >= 1000 else f"{figure:.4g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def in_words(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def first_names(plants: Sequence[str]) -> str:
    """Such as "plants A and B". A long list is cut short."""
    more = [f"{len(plants) - _MOST_NAMES:,} more"] * (len(plants) > _MOST_NAMES)
    return f"plant{'s' * (len(plants) > 1)} {in_words([*plants[:_MOST_NAMES], *more])}"
