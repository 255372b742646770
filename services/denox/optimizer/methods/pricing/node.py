"""The plans that keep to some decisions, and the searches among them."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from denox.api.convert.batches import read_schedules
from denox.model.arrays import Floats
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column, ColumnPool, as_prices, figures_of
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.master import Duals
from denox.optimizer.methods.pricing.branching import Decision, subjects, with_consequences
from denox.v1.generator_pb2 import PlantSearch, SearchRequest

LAST_LEVEL = 5


class Found(NamedTuple):
    """What a search proved of one plant."""

    # Any schedule below this value is in the pool, or is no better than one that is.
    proven_below: float
    complete: bool
    is_new: bool  # whether the pool grew
    is_full: bool  # whether it returned as many schedules as there was room for


class Node:
    """`bound_elsewhere` holds for all plans outside the node, so the lower of the two for all."""

    def __init__(
        self,
        state: SolveState,
        backends: Backends,
        pool: ColumnPool,
        decisions: Sequence[Decision],
        bound: float,
        bound_elsewhere: float,
    ) -> None:
        self.state, self.problem, self.backends = state, state.problem, backends
        self._pool, self._bound_elsewhere = pool, bound_elsewhere
        self.bound = bound
        # Pooled plants take many rounds, of which few need a proof.
        self.first_level = 0 if self.problem.pooled_outages else 1
        self.last_level = LAST_LEVEL
        self._given = decisions
        self._decisions: dict[int, list[Decision]] = defaultdict(list)
        for decision in with_consequences(decisions, self.problem.plants):
            self._decisions[decision.plant].append(decision)

    def trial(self, decisions: Sequence[Decision]) -> "Node":
        """A part of this node to look for plans in. Its bounds go no further."""
        narrower = (*self._given, *decisions)
        node = Node(self.state, self.backends, self._pool, narrower, self.bound, -math.inf)
        node.last_level = 1
        return node

    @property
    def depth(self) -> int:
        return len(self._given)

    @property
    def done(self) -> bool:
        return self.state.can_prune(self.bound) or self.state.done

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self.state.raise_bound(min(self.bound, self._bound_elsewhere))

    def columns(self) -> list[list[Column]]:
        """For each plant, those of the pool that keep to the decisions."""
        columns = [self._pool.of(plant) for plant in range(self.problem.plants)]
        for plant, decisions in self._decisions.items():
            taken = {decision.subject for decision in decisions if decision.taken}
            barred = {decision.subject for decision in decisions if not decision.taken}
            columns[plant] = [
                column
                for column in columns[plant]
                if barred.isdisjoint(has := subjects(column.schedule)) and taken.issubset(has)
            ]
        return columns

    def proven_before(self, duals: Duals) -> Floats:
        """A bound on each plant's values that takes no search. Prices on outages only add."""
        met = (self._pool.of(plant)[:1] for plant in range(self.problem.plants))
        columns = [column for some in met for column in some]
        sizes = np.abs(figures_of(columns, self.problem.width)).sum(axis=0) + 1
        return self._pool.bound_cache.least_at(duals.prices(self.problem), sizes)

    def remember(self, duals: Duals, least: Floats) -> None:
        if not self._given and not duals.outages.any():
            self._pool.bound_cache.add(duals.prices(self.problem), least)

    def search(
        self,
        duals: Duals,
        ceilings: Mapping[int, float],
        effort: int,
        max_schedules: int,
        list_by: Sequence[str] = (),
    ) -> dict[int, Found]:
        """Search these plants, have what is new scored, and put it into the pool."""
        self.state.rounds += 1
        fleet, pool = self.problem.fleet, self._pool
        searches = [
            PlantSearch(
                plant=plant,
                ceiling=ceiling if ceiling < math.inf else None,
                effort=effort,
                branches=[decision.message() for decision in self._decisions.get(plant, ())],
            )
            for plant, ceiling in ceilings.items()
        ]
        asked = SearchRequest(
            prices=as_prices(duals.prices(self.problem), duals.outages.tolist()),
            list_by=list_by,
            max_schedules=max_schedules,
        )
        answers = self.backends.search(fleet, searches, asked, self.state.deadline)
        results = dict(zip(ceilings, answers, strict=True))
        proposed = {
            plant: read_schedules(result.schedules, result.timelines)
            for plant, result in results.items()
        }
        unseen = {p: [s for s in some if not pool.has(p, s)] for p, some in proposed.items()}
        found = {}
        for plant, new in self.backends.feasible_columns(
            fleet, unseen, self.state.deadline
        ).items():
            result = results[plant]
            pool.add(plant, new)
            # One that is turned down, or left unscored, may stand for others: no proof past it.
            valued = zip(proposed[plant], result.values, strict=True)
            refused = [value for schedule, value in valued if not pool.has(plant, schedule)]
            proven_below = min([result.proven_below, *refused])
            is_full = len(result.values) == max_schedules
            found[plant] = Found(proven_below, result.complete, bool(new), is_full)
        return found
