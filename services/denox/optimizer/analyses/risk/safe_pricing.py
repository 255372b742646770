"""A heuristic pricing search: each plant's safe schedules of least value at given prices."""

import math
from collections.abc import Iterable, Mapping, Sequence

from denox.api.convert.fleets import with_plants
from denox.api.convert.plants import read_plants
from denox.model.arrays import Floats
from denox.model.schedules import Schedule
from denox.optimizer.analyses.risk.margins import with_margin
from denox.optimizer.analyses.risk.neighbours import neighbours
from denox.optimizer.analyses.risk.sequential_test import Candidate, SequentialTest
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet
from denox.v1.generator_pb2 import PlantSearch

_MAX_SIGMAS = 6.0
_FIRST_BISECTIONS, _LATER_BISECTIONS = 6, 2
_SCHEDULES_PER_SEARCH = 24
_SAFE_SEEDS, _UNSAFE_SEEDS = 3, 3  # how many have their neighbours tried in each step
_MAX_STEPS = 20
_PLANTS_AT_ONCE = 64  # a deadline is noticed only between such groups


class SafePricing:
    """Collects candidates and tests them. Its searches raise TimeoutError at `stop`."""

    def __init__(
        self, fleet: Fleet, test: SequentialTest, backends: Backends, stop: Deadline
    ) -> None:
        self._fleet, self._test, self._backends, self._stop = fleet, test, backends, stop
        self._plants = read_plants(fleet)
        # Each plant's schedules so far. None marks one that is infeasible even with no uncertainty.
        self._known: list[dict[Schedule, Candidate | None]] = [{} for _ in fleet.plants]
        self._expanded: set[tuple[int, Schedule]] = set()
        self._margins: dict[int, float] = {}

    def safe(self) -> list[list[Column]]:
        return [[c.column for c in known.values() if c and c.safe] for known in self._known]

    def reject(self, plant: int, column: Column) -> None:
        if candidate := self._known[plant].get(column.schedule):
            candidate.safe = False

    def offer(self, schedules: Mapping[int, Iterable[Schedule]]) -> None:
        """Score the schedules that are new, and keep the feasible ones as candidates."""
        unknown = [
            (plant, sorted(new))
            for plant, some in schedules.items()
            if (new := set(some) - self._known[plant].keys())
        ]
        for first in range(0, len(unknown), _PLANTS_AT_ONCE):
            if self._stop.expired:
                raise TimeoutError
            group = dict(unknown[first : first + _PLANTS_AT_ONCE])
            for plant, columns in self._backends.feasible_columns(self._fleet, group).items():
                self._known[plant].update(dict.fromkeys(group[plant]))
                self._known[plant].update((c.schedule, Candidate(plant, c)) for c in columns)

    def bisect_margins(self, prices: Floats) -> None:
        """Bisect for each plant's smallest safety margin at which its best schedule is safe."""
        steps = _LATER_BISECTIONS if self._margins else _FIRST_BISECTIONS
        intervals = {
            plant: [0.0, 2 * self._margins.get(plant, _MAX_SIGMAS / 2)]
            for plant in range(len(self._plants))
        }
        for _ in range(steps):
            middles = {plant: sum(interval) / 2 for plant, interval in intervals.items()}
            found = self._search(middles, prices)
            self.offer(found)
            tops = {at: top for at, s in found.items() if s and (top := self._known[at][s[0]])}
            self._test.decide({plant: [top] for plant, top in tops.items()}, self._stop)
            for plant, middle in middles.items():
                # The margin is the new upper end if it gave a safe schedule, or none at all.
                intervals[plant][plant not in tops or bool(tops[plant].safe)] = middle
        self._margins = self._margins or {
            plant: interval[1] for plant, interval in intervals.items()
        }
        self.decide(prices, 1)

    def local_search(self, prices: Floats) -> None:
        """Try the neighbours of the best safe and nearly safe schedules, until none is new."""
        for _ in range(_MAX_STEPS):
            queues = self.decide(prices, 1)
            self._test.screen(queues, self._stop, _SAFE_SEEDS)
            seeds = {(c.plant, c.column.schedule) for q in queues.values() for c in _seeds(q)}
            if seeds <= self._expanded:
                return
            self.expand(seeds)
        self.decide(prices, 1)

    def expand(self, seeds: Iterable[tuple[int, Schedule]]) -> None:
        """Offer the neighbours of these schedules, each of which comes with its plant."""
        for plant, schedule in sorted(set(seeds) - self._expanded):
            self.offer({plant: neighbours(self._plants[plant], schedule)})
            self._expanded.add((plant, schedule))

    def decide(self, prices: Floats, wanted: int) -> dict[int, list[Candidate]]:
        """Find each plant's `wanted` best safe candidates. Returns all, by rising value."""
        queues = {
            plant: sorted(filter(None, known.values()), key=lambda c: c.column.figures @ prices)
            for plant, known in enumerate(self._known)
        }
        self._test.decide(queues, self._stop, wanted)
        return queues

    def _search(self, margins: Mapping[int, float], prices: Floats) -> dict[int, list[Schedule]]:
        plants = (with_margin(self._fleet, plant, sigmas) for plant, sigmas in margins.items())
        searches = [PlantSearch(plant=at, effort=1) for at in range(len(margins))]
        fleet = with_plants(self._fleet, plants)
        results = self._backends.search_columns(
            fleet, searches, prices, self._stop, max_schedules=_SCHEDULES_PER_SEARCH
        )
        if self._stop.expired:
            raise TimeoutError
        return {at: [c.schedule for c in r.columns] for at, r in zip(margins, results, strict=True)}


def _seeds(queue: Sequence[Candidate]) -> list[Candidate]:
    """The best that may be safe, and of those better than any safe one, the least unsafe."""
    safe = [candidate for candidate in queue if candidate.safe is not False][:_SAFE_SEEDS]
    better = queue[: next((at for at, candidate in enumerate(queue) if candidate.safe), len(queue))]
    nearest = sorted(better, key=lambda c: c.failures / (c.samples or math.inf))
    return safe + nearest[:_UNSAFE_SEEDS]
