"""Solves of whole fleets, for the obstacles that no plant has alone."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from denox.model.arrays import Floats
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column, ColumnPool, weights_of
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods import pricing
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.subproblem import Subproblem, solve_subproblems
from denox.optimizer.what_if.plant_queries import UndecidedError
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet

_ANY_GAP = 2.0  # a cost is within this of the bound 0, so the first plan ends the solve


class Solves(NamedTuple):
    backends: Backends
    deadline: Deadline
    decisions: tuple[Decision, ...] = ()  # that every plan must keep to

    def best(
        self, problem: FleetProblem, objective: Floats, gap: float, pool: ColumnPool
    ) -> SolveState:
        """Settled: with a plan, or with the proof that there is none."""
        state = SolveState(replace(problem, objective=objective), gap, self.deadline)
        pricing.solve(state, self.backends, pool, self.decisions)
        if not (state.gap_closed if state.plan else state.bound == math.inf):
            raise UndecidedError
        return state

    def plan_within(self, problem: FleetProblem, pool: ColumnPool) -> list[Column] | None:
        return self.best(problem, weights_of("cost_usd"), _ANY_GAP, pool).plan

    def any_plan(self, fleet: Fleet) -> list[Column] | None:
        return self.plan_within(FleetProblem.of(fleet), ColumnPool(len(fleet.plants)))

    def failing(self, fleet: Fleet, plants: Sequence[int]) -> list[int]:
        """Those that have no schedule even alone."""
        asks = [
            Subproblem(fleet, at, tuple(d for d in self.decisions if d.plant == at))
            for at in plants
        ]
        prices = weights_of("cost_usd")
        bests = solve_subproblems(asks, prices, self.backends, self.deadline, feasibility_only=True)
        if not all(best.column or best.bound == math.inf for best in bests):
            raise UndecidedError
        return [at for at, best in zip(plants, bests, strict=True) if not best.column]
