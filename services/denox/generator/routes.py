"""The ways through a plant's horizon: stops for work, joined by runs."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats
from denox.model.calendar import Outage, run_days
from denox.model.timelines import Graph


class Leg(NamedTuple):
    """A run from one stop to a later one."""

    to: int
    days: int


class Stop(NamedTuple):
    outage: Outage | None  # None at the horizon's start
    number: int  # the outage's number in a schedule
    legs: tuple[Leg, ...]

    @property
    def restart_day(self) -> int:
        return self.outage.end_day if self.outage else 0


class Routes:
    """Stops by date, from the horizon's start. The stop numbered `end` is the horizon's end."""

    def __init__(self, outages: Sequence[Outage], graph: Graph, horizon_days: int) -> None:
        """`graph` numbers `outages`, and begins with the outage that comes first."""
        self.end = len(graph) + 1
        stop_of = {number: stop for stop, number in enumerate(graph, 1)}

        def legs(outage: Outage | None, following: Sequence[int]) -> tuple[Leg, ...]:
            onward = [
                Leg(stop_of[n], run_days(outage, outages[n], horizon_days)) for n in following
            ]
            return tuple(onward or [Leg(self.end, run_days(outage, None, horizon_days))])

        self.stops = [Stop(None, -1, legs(None, list(graph)[:1]))]
        self.stops += [Stop(outages[n], n, legs(outages[n], graph[n])) for n in graph]

    @cached_property
    def fewest_days(self) -> Floats:
        """Running days between any two stops, [from, to]; infinite where there is no way."""
        return self._shortest(1)

    @cached_property
    def most_days(self) -> Floats:
        return -self._shortest(-1)

    def _shortest(self, sign: int) -> Floats:
        days = np.full((self.end + 1, self.end + 1), np.inf)
        np.fill_diagonal(days, 0.0)
        for at, stop in enumerate(self.stops):
            for leg in stop.legs:
                np.minimum(days[:, leg.to], days[:, at] + sign * leg.days, out=days[:, leg.to])
        return days
