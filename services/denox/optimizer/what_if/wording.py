"""Phrases that the messages of obstacles and of remedies share."""

from collections.abc import Sequence

from denox.model.limits.tolerance import short

_MAX_NAMES = 4


def listed(names: Sequence[str], most: int = _MAX_NAMES) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def change_words(field: str, row: str, old: float, new: float) -> str:
    """An instruction, with a number that can be typed as it stands."""
    verb, side = ("raise", 1) if new > old else ("lower", -1)
    return f"{verb} {field}{row and f' of {row}'} to {short(new, side).replace(',', '')}"
