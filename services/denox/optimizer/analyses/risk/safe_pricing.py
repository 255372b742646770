"""Each plant's safe schedules of least value at given prices. It is a search with no proof."""

import math
from collections.abc import Iterable, Mapping, Sequence

from denox.api.convert.batches import read_schedules
from denox.api.convert.fleets import with_plants
from denox.api.convert.plants import read_plants
from denox.model.arrays import Floats
from denox.model.schedules import Schedule
from denox.optimizer.analyses.risk.margins import with_margin
from denox.optimizer.analyses.risk.neighbours import neighbours
from denox.optimizer.analyses.risk.sampler import Candidate, Sampler
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column, as_prices
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet
from denox.v1.generator_pb2 import PlantSearch, SearchRequest

_WIDEST_SIGMAS = 6.0
_FIRST_HALVINGS, _LATER_HALVINGS = 6, 2
_SCHEDULES_A_SEARCH = 24
_SAFE_SEEDS, _UNSAFE_SEEDS = 3, 3  # whose neighbours are tried, in each step
_MOST_STEPS = 20
_PLANTS_AT_ONCE = 64  # a stop is noticed between such groups


class Candidates:
    """Its searches raise TimeoutError at `stop`."""

    def __init__(self, fleet: Fleet, sampler: Sampler, backends: Backends, stop: Deadline) -> None:
        self._fleet, self._sampler, self._backends, self._stop = fleet, sampler, backends, stop
        self._plants = read_plants(fleet)
        # None for a schedule that breaks a limit even if all goes as planned.
        self._met: list[dict[Schedule, Candidate | None]] = [{} for _ in fleet.plants]
        self._expanded: set[tuple[int, Schedule]] = set()
        self._margins: dict[int, float] = {}

    def safe(self) -> list[list[Column]]:
        return [[c.column for c in met.values() if c and c.safe] for met in self._met]

    def turn_down(self, plant: int, column: Column) -> None:
        if candidate := self._met[plant].get(column.schedule):
            candidate.safe = False

    def offer(self, schedules: Mapping[int, Iterable[Schedule]]) -> None:
        unmet = [
            (plant, sorted(new))
            for plant, some in schedules.items()
            if (new := set(some) - self._met[plant].keys())
        ]
        for first in range(0, len(unmet), _PLANTS_AT_ONCE):
            if self._stop.expired:
                raise TimeoutError
            group = dict(unmet[first : first + _PLANTS_AT_ONCE])
            for plant, columns in self._backends.feasible_columns(self._fleet, group).items():
                self._met[plant].update(dict.fromkeys(group[plant]))
                self._met[plant].update((c.schedule, Candidate(plant, c)) for c in columns)

    def bisect(self, prices: Floats) -> None:
        """Close in on each plant's least margin at which the best schedule is a safe one."""
        halvings = _LATER_HALVINGS if self._margins else _FIRST_HALVINGS
        spans = {
            plant: [0.0, 2 * self._margins.get(plant, _WIDEST_SIGMAS / 2)]
            for plant in range(len(self._plants))
        }
        for _ in range(halvings):
            middles = {plant: sum(span) / 2 for plant, span in spans.items()}
            found = self._search(middles, prices)
            self.offer(found)
            tops = {at: top for at, s in found.items() if s and (top := self._met[at][s[0]])}
            self._sampler.decide({plant: [top] for plant, top in tops.items()}, self._stop)
            for plant, middle in middles.items():
                # With no schedule at all, the margin was too wide.
                spans[plant][plant not in tops or bool(tops[plant].safe)] = middle
        self._margins = self._margins or {plant: span[1] for plant, span in spans.items()}
        self.decide(prices, 1)

    def descend(self, prices: Floats) -> None:
        """Try the neighbours of the best safe schedules and of near misses, until none is new."""
        for _ in range(_MOST_STEPS):
            queues = self.decide(prices, 1)
            self._sampler.screen(queues, self._stop, _SAFE_SEEDS)
            seeds = {(c.plant, c.column.schedule) for q in queues.values() for c in _seeds(q)}
            if seeds <= self._expanded:
                return
            self.expand(seeds)
        self.decide(prices, 1)

    def expand(self, seeds: Iterable[tuple[int, Schedule]]) -> None:
        for plant, schedule in sorted(set(seeds) - self._expanded):
            self.offer({plant: neighbours(self._plants[plant], schedule)})
            self._expanded.add((plant, schedule))

    def decide(self, prices: Floats, wanted: int) -> dict[int, list[Candidate]]:
        """Find the best safe ones of those met. Returns all of them, by plant and rising value."""
        queues = {
            plant: sorted(filter(None, met.values()), key=lambda c: c.column.figures @ prices)
            for plant, met in enumerate(self._met)
        }
        self._sampler.decide(queues, self._stop, wanted)
        return queues

    def _search(self, margins: Mapping[int, float], prices: Floats) -> dict[int, list[Schedule]]:
        plants = (with_margin(self._fleet, plant, sigmas) for plant, sigmas in margins.items())
        searches = [PlantSearch(plant=at, effort=1) for at in range(len(margins))]
        asked = SearchRequest(prices=as_prices(prices), max_schedules=_SCHEDULES_A_SEARCH)
        fleet = with_plants(self._fleet, plants)
        results = self._backends.search(fleet, searches, asked, self._stop)
        if self._stop.expired:
            raise TimeoutError
        return {at: read_schedules(r.schedules) for at, r in zip(margins, results, strict=True)}


def _seeds(queue: Sequence[Candidate]) -> list[Candidate]:
    safe = [candidate for candidate in queue if candidate.safe is not False][:_SAFE_SEEDS]
    better = queue[: next((at for at, candidate in enumerate(queue) if candidate.safe), len(queue))]
    nearest = sorted(better, key=lambda c: c.failures / (c.samples or math.inf))
    return safe + nearest[:_UNSAFE_SEEDS]
