"""A node of the branch-and-price tree: the plans that keep to some branching decisions."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress

import numpy as np

from denox.api.convert.stock import write_rows
from denox.model.arrays import Floats
from denox.model.stock import StockRows
from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.cross_checks import CheckedSearch
from denox.optimizer.core.columns import Column, ColumnPool, figures_of, moves_of, values_of
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.duals import Duals
from denox.optimizer.master.linear import Box, LinearMaster, Relaxation
from denox.optimizer.master.master import Master
from denox.optimizer.methods.pricing.branching import Decision, subjects, with_consequences
from denox.v1.generator_pb2 import PlantSearch

LAST_LEVEL = 5  # of the generator's search; see PlantSearch.effort


class Node:
    """`bound` is a lower bound on the plans in the node, and `bound_elsewhere` on all others.

    The lower of the two is therefore a bound for the whole solve.
    """

    def __init__(self, state: SolveState, backends: Backends, pool: ColumnPool) -> None:
        """Make the node that holds every plan."""
        self.state, self.problem, self.backends, self.pool = state, state.problem, backends, pool
        self.decisions: tuple[Decision, ...] = ()
        self.bound, self._bound_elsewhere = state.bound, math.inf
        # With pooled outages there are many rounds of pricing, and few of them need a proof.
        self.first_level, self.last_level = 0 if self.problem.pooled_outages else 1, LAST_LEVEL
        self._by_plant: dict[int, list[Decision]] = defaultdict(list)
        self._linear = LinearMaster(self.problem, backends.solver)  # for all nodes of the tree
        # The sets that a plant may use. One that has a warehouse to itself can count on no others.
        warehouses = self.problem.stock.warehouses.values()
        self._limits = {each.plants[0]: each.limits for each in warehouses if not each.plants[1:]}
        self._is_heuristic = False
        self._verdicts: dict[int, list[bool]] = defaultdict(list)  # on the pool's columns

    def narrowed(
        self, decisions: Sequence[Decision], bound: float, bound_elsewhere: float
    ) -> "Node":
        """The part of this node that keeps to more decisions."""
        node = copy.copy(self)
        node.decisions = (*self.decisions, *decisions)
        node.bound, node._bound_elsewhere = bound, bound_elsewhere
        node._by_plant, node._verdicts = defaultdict(list), defaultdict(list)
        for decision in with_consequences(node.decisions, self.problem.plants):
            node._by_plant[decision.plant].append(decision)
        return node

    def trial(
        self, decisions: Sequence[Decision] = (), limits: Mapping[int, StockRows] = {}
    ) -> "Node":
        """A part of this node for a heuristic to search. Its bounds do not reach the solve.

        `limits` are the most sets that some plants may use.
        """
        node = self.narrowed(decisions, self.bound, -math.inf)
        node.last_level, node._limits = 1, {**self._limits, **limits}
        return node

    def heuristic(self) -> "Node":
        """A trial whose quick searches try few setpoints, and take what they find for the best."""
        node = self.trial()
        node.first_level, node.last_level, node._is_heuristic = 0, 0, True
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

    def relax(self, box: Box | None = None) -> Relaxation | None:
        """Solve that master's LP. None if there is no master, or if time runs out."""
        if self.done or not all(columns := self.columns()):
            return None
        return self._linear.solve(columns, self.state.deadline, box)

    def best_columns(
        self, duals: Duals, plants: Iterable[int]
    ) -> dict[int, tuple[Column | None, float]]:
        """For each of these plants, its known column of lowest value, and that value."""
        return {plant: self._best_of(self._columns_of(plant), duals, plant) for plant in plants}

    def cached_bounds(self, duals: Duals) -> Floats:
        """Each plant's bound from earlier searches. It ignores outage prices, which only add."""
        if duals.stock.any():  # a price on sets can also pay a plant
            return np.full(self.problem.plants, -math.inf)
        columns = [one for plant in range(self.problem.plants) for one in self.pool.of(plant)[:1]]
        sizes = np.abs(figures_of(columns, self.problem.width)).sum(axis=0) + 1
        return self.pool.bound_cache.least_at(duals.prices(self.problem), sizes)

    def cache_bounds(self, duals: Duals, bounds: Floats) -> None:
        """Only bounds that rest on nothing but the prices of figures hold in other nodes too."""
        is_narrowed = self.decisions or self._limits or self._is_heuristic
        if not (is_narrowed or duals.outages.any() or duals.stock.any()):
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
                stock_limits=write_rows(self._limits[plant]) if plant in self._limits else None,
            )
            for plant, cutoff in cutoffs.items()
        ]
        for search in searches if self._is_heuristic else ():
            if column := self._best_of(self.pool.of(search.plant), duals, search.plant)[0]:
                search.near_setpoint = column.schedule.setpoint
        answers = self.backends.search_columns(
            self.problem.fleet,
            searches,
            duals.prices(self.problem),
            self.state.deadline,
            links=duals.links(self.problem),
            list_by=list_by,
            max_schedules=max_schedules,
            known=[] if self._is_heuristic else [self._columns_of(plant) for plant in cutoffs],
        )
        if self._is_heuristic:
            answers = [each._replace(proven_below=math.inf, complete=True) for each in answers]
        results = dict(zip(cutoffs, answers, strict=True))
        grown = [self.pool.add(plant, result.columns) for plant, result in results.items()]
        return results, any(grown)

    def _best_of(
        self, columns: Sequence[Column], duals: Duals, plant: int
    ) -> tuple[Column | None, float]:
        if not columns:
            return None, math.inf
        problem = self.problem
        values = values_of(columns, duals.prices(problem), duals.charges(problem, plant))
        return columns[int(values.argmin())], values.min()

    def _columns_of(self, plant: int) -> list[Column]:
        columns, verdicts = self.pool.of(plant), self._verdicts[plant]
        if not (self._by_plant[plant] or plant in self._limits):
            return columns
        if new := columns[len(verdicts) :]:  # the pool only grows
            verdicts += self._allows(plant, new)
        return list(compress(columns, verdicts))

    def _allows(self, plant: int, columns: Sequence[Column]) -> list[bool]:
        allowed = np.ones(len(columns), bool)
        if limits := self._limits.get(plant):
            allowed &= ~limits.are_exceeded(moves_of(columns), len(columns))
        if decisions := self._by_plant[plant]:
            taken = {decision.subject for decision in decisions if decision.taken}
            barred = {decision.subject for decision in decisions if not decision.taken}
            each = (subjects(column.schedule, self.problem.pooled_outages) for column in columns)
            allowed &= [barred.isdisjoint(has) and taken.issubset(has) for has in each]
        return list(allowed.tolist())
