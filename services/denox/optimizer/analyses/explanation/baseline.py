"""The plan that is explained, and what its solve left for the later solves to reuse."""

import math
from functools import cached_property

from denox.optimizer.core.columns import Column, ColumnPool
from denox.optimizer.core.plans import with_schedules
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods import pricing
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.solve.planner import Planner
from denox.v1.fleet_pb2 import OUTAGE_RULE_OWN, Fleet
from denox.v1.solve_pb2 import STOP_REASON_FINISHED, SolveResponse


class Baseline:
    def __init__(self, planner: Planner, best: SolveResponse) -> None:
        """`best` is the planner's latest response, and has a plan."""
        self.problem, self.backends, self.pool = planner.problem(), planner.backends, planner.pool
        # The plan as columns, and as the event simulator scores it.
        self.plan, self.simulated = planner.latest_plan, best.plan
        self.bound = self.problem.in_own_units(best.bound) if best.HasField("bound") else -math.inf
        self.gap, self.seconds = planner.gap, best.statistics.seconds
        # True if nothing couples the plants, and each has the cheapest of its best schedules.
        is_finished = best.stop_reason == STOP_REASON_FINISHED
        self.is_exact_by_plant = is_finished and not (self.gap or self.problem.is_coupled)
        self.rounds = 0  # of column generation, in all later solves

    @cached_property
    def planned(self) -> Fleet:
        """The fleet with this plan, in which each plant owns the outages of its schedule."""
        planned = with_schedules(self.problem.fleet, [column.schedule for column in self.plan])
        planned.settings.outage_rule = OUTAGE_RULE_OWN
        return planned

    def with_column(self, plant: int, column: Column) -> list[Column]:
        return [*self.plan[:plant], column, *self.plan[plant + 1 :]]

    def differences(self, plan: list[Column]) -> list[tuple[int, Column]]:
        """The plants that have another schedule in `plan`, each with its column there."""
        return [(at, new) for at, new in enumerate(plan) if new.schedule != self.plan[at].schedule]

    def solve(
        self, state: SolveState, decisions: tuple[Decision, ...], pool: ColumnPool | None = None
    ) -> None:
        """Solve a variant, starting from the columns of all earlier solves or from `pool`."""
        if not state.done:
            before = state.rounds
            pricing.solve(state, self.backends, pool or self.pool, decisions)
            self.rounds += state.rounds - before
