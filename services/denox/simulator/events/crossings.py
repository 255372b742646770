"""When a reactor's layers pass the levels at which something changes."""

from math import fsum, inf, log
from operator import itemgetter, mul
from typing import NamedTuple

from denox.model.limits import PLANT_LIMITS
from denox.model.limits.plant import Threshold
from denox.model.modes import Mode
from denox.model.periods import Segment
from denox.model.plant import Plant, Setpoints
from denox.model.properties import RP
from denox.simulator.events.layers import Span, aged


class Crossing(NamedTuple):
    """The layers are past the threshold that a limit has in this segment."""

    limit: str  # its id
    threshold: Threshold
    segment: Segment


# An operating hour of a span, and what happens then: a limit is crossed, slip reaches the limit of
# the mode, or with None the curve only has a kink.
Moment = tuple[float, Crossing | Mode | None]


class Watch:
    """The levels that matter while a plant runs in one segment, in one mode."""

    def __init__(self, plant: Plant, segment: Segment, mode: Mode) -> None:
        self._plant, self.mode = plant, mode
        self._thresholds = [
            (level, Crossing(limit.id, threshold, segment))
            for limit in PLANT_LIMITS
            if (threshold := limit.threshold) and segment.is_limited
            if (level := threshold.level(plant, segment, mode)) is not None
        ]
        levels = [level if each.threshold.of is RP else inf for level, each in self._thresholds]
        # A span that ends above the first RP breaks no limit. Above the second, nothing happens.
        self._safe_rp = max(levels, default=0.0)
        self.quiet_rp = max(mode.slip_limit_rp, self._safe_rp, *mode.kinks)

    def moments(self, span: Span, hours: float, last_rp: float) -> list[Moment]:
        """What happens within so many hours, in order. `last_rp` is the RP after them."""
        mode, rp = self.mode, sum(span.rps)
        moments: list[Moment] = [(0.0, mode)] if rp < mode.slip_limit_rp else []
        moments += self.crossings(span, hours, last_rp)
        for kink in {kink for kink in mode.kinks if last_rp < kink <= rp}:
            subject = mode if kink == mode.slip_limit_rp else None
            moments.append((_hours_until(span.rps, span.rates, kink, 0.0), subject))
        moments.sort(key=itemgetter(0))
        return moments

    def crossings(self, span: Span, hours: float, last_rp: float) -> list[tuple[float, Crossing]]:
        """Those of the moments that break a limit, in no order."""
        if last_rp > self._safe_rp:
            return []
        found = []
        for level, crossing in self._thresholds:
            of = crossing.threshold.of
            values, rates = span.layers_of(self._plant, of)
            first, last = sum(values), last_rp if of is RP else sum(aged(values, rates, hours))
            if first < level if of.decays else first > level:
                found.append((0.0, crossing))
            elif last < level if of.decays else last > level:
                start = 0.0 if of.decays else hours
                found.append((_hours_until(values, rates, level, start), crossing))
        return found


class Watches:
    """A plant's watch for each segment. Most years repeat the same few, which are made once."""

    def __init__(self, plant: Plant, setpoints: Setpoints) -> None:
        self._plant, self._setpoints = plant, setpoints
        self._made: dict[tuple[object, ...], Watch] = {}

    def __getitem__(self, segment: Segment) -> Watch:
        if not (watch := self._made.get(conditions := segment[1:])):
            mode = self._plant.mode_in(segment, self._setpoints)
            watch = self._made[conditions] = Watch(self._plant, segment, mode)
        return watch


def _hours_until(values: list[float], rates: list[float], level: float, hours: float) -> float:
    """The operating hours after which the layers' sum is `level`.

    The search starts at `hours`, where the sum is above the level. Its logarithm is convex and
    monotone, so Newton's method never passes the crossing.
    """
    while True:
        now = aged(values, rates, hours)
        total = sum(now)
        excess = log(total / level)
        hours += max(0.0, excess) * total / fsum(map(mul, now, rates))
        if excess < 1e-6:  # the last step has left an error of about excess squared
            return max(0.0, hours)
