"""A node of the branch-and-price tree: the plans that keep to some branching decisions."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.cross_checks import CheckedSearch
from denox.optimizer.core.columns import Column, ColumnPool, figures_of
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.master import Duals, Master
from denox.optimizer.methods.pricing.branching import Decision, subjects, with_consequences
from denox.v1.generator_pb2 import PlantSearch

LAST_LEVEL = 5  # of the generator's search; see PlantSearch.effort


class Node:
    """`bound` is a lower bound on the plans in the node, and `bound_elsewhere` on all others.

    The lower of the two is therefore a bound for the whole solve.
    """

    def __init__(
        self,
        state: SolveState,
        backends: Backends,
        pool: ColumnPool,
        decisions: Sequence[Decision],
        bound: float,
        bound_elsewhere: float,
    ) -> None:
        self.state, self.problem, self.backends, self.pool = state, state.problem, backends, pool
        self.decisions, self.bound, self._bound_elsewhere = decisions, bound, bound_elsewhere
        # With pooled outages there are many rounds of pricing, and few of them need a proof.
        self.first_level, self.last_level = 0 if self.problem.pooled_outages else 1, LAST_LEVEL
        self._by_plant: dict[int, list[Decision]] = defaultdict(list)
        for decision in with_consequences(decisions, self.problem.plants):
            self._by_plant[decision.plant].append(decision)

    def trial(self, decisions: Sequence[Decision]) -> "Node":
        """A part of this node for a heuristic to search. Its bounds do not reach the solve."""
        narrower = (*self.decisions, *decisions)
        node = Node(self.state, self.backends, self.pool, narrower, self.bound, -math.inf)
        node.last_level = 1
        return node

    @property
    def done(self) -> bool:
        return self.state.can_prune(self.bound) or self.state.done

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self.state.raise_bound(min(self.bound, self._bound_elsewhere))

    def columns(self) -> list[list[Column]]:
        """For each plant, the columns of the pool that keep to the decisions."""
        return [self._columns_of(plant) for plant in range(self.problem.plants)]

    def master(self) -> Master | None:
        """The restricted master on those columns. None if a plant has none, or the node is done."""
        if self.done or not all(columns := self.columns()):
            return None
        return Master(columns, self.state, self.backends.solver)

    def cached_bounds(self, duals: Duals) -> Floats:
        """Each plant's bound from earlier searches. It ignores outage prices, which only add."""
        columns = [one for plant in range(self.problem.plants) for one in self.pool.of(plant)[:1]]
        sizes = np.abs(figures_of(columns, self.problem.width)).sum(axis=0) + 1
        return self.pool.bound_cache.least_at(duals.prices(self.problem), sizes)

    def cache_bounds(self, duals: Duals, bounds: Floats) -> None:
        """Only bounds that no decision or outage price has raised hold in other nodes too."""
        if not self.decisions and not duals.outages.any():
            self.pool.bound_cache.add(duals.prices(self.problem), bounds)

    def search(
        self,
        duals: Duals,
        cutoffs: Mapping[int, float],
        level: int,
        max_schedules: int,
        list_by: Sequence[int] = (),
    ) -> tuple[dict[int, CheckedSearch], bool]:
        """Search the plants in `cutoffs`. Returns their results, and whether the pool grew."""
        self.state.rounds += 1
        searches = [
            PlantSearch(
                plant=plant,
                ceiling=cutoff if cutoff < math.inf else None,
                effort=level,
                branches=[decision.message() for decision in self._by_plant[plant]],
            )
            for plant, cutoff in cutoffs.items()
        ]
        answers = self.backends.search_columns(
            self.problem.fleet,
            searches,
            duals.prices(self.problem),
            self.state.deadline,
            outage_prices=duals.outages.tolist(),
            list_by=list_by,
            max_schedules=max_schedules,
            known=[self._columns_of(plant) for plant in cutoffs],
        )
        results = dict(zip(cutoffs, answers, strict=True))
        grown = [self.pool.add(plant, result.columns) for plant, result in results.items()]
        return results, any(grown)

    def _columns_of(self, plant: int) -> list[Column]:
        if not (decisions := self._by_plant[plant]):
            return self.pool.of(plant)
        taken = {decision.subject for decision in decisions if decision.taken}
        barred = {decision.subject for decision in decisions if not decision.taken}
        return [
            column
            for column in self.pool.of(plant)
            if barred.isdisjoint(has := subjects(column.schedule, self.problem.pooled_outages))
            and taken.issubset(has)
        ]
