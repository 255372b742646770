"""The plan that is explained, and what its solve left for others to build on."""

from dataclasses import dataclass
from functools import cached_property

from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column, ColumnPool
from denox.optimizer.core.plans import with_schedules
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods import pricing
from denox.optimizer.methods.pricing.branching import Decision
from denox.v1.fleet_pb2 import OUTAGE_RULE_OWN, Fleet


@dataclass
class Baseline:
    problem: FleetProblem
    plan: list[Column]
    bound: float  # in the problem's terms
    # Nothing ties the plants, and each has its best schedule: the cheapest of those as good.
    is_exact_by_plant: bool
    gap: float
    seconds: float  # that its solve took
    pool: ColumnPool
    backends: Backends
    rounds: int = 0  # of the solves since

    @cached_property
    def planned(self) -> Fleet:
        """The fleet that holds the plan, with each plant's outages as its own."""
        planned = with_schedules(self.problem.fleet, [column.schedule for column in self.plan])
        planned.settings.outage_rule = OUTAGE_RULE_OWN
        return planned

    def with_column(self, plant: int, column: Column) -> list[Column]:
        return [*self.plan[:plant], column, *self.plan[plant + 1 :]]

    def solve(
        self, state: SolveState, decisions: tuple[Decision, ...], pool: ColumnPool | None = None
    ) -> None:
        if not state.done:
            before = state.rounds
            pricing.solve(state, self.backends, pool or self.pool, decisions)
            self.rounds += state.rounds - before
