"""How each kind of catalyst is marked: with a letter code and a colour."""

from typing import NamedTuple

from denox.report.view.plan import work_words
from denox.v1.fleet_pb2 import Fleet, Work

_TINTS = 6  # .tint0 to .tint5 in page.css


class Mark(NamedTuple):
    code: str
    tint: str


def catalyst_marks(fleet: Fleet) -> dict[str, Mark]:
    """The codes are the initials, doubled where one recurs. Failing that they are A, B, C."""
    names = [catalyst.catalyst for catalyst in fleet.catalysts]
    initials = [name[:1].upper() for name in names]
    codes = [initial * initials[: at + 1].count(initial) for at, initial in enumerate(initials)]
    if len(set(codes)) < len(codes) or not all(c.isupper() and len(c) <= 2 for c in codes):
        codes = [chr(ord("A") + at % 26) * (1 + at // 26) for at in range(len(names))]
    return {name: Mark(codes[at], f"tint{at % _TINTS}") for at, name in enumerate(names)}


def work_label(work: Work) -> str:
    words = work_words(work)
    return words[0].upper() + words[1:]
