"""The best plan and the best bound so far, and whether to go on."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from denox.model.schedules import Schedule
from denox.optimizer.core.columns import CHANGES, Column
from denox.optimizer.core.problem import FleetProblem
from denox.rpc.deadline import Deadline
from denox.v1 import solve_pb2

if TYPE_CHECKING:
    from denox.v1.explanation_pb2 import Alternative

DEFAULT_GAP = 1e-4
_LEAST_GAP = 1e-9  # rounding allows no finer proof


class SolveState:
    """Values are those of the FleetProblem, which minimises."""

    def __init__(
        self, problem: FleetProblem, gap: float, deadline: Deadline, cutoff: float = math.inf
    ) -> None:
        self.problem, self.deadline = problem, deadline
        self.wanted_gap = max(gap, _LEAST_GAP)
        self.plan: list[Column] | None = None
        self.value = cutoff  # of the plan; without one, what a plan must be better than
        self.finished = False  # set by a method that has run to its end with no proof
        self.infeasible_plan: list[Schedule] | None = (
            None  # a plan that breaks limits, to show in any case
        )
        self._bound = 0.0 if problem.is_least_cost else -math.inf
        self.rounds = self.cuts = 0

    def offer(self, plan: Sequence[Column]) -> bool:
        """Keep a plan if it is the best so far. Returns whether the fleet's limits allow it."""
        allowed = self.problem.allows(plan)
        if allowed and (value := self.problem.value(plan)) < self.value:
            self.plan, self.value = list(plan), value
        return allowed

    def raise_bound(self, bound: float) -> None:
        """No plan that is better than the best known has a lower value. Infinite: there is none."""
        self._bound = max(self._bound, bound)

    @property
    def bound(self) -> float:
        return min(self._bound, self.value)

    @property
    def tolerance(self) -> float:
        """The wanted gap in the objective's units, a little short for rounding."""
        return 0.95 * self.wanted_gap * abs(self.value) if self.plan else 0.0

    @property
    def absolute_gap(self) -> float:
        """A gap that settles any better plan that may yet be found.

        Its value lies between the bound and the best so far, so its tolerance is more than this.
        """
        least = min(abs(self.value), abs(self._bound))
        return 0.9 * self.wanted_gap * least if math.isfinite(least) else 0.0

    def can_prune(self, bound: float) -> bool:
        """Whether plans with this bound need no closer look."""
        return bound >= self.value - self.tolerance

    @property
    def gap_closed(self) -> bool:
        return self.can_prune(self._bound)

    @property
    def done(self) -> bool:
        return self.gap_closed or self.deadline.expired

    @property
    def status(self) -> solve_pb2.Status:
        if self.plan and not self.infeasible_plan:
            return solve_pb2.STATUS_OPTIMAL if self.gap_closed else solve_pb2.STATUS_FEASIBLE
        return solve_pb2.STATUS_INFEASIBLE if self.bound == math.inf else solve_pb2.STATUS_NO_PLAN


def write_gap(
    answer: "solve_pb2.SolveResponse | Alternative",
    problem: FleetProblem,
    plan: Sequence[Column] | None,
    bound: float,
) -> None:
    """With the bound, and the changed outages that count in the plan's value."""
    if plan:
        bound = min(bound, value := problem.value(plan))
        if (gap := relative_gap(value, bound)) is not None:
            answer.gap = gap
        if problem.fleet.settings.change_penalty_usd:
            answer.changed_outages = round(sum(column.figures[CHANGES] for column in plan))
    if math.isfinite(bound):
        answer.bound = problem.in_own_units(bound)


def relative_gap(value: float, bound: float) -> float | None:
    if value == bound:
        return 0.0
    return abs(value - bound) / abs(value) if value and math.isfinite(value - bound) else None
