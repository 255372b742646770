"""Searches of single plants, each on its own terms, in as few calls as can be."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from denox.api.convert.batches import read_schedules
from denox.api.convert.pool import is_pooled
from denox.model.arrays import Floats
from denox.model.schedules import Schedule
from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.timeline_fleet import as_one_fleet
from denox.optimizer.core.columns import Column, as_prices
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.node import LAST_LEVEL
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet, Plant
from denox.v1.generator_pb2 import PlantSearch, SearchRequest

_ROUNDING = 1e-9
_PLANTS_AT_ONCE = 256  # a call is set up and checked whatever time is left


class Subproblem(NamedTuple):
    """One plant to search.

    Asks that go together may be of different fleets. Those must have equally many limits on their
    periods, so that one set of prices fits all, and mean the same table by a curve's name.
    """

    fleet: Fleet
    plant: int
    decisions: tuple[Decision, ...] = ()
    variant: Plant | None = None  # to search in the plant's place


class SubproblemResult(NamedTuple):
    column: Column | None = None  # within the plant's limits
    bound: float = -math.inf  # no schedule has a lower value; infinite if there is none

    def value(self, prices: Floats) -> float:
        return float(self.column.figures[: len(prices)] @ prices) if self.column else math.inf

    def is_proven(self, prices: Floats) -> bool:
        return self.value(prices) <= self.bound + _ROUNDING * abs(self.bound)


def solve_subproblems(
    asks: Sequence[Subproblem],
    prices: Floats,
    backends: Backends,
    deadline: Deadline,
    *,
    feasibility_only: bool = False,
) -> list[SubproblemResult]:
    """Each plant's schedule of least value, with fleet-wide limits and other plants set aside."""
    bests = [SubproblemResult()] * len(asks)
    left = dict(enumerate(asks))
    for effort in range(0 if feasibility_only else 1, LAST_LEVEL + 1):
        for numbers in list(_batches(left)):
            if deadline.expired:
                return bests
            found = _search([asks[n] for n in numbers], prices, effort, backends, deadline)
            for number, (best, complete) in zip(numbers, found, strict=True):
                bests[number] = _better(bests[number], best, prices)
                if complete or (feasibility_only and best.column):
                    del left[number]
    return bests


def _batches(asks: Mapping[int, Subproblem]) -> Iterator[list[int]]:
    alike: dict[object, list[int]] = defaultdict(list)
    for number, ask in asks.items():
        if is_pooled(ask.fleet):
            # The other plants make up the pool, and a variant's locks would change theirs.
            alike[id(ask.fleet), id(ask.variant)].append(number)
        else:
            terms = ask.fleet.settings, *ask.fleet.catalysts, *ask.fleet.periods
            alike[tuple(each.SerializeToString() for each in terms)].append(number)
    for numbers in alike.values():
        for first in range(0, len(numbers), _PLANTS_AT_ONCE):
            yield numbers[first : first + _PLANTS_AT_ONCE]


def _search(
    asks: Sequence[Subproblem], prices: Floats, effort: int, backends: Backends, deadline: Deadline
) -> Iterator[tuple[SubproblemResult, bool]]:
    fleet, places = _fleet_and_places(asks)
    searches = [
        PlantSearch(plant=place, effort=effort, branches=[d.message() for d in ask.decisions])
        for place, ask in zip(places, asks, strict=True)
    ]
    asked = SearchRequest(prices=as_prices(prices))
    results = backends.search(fleet, searches, asked, deadline)
    proposed = [read_schedules(result.schedules, result.timelines) for result in results]
    by_place: dict[int, list[Schedule]] = defaultdict(list)
    for place, schedules in zip(places, proposed, strict=True):
        by_place[place] += schedules
    allowed = backends.feasible_columns(fleet, by_place)
    for place, schedules, result in zip(places, proposed, results, strict=True):
        column = next((c for c in allowed[place] if c.schedule in schedules), None)
        yield SubproblemResult(column, min([result.proven_below, *result.values])), result.complete


def _fleet_and_places(asks: Sequence[Subproblem]) -> tuple[Fleet, list[int]]:
    """A fleet for one batch, and the place of each ask's plant in it."""
    first = asks[0]
    if is_pooled(first.fleet):
        fleet = copy.deepcopy(first.fleet)
        if first.variant:
            fleet.plants[first.plant].CopyFrom(first.variant)
        return fleet, [ask.plant for ask in asks]
    sources = list({id(ask.fleet): ask.fleet for ask in asks}.values())
    plants = (ask.variant or ask.fleet.plants[ask.plant] for ask in asks)
    return as_one_fleet(sources, plants), list(range(len(asks)))


def _better(one: SubproblemResult, other: SubproblemResult, prices: Floats) -> SubproblemResult:
    column = min(one, other, key=lambda best: best.value(prices)).column
    return SubproblemResult(column, max(one.bound, other.bound))
