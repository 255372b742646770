"""The plan that is explained, and what its solve left for the later solves to reuse."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from denox.optimizer.analyses.explanation.parts import Part
from denox.optimizer.core.columns import Column, ColumnPool
from denox.optimizer.core.plans import with_schedules
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods import pricing
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.subproblem import Subproblem, solve_subproblems
from denox.optimizer.solve.planner import Planner
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import OUTAGE_RULE_OWN, Fleet
from denox.v1.solve_pb2 import STATUS_OPTIMAL, STOP_REASON_FINISHED, SolveResponse

_PLANTS_AT_ONCE = 32


class Baseline:
    def __init__(self, planner: Planner, best: SolveResponse, deadline: Deadline) -> None:
        """`best` is the planner's latest response, and has a plan."""
        self.problem, self.backends = problem, backends = planner.problem(), planner.backends
        # The plan as columns, and as the event simulator scores it.
        self.plan, self.simulated = planner.latest_plan, best.plan
        self.is_optimal, self.seconds = best.status == STATUS_OPTIMAL, best.statistics.seconds
        self.rounds = 0  # of column generation, in all later solves
        bound = problem.in_own_units(best.bound) if best.HasField("bound") else -math.inf
        plants = range(problem.plants)
        self.whole = Part(plants, problem, self.plan, planner.pool, bound, planner.gap)
        is_exact = best.stop_reason == STOP_REASON_FINISHED and not planner.gap
        # True if nothing couples the plants, and each has the cheapest of its best schedules.
        self.is_exact_by_plant = is_exact and not problem.is_coupled
        # A lower bound on each plant's value, when it is taken alone.
        self.plant_bounds = np.array([problem.value([column]) for column in self.plan])
        if not self.is_exact_by_plant:
            alone = [Subproblem(problem.fleet, plant) for plant in plants]
            results = solve_subproblems(alone, problem.objective, backends, deadline)
            self.plant_bounds = np.array([result.bound for result in results])
        # Within a gap, one part may give up removal for a cheaper tie, and another make up for it.
        groups = problem.linked_groups() if problem.is_least_cost or is_exact else [[*plants]]
        self.parts = [self._part(group) for group in groups] if groups[1:] else [self.whole]
        self.part_of = {plant: part for part in self.parts for plant in part.plants}

    @cached_property
    def planned(self) -> Fleet:
        """The fleet with this plan, in which each plant owns the outages of its schedule."""
        planned = with_schedules(self.problem.fleet, [column.schedule for column in self.plan])
        planned.settings.outage_rule = OUTAGE_RULE_OWN
        return planned

    def whole_plan(self, part: Part, plan: Sequence[Column]) -> list[Column]:
        """This plan, with another for the part."""
        new = dict(zip(part.plants, plan, strict=True))
        return [new.get(at, old) for at, old in enumerate(self.plan)]

    def differences(self, plan: list[Column]) -> list[tuple[int, Column]]:
        """The plants that have another schedule in `plan`, each with its column there."""
        return [(at, new) for at, new in enumerate(plan) if new.schedule != self.plan[at].schedule]

    def solve(self, state: SolveState, pool: ColumnPool, decisions: tuple[Decision, ...]) -> None:
        """Solve a variant, starting from the columns that earlier solves left in `pool`."""
        if not state.done:
            before = state.rounds
            pricing.solve(state, self.backends, pool, decisions)
            self.rounds += state.rounds - before

    def _part(self, plants: list[int]) -> Part:
        whole, plan, pool = (
            self.whole,
            [self.plan[at] for at in plants],
            self.whole.pool.part(plants),
        )
        value = self.problem.value(plan)
        rest = self._value - value
        # The fleet's optimum is the sum of the two, and neither is above its share of this plan.
        own = max(whole.bound - rest, float(self.plant_bounds[plants].sum()))
        of_rest = max(whole.bound - value, self.bound_without(whole, plants))
        gap, spare = whole.gap, whole.gap * abs(self._value) - (rest - of_rest)
        if self.is_optimal and spare < gap * abs(value):
            gap = max(0.0, spare / (abs(value) or 1))
        return Part(plants, self.problem.part(plants), plan, pool, min(own, value), gap, of_rest)

    def bound_without(self, part: Part, plants: Sequence[int]) -> float:
        """A lower bound on the value of the part's other plants, whatever these do."""
        if part is self.whole:  # every part asks for this, so it must be quick on a large fleet
            return float(np.delete(self.plant_bounds, plants).sum())
        return float(sum(self.plant_bounds[at] for at in part.plants if at not in plants))

    def batches(self, deadline: Deadline) -> Iterator[tuple[range, Deadline | None]]:
        """The plants in turn, each batch with its deadline, or with None once time has run out.

        Setting up the questions about a plant and writing their answers takes time even if nothing
        is searched. The first batch is always asked about.
        """
        plants = range(self.problem.plants)
        size = _PLANTS_AT_ONCE if deadline.at < math.inf else len(plants)
        for first in plants[::size]:
            # One question about linked plants could take all the time.
            share = min(1, size / len(plants[first:])) if self.problem.is_coupled else 1
            turn = None if first and deadline.expired else deadline.share(share)
            yield plants[first : first + size], turn

    @cached_property
    def _value(self) -> float:
        return self.problem.value(self.plan)
