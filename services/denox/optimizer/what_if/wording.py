"""Phrases that the messages of obstacles and of remedies share."""

from collections.abc import Sequence

from denox.model.limits.tolerance import short
from denox.v1.fleet_pb2 import Stock

_MAX_NAMES = 4


def listed(names: Sequence[str], most: int = _MAX_NAMES) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def change_words(field: str, row: str, old: float, new: float) -> str:
    """An instruction, with a number that can be typed as it stands."""
    verb, side = ("raise", 1) if new > old else ("lower", -1)
    return f"{verb} {field}{row and f' of {row}'} to {short(new, side).replace(',', '')}"


def warehouse_words(module: str, plant: str) -> str:
    return f"warehouse of module {module}" if module else f"warehouse of plant {plant}"


def sets_words(sets: int) -> str:
    return f"{sets} set{'s' * (sets != 1)}"


def stock_words(rows: Sequence[Stock]) -> str:
    """An instruction to add these rows, which are of one item."""
    first, *later = rows
    words = [f'{sets_words(first.sets)} of "{first.item}" by {first.from_date}']
    words += [f"{row.sets} more by {row.from_date}" for row in later]
    return f"add {listed(words, len(words))}"
