"""Solves the pricing subproblems of single plants, in as few calls as possible.

Diagnosis and explanation use it to ask about many variants of many plants at once.
"""

import copy
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from denox.api.cache import shared_key
from denox.api.convert.pool import is_pooled
from denox.model.arrays import Floats
from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.timeline_fleet import as_one_fleet
from denox.optimizer.core.columns import Column, values_of
from denox.optimizer.core.problem import LEAST_GAP
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.node import LAST_LEVEL
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet, Plant
from denox.v1.generator_pb2 import PlantSearch

_PLANTS_AT_ONCE = 256  # a call is set up and validated even if no time is left, so keep it small


class Subproblem(NamedTuple):
    """The search for one plant's best schedule.

    Subproblems that are solved together may come from different fleets. Those fleets must have
    equally many limits on their periods, so that one set of prices fits all, and a curve's name
    must mean the same table in each.
    """

    fleet: Fleet
    plant: int
    decisions: tuple[Decision, ...] = ()
    variant: Plant | None = None  # to search in the plant's place


class SubproblemResult(NamedTuple):
    column: Column | None = None  # the best feasible schedule found
    bound: float = -math.inf  # no schedule has a lower value; infinite if there is none

    def value(self, prices: Floats) -> float:
        return float(values_of([self.column], prices)[0]) if self.column else math.inf

    def is_proven(self, prices: Floats) -> bool:
        return self.value(prices) <= self.bound + LEAST_GAP * abs(self.bound)


def solve_subproblems(
    subproblems: Sequence[Subproblem],
    prices: Floats,
    backends: Backends,
    deadline: Deadline,
    *,
    feasibility_only: bool = False,
) -> list[SubproblemResult]:
    """Find each plant's schedule of lowest value, ignoring fleet-wide limits and other plants.

    The search level rises until the result is proven, or with `feasibility_only` until there is a
    schedule.
    """
    results, unsolved = [SubproblemResult()] * len(subproblems), dict(enumerate(subproblems))
    for level in range(0 if feasibility_only else 1, LAST_LEVEL + 1):
        for numbers in list(_batches(unsolved)):
            if deadline.expired:
                return results
            fleet, searches = _fleet_and_searches([subproblems[n] for n in numbers], level)
            known = [[column] if (column := results[n].column) else [] for n in numbers]
            answers = backends.search_columns(fleet, searches, prices, deadline, known=known)
            for number, columns, found in zip(numbers, known, answers, strict=True):
                columns += found.columns
                best = columns[values_of(columns, prices).argmin()] if columns else None
                results[number] = SubproblemResult(best, max(results[number].bound, found.bound))
                if found.complete or (feasibility_only and best):
                    del unsolved[number]
    return results


def _batches(subproblems: Mapping[int, Subproblem]) -> Iterator[list[int]]:
    """Group the subproblems that can share one request."""
    alike: dict[object, list[int]] = defaultdict(list)
    for number, (fleet, _, _, variant) in subproblems.items():
        if is_pooled(fleet):
            # The other plants make up the pool, and a variant's locks would change their timelines.
            alike[id(fleet), id(variant)].append(number)
        else:
            alike[shared_key(fleet)].append(number)
    for numbers in alike.values():
        for first in range(0, len(numbers), _PLANTS_AT_ONCE):
            yield numbers[first : first + _PLANTS_AT_ONCE]


def _fleet_and_searches(batch: Sequence[Subproblem], level: int) -> tuple[Fleet, list[PlantSearch]]:
    if is_pooled(batch[0].fleet):
        fleet, places = copy.deepcopy(batch[0].fleet), [each.plant for each in batch]
        if batch[0].variant:
            fleet.plants[places[0]].CopyFrom(batch[0].variant)
    else:
        sources = list({id(each.fleet): each.fleet for each in batch}.values())
        plants = (each.variant or each.fleet.plants[each.plant] for each in batch)
        fleet, places = as_one_fleet(sources, plants), list(range(len(batch)))
    return fleet, [
        PlantSearch(plant=place, effort=level, branches=[d.message() for d in each.decisions])
        for place, each in zip(places, batch, strict=True)
    ]
