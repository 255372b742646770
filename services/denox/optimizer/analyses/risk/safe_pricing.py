"""A heuristic pricing search: each plant's safe schedules of least value at given prices."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice

from denox.api.convert.fleets import with_plants
from denox.api.convert.plants import read_plants
from denox.model.planning.schedules import Schedule
from denox.optimizer.analyses.risk.margins import until_it_can_act, wary_of_sets, with_margin
from denox.optimizer.analyses.risk.neighbours import neighbours
from denox.optimizer.analyses.risk.price_list import PriceList
from denox.optimizer.analyses.risk.sequential_test import Candidate, SequentialTest
from denox.optimizer.analyses.risk.tails import best_continuations, in_horizon
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet, Plant
from denox.v1.generator_pb2 import PlantSearch

_MAX_SIGMAS = 6.0
_FIRST_BISECTIONS, _LATER_BISECTIONS = 6, 2
_SCHEDULES_PER_SEARCH = 24
_SAFE_SEEDS, _UNSAFE_SEEDS = 3, 3  # how many have their neighbours tried in each step
_MAX_STEPS = 20
_PLANTS_AT_ONCE = 64  # a deadline is noticed only between such groups

Take = tuple[int, int]  # an outage, and a catalyst for which work in it takes a set


class SafePricing:
    """Collects candidates and tests them. Its searches raise TimeoutError at `stop`."""

    def __init__(
        self, fleet: Fleet, test: SequentialTest, backends: Backends, stop: Deadline
    ) -> None:
        self._fleet, self._test, self._backends, self._stop = fleet, test, backends, stop
        self._plants = read_plants(fleet)
        self._scored: list[set[Schedule]] = [set() for _ in fleet.plants]
        # For each plant, by a schedule's part in the horizon: its test, and its feasible columns.
        self._known: list[dict[Schedule, tuple[Candidate, list[Column]]]] = [
            {} for _ in fleet.plants
        ]
        self._expanded: set[tuple[int, Schedule]] = set()
        self._margins: dict[int, float] = {}
        self._let_down = Counter[tuple[int, Take]]()  # how often each plant failed over each take

    @contextmanager
    def keeping_back(self, seconds: float) -> Iterator[None]:
        """Stop the searches within this block so long before the deadline."""
        stop = self._stop
        self._stop = Deadline(stop.at - seconds, stop.cancelled)
        try:
            yield
        finally:
            self._stop = stop

    def safe(self) -> list[list[Column]]:
        return self._columns(lambda candidate: bool(candidate.safe))

    def promising(self) -> list[list[Column]]:
        """The safe columns, and those that a short run has left undecided."""
        return self._columns(self._test.may_be_safe)

    def _columns(self, is_wanted: Callable[[Candidate], bool]) -> list[list[Column]]:
        return [
            [
                column
                for candidate, some in known.values()
                if is_wanted(candidate)
                for column in some
            ]
            for known in self._known
        ]

    def is_clearly_unsafe(self, plan: Sequence[Column]) -> bool:
        """Whether a short run rules out one of the plan's schedules."""
        queues = {plant: [candidate] for plant, candidate in self._candidates_in(plan).items()}
        self._test.screen(queues, self._stop)
        return bool(self.unsafe_in(plan))

    def confirm(self, plan: Sequence[Column]) -> bool:
        """Finish the tests of the plan's schedules. Returns whether all are safe."""
        chosen = self._candidates_in(plan)
        self._test.decide({plant: [each] for plant, each in chosen.items()}, self._stop)
        return not self.unsafe_in(plan)

    def unsafe_in(self, plan: Sequence[Column]) -> list[int]:
        return [plant for plant, each in self._candidates_in(plan).items() if each.safe is False]

    def borderline(self, plan: Sequence[Column]) -> list[int]:
        """The plants whose schedules needed the full sample, and so may well fail on another."""
        chosen = self._candidates_in(plan)
        return [plant for plant, each in chosen.items() if each.samples == self._test.samples]

    def reject(self, plant: int, column: Column, take: Take | None, prices: PriceList) -> None:
        """A schedule has failed the check, because of a late set if `take` is given."""
        if candidate := self._candidate(plant, column.schedule):
            candidate.safe = False
            if not take:
                self._test.reject(candidate)
        if take:
            self._reject_alike(plant, take, prices)

    def _reject_alike(self, plant: int, take: Take, prices: PriceList) -> None:
        """A schedule failed because this set comes late: reject the best others that need it.

        No test of one plant can see that, and there may be thousands of them. So the number that
        is rejected doubles with each failure.
        """
        alike = (
            candidate
            for candidate in self._queue(plant, prices)
            if candidate.safe is not False
            and any((a.outage, a.catalyst) == take for a in candidate.column.schedule.work)
        )
        for candidate in islice(alike, 2 ** self._let_down[plant, take] - 1):
            candidate.safe = False
        self._let_down[plant, take] += 1

    def offer(self, schedules: Mapping[int, Iterable[Schedule]]) -> None:
        """Score the schedules that are new, and keep the feasible ones as candidates."""
        unknown = [
            (plant, sorted(new))
            for plant, some in schedules.items()
            if (new := set(some) - self._scored[plant])
        ]
        for first in range(0, len(unknown), _PLANTS_AT_ONCE):
            if self._stop.expired:
                raise TimeoutError
            group = dict(unknown[first : first + _PLANTS_AT_ONCE])
            for plant, columns in self._backends.feasible_columns(self._fleet, group).items():
                self._scored[plant].update(group[plant])
                for column in columns:
                    begun = in_horizon(self._plants[plant], column.schedule)
                    entry = self._known[plant].setdefault(begun, (Candidate(plant, column), []))
                    entry[1].append(column)

    def bisect_margins(self, prices: PriceList) -> None:
        """Bisect for each plant's smallest safety margin at which its best schedule is safe."""
        if self._margins:
            self._bisect(self._fleet, prices, _LATER_BISECTIONS)
        else:
            for wary in wary_of_sets(self._fleet):
                self._bisect(wary, prices, _FIRST_BISECTIONS)
            self._margins = self._bisect(self._fleet, prices, _FIRST_BISECTIONS)

    def find_any_safe(self, prices: PriceList) -> None:
        """Find a safe schedule for each plant with few samples, though it may not be the best."""
        queues = self._queues(prices)
        likely = {at: [*filter(self._test.looks_safe, queue)] for at, queue in queues.items()}
        self._test.decide_clear_cases(likely, self._stop)
        self._test.decide(
            {at: sorted(likely[at], key=_failure_rate) for at in self._lacking()}, self._stop
        )
        self.serve_every_plant(prices)

    def serve_every_plant(self, prices: PriceList) -> bool:
        """Search on for the plants with no safe schedule. Returns whether all then have one."""
        self.local_search(prices, self._lacking())
        self.settle(prices, self._lacking())
        return not self._lacking()

    def _lacking(self) -> list[int]:
        return [plant for plant, safe in enumerate(self.safe()) if not safe]

    def local_search(self, prices: PriceList, plants: Sequence[int] | None = None) -> list[int]:
        """Try the neighbours of the best safe and nearly safe schedules, until none is new.

        It makes only short runs. Returns the plants that had new neighbours.
        """
        moved: set[int] = set()
        for _ in range(_MAX_STEPS):
            self._test.screen(queues := self._queues(prices, plants), self._stop, _SAFE_SEEDS)
            seeds = {(c.plant, c.column.schedule) for q in queues.values() for c in self._seeds(q)}
            if not (plants := sorted({plant for plant, _ in seeds - self._expanded})):
                break
            moved.update(plants)
            self.expand(seeds)
            self._continue(self._fleet, sorted(s for s in seeds if s[0] in plants), prices)
        return sorted(moved)

    def settle(self, prices: PriceList, plants: Sequence[int] | None = None) -> None:
        """Decide each plant's best candidates, and search on wherever that changes the seeds."""
        for _ in range(_MAX_STEPS):
            self.decide(prices, plants)
            if not (plants := self.local_search(prices, plants)):
                return
        self.decide(prices, plants)

    def expand(self, seeds: Iterable[tuple[int, Schedule]]) -> None:
        """Offer the neighbours of these schedules, each of which comes with its plant."""
        for plant, schedule in sorted(set(seeds) - self._expanded):
            self.offer({plant: neighbours(self._plants[plant], schedule)})
            self._expanded.add((plant, schedule))

    def screen(self, prices: PriceList, wanted: int) -> None:
        """Make short runs until `wanted` of each plant's best candidates look safe."""
        self._test.screen(self._queues(prices), self._stop, wanted)

    def decide(self, prices: PriceList, plants: Iterable[int] | None = None) -> None:
        """Find the best safe candidate of each of these plants, or of all."""
        self._test.decide(self._queues(prices, plants), self._stop)

    def _queues(
        self, prices: PriceList, plants: Iterable[int] | None = None
    ) -> dict[int, list[Candidate]]:
        plants = range(len(self._plants)) if plants is None else plants
        return {plant: self._queue(plant, prices) for plant in plants}

    def _seeds(self, queue: Sequence[Candidate]) -> list[Candidate]:
        """The best that look safe, and of those better than any of them, the least unsafe."""
        places = (at for at, candidate in enumerate(queue) if self._test.looks_safe(candidate))
        safe = list(islice(places, _SAFE_SEEDS))
        better = queue[: safe[0]] if safe else queue
        nearest = sorted(better, key=_failure_rate)
        return [queue[at] for at in safe] + nearest[:_UNSAFE_SEEDS]

    def _queue(self, plant: int, prices: PriceList) -> list[Candidate]:
        """The plant's candidates by rising value, each with the best of its tails."""
        message, known = self._fleet.plants[plant], self._known[plant].values()
        for candidate, columns in known:
            if len(columns) > 1:
                candidate.column = columns[prices.values(message, columns).argmin()]
        candidates = [candidate for candidate, _ in known]
        values = prices.values(message, [candidate.column for candidate in candidates])
        return [candidates[at] for at in values.argsort(kind="stable")]

    def _bisect(self, fleet: Fleet, prices: PriceList, steps: int) -> dict[int, float]:
        """Search `fleet`, which is the real one or a wary copy. Returns each plant's margin."""
        intervals = {
            plant: [0.0, 2 * self._margins.get(plant, _MAX_SIGMAS / 2)]
            for plant in range(len(self._plants))
        }
        for _ in range(steps):
            middles = {plant: sum(interval) / 2 for plant, interval in intervals.items()}
            found = self._search(fleet, middles, prices)
            tops = {at: top for at, s in found.items() if s and (top := self._candidate(at, s[0]))}
            self._test.screen({plant: [top] for plant, top in tops.items()}, self._stop)
            for plant, middle in middles.items():
                # The margin is the new upper end if it gave a safe schedule, or none at all.
                intervals[plant][plant not in tops or self._test.looks_safe(tops[plant])] = middle
        return {plant: interval[1] for plant, interval in intervals.items()}

    def _candidate(self, plant: int, schedule: Schedule) -> Candidate | None:
        """None if no schedule that begins so is known to be feasible with no uncertainty."""
        entry = self._known[plant].get(in_horizon(self._plants[plant], schedule))
        return entry[0] if entry else None

    def _candidates_in(self, plan: Sequence[Column]) -> dict[int, Candidate]:
        found = (self._candidate(plant, column.schedule) for plant, column in enumerate(plan))
        return {candidate.plant: candidate for candidate in found if candidate}

    def _continue(
        self, fleet: Fleet, begun: Iterable[tuple[int, Schedule]], prices: PriceList
    ) -> None:
        """Offer each schedule with the best work in its tail, where it needs no margin."""
        begun = [(at, schedule) for at, schedule in begun if self._plants[at].tail_outages]
        found = best_continuations(fleet, begun, prices, self._backends, self._stop)
        offered: dict[int, list[Schedule]] = {}
        for (plant, _), schedule in zip(begun, found, strict=True):
            offered.setdefault(plant, []).extend([schedule] if schedule else [])
        self.offer(offered)

    def _search(
        self, fleet: Fleet, margins: Mapping[int, float], prices: PriceList
    ) -> dict[int, list[Schedule]]:
        """Offer each plant's best schedules at its margin, and return them.

        If none keeps the margin through the tail, it is kept only until the plant can act again.
        """
        plants = {at: with_margin(fleet, at, sigmas) for at, sigmas in margins.items()}
        found = self._best_of(fleet, plants, prices)
        self.offer(found)
        self._continue(fleet, [(at, some[0]) for at, some in found.items() if some], prices)
        ended = {at: until_it_can_act(plants[at], fleet) for at in plants if not found[at]}
        begun = self._best_of(fleet, {at: plant for at, plant in ended.items() if plant}, prices)
        self._continue(fleet, [(at, each) for at, some in begun.items() for each in some], prices)
        return found | begun

    def _best_of(
        self, fleet: Fleet, plants: Mapping[int, Plant], prices: PriceList
    ) -> dict[int, list[Schedule]]:
        if not plants:
            return {}
        searches = [PlantSearch(plant=at, effort=1) for at in range(len(plants))]
        results = self._backends.search_columns(
            with_plants(fleet, plants.values()),
            searches,
            prices.figures,
            self._stop,
            links=prices.links,
            max_schedules=_SCHEDULES_PER_SEARCH,
        )
        if self._stop.expired:
            raise TimeoutError
        return {at: [c.schedule for c in r.columns] for at, r in zip(plants, results, strict=True)}


def _failure_rate(candidate: Candidate) -> float:
    return candidate.failures / (candidate.samples or math.inf)
