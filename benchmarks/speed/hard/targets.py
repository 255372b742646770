"""What each hard fleet must reach, and whether a solve has reached it."""

import math
from typing import NamedTuple

from benchmarks.speed.hard.trace import DEFAULT_GAP, Trace

MOST_MB = 2000
_CONFIDENCE = ("--confidence=90",)


class Target(NamedTuple):
    """Times are in units of B."""

    gap: float  # infinite if any plan will do
    within: float = 1
    first_plan: float | None = 1 / 10
    options: tuple[str, ...] = ()
    narrower: str = ""  # a fleet whose plans are all plans of this one
    no_dearer: bool = False  # than the known plan

    def __str__(self) -> str:
        reach = {DEFAULT_GAP: "proven", math.inf: "a safe plan"}.get(self.gap)
        return f"{reach or f'{100 * self.gap:g} %'} within {in_b(self.within)}"

    def misses(self, trace: Trace, b_seconds: float, known_usd: float | None) -> list[str]:
        """The parts of the goal that were missed, apart from the time to a first plan."""
        if not trace.has_plan:
            return ["no plan"]
        is_dearer = known_usd is not None and round(trace.last.usd) > round(known_usd)
        missed = {
            "proof": self.gap == DEFAULT_GAP and trace.run.status != "OPTIMAL",
            "gap": DEFAULT_GAP < self.gap < trace.last.gap,
            "cost": self.no_dearer and is_dearer,
            "time": trace.run.seconds > self.within * b_seconds,
            "memory": trace.run.peak_mb >= MOST_MB,
        }
        return [part for part, is_missed in missed.items() if is_missed]


def in_b(share: float) -> str:
    return "B" if share == 1 else f"{share:g} B" if share > 1 else f"B/{1 / share:g}"


_PROVEN, _CLOSE = Target(DEFAULT_GAP, no_dearer=True), Target(0.001, no_dearer=True)
TARGETS = {
    "6-both-l11": _PROVEN,
    "18-both": _PROVEN,
    "18-utility": _PROVEN,
    "246-both": _PROVEN._replace(first_plan=1 / 3),
    "246-utility": _PROVEN._replace(first_plan=1 / 3),
    "18-both-l11": _CLOSE._replace(narrower="18-both"),
    "18-20y-both": _CLOSE,
    "18-15y-all": _CLOSE,
    "18-everything": Target(0.0025),
    "18-pooled": Target(0.01),
    "18-pooled-both": Target(0.01, narrower="18-both"),
    "18-cap-conf90": Target(math.inf, 1 / 3, None, _CONFIDENCE),
    "246-conf90": Target(math.inf, 2, None, _CONFIDENCE),
}
