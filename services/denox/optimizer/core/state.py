"""The state of one solve: the incumbent plan, the lower bound, and whether to go on."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from denox.model.arrays import Floats
from denox.model.planning.schedules import Schedule
from denox.optimizer.core.columns import CHANGES, Column, figures_of
from denox.optimizer.core.problem import LEAST_GAP, FleetProblem
from denox.rpc.deadline import Deadline
from denox.v1 import solve_pb2
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_REMOVAL, OBJECTIVE_MAX_RP
from denox.v1.plan_pb2 import Plan

if TYPE_CHECKING:
    from denox.v1.explanation_pb2 import Alternative

DEFAULT_GAP = 1e-4


class SolveState:
    """Values and bounds are in the terms of the FleetProblem, which always minimises.

    The bound is never above the incumbent's value by more than rounding: a bound or a plan that
    would break this raises DisagreementError.
    """

    def __init__(
        self, problem: FleetProblem, gap: float, deadline: Deadline, cutoff: float = math.inf
    ) -> None:
        self.problem, self.deadline, self.wanted_gap = problem, deadline, max(gap, LEAST_GAP)
        self.plan: list[Column] | None = None  # the incumbent
        self.value = cutoff  # the incumbent's value; without one, the value that a plan must beat
        self.finished = False  # set by a method that has run to its end without a proof
        self.infeasible_plan: list[Schedule] | None = None  # to be shown although it breaks limits
        self._bound = 0.0 if problem.is_least_cost else -math.inf
        self.rounds = self.cuts = 0

    def offer(self, plan: Sequence[Column]) -> bool:
        """Make the plan the incumbent if it is better. Returns whether the rows allow it."""
        allowed = self.problem.allows(plan)
        if allowed and (value := self.problem.value(plan)) < self.value:
            self.problem.check_bound(plan, self._bound)
            self.plan, self.value = list(plan), value
        return allowed

    def offer_lowest(self, columns: Sequence[Sequence[Column]], values: Sequence[Floats]) -> None:
        """Offer the plan made of each plant's column of lowest value, if every plant has one."""
        if all(columns):
            self.offer([some[int(own.argmin())] for some, own in zip(columns, values, strict=True)])

    def raise_bound(self, bound: float) -> None:
        """Record that no plan at all has a lower value. Infinity says that there is no plan.

        A search that left out the plans that cannot beat the incumbent has proven only the lower
        of its own bound and `value`, and must pass that.
        """
        if self.plan and not bound <= self.value:
            self.problem.check_bound(self.plan, bound)
        self._bound = max(self._bound, bound)

    @property
    def bound(self) -> float:
        """The proven bound, capped at `value`. It can exceed that only by rounding, or a cutoff."""
        return min(self._bound, self.value)

    @property
    def shown_bound(self) -> float:
        """The bound for an answer. The 0 that a cost starts from says nothing, and is left out."""
        return self.bound if self._bound or self.gap_closed else -math.inf

    @property
    def tolerance(self) -> float:
        """The wanted gap in the objective's units, less a margin for rounding."""
        return 0.95 * self.wanted_gap * abs(self.value) if self.plan else 0.0

    @property
    def absolute_gap(self) -> float:
        """A gap for the MIP solver that is small enough for any better plan that it may find.

        Such a plan's value lies between the bound and the incumbent's, so its tolerance is larger.
        """
        least = min(abs(self.value), abs(self._bound))
        return 0.9 * self.wanted_gap * least if math.isfinite(least) else 0.0

    def can_prune(self, bound: float) -> bool:
        """Whether plans with this lower bound cannot beat the incumbent by the wanted gap."""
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
    answer: "solve_pb2.SolveResponse | solve_pb2.SolveProgress | Alternative",
    problem: FleetProblem,
    plan: Sequence[Column] | None,
    bound: float,
    simulated: Plan | None = None,
) -> None:
    """Fill in the answer's bound and gap, and the plan's value or its changed outages.

    `simulated` is the same plan as the user sees it. Its figures differ from the columns' in their
    last digits, and the answer must agree with them.
    """
    if plan:
        problem.check_bound(plan, bound)
        value, settings = problem.value(plan), problem.fleet.settings
        if (gap := relative_gap(value, min(bound, value))) is not None:
            answer.gap = gap
        changes = round(figures_of(plan)[:, CHANGES].sum()) if settings.change_penalty_usd else 0
        if simulated:
            usd = simulated.cost_usd + simulated.tail_usd
            value = {
                OBJECTIVE_MAX_REMOVAL: -simulated.nox_removed_tons,
                OBJECTIVE_MAX_RP: -simulated.avg_rp,
            }.get(settings.objective, usd + changes * settings.change_penalty_usd)
        bound = min(bound, value)  # the check has left only rounding to take off
        if isinstance(answer, solve_pb2.SolveProgress):
            answer.best = problem.in_own_units(value)
        elif settings.change_penalty_usd:
            answer.changed_outages = changes
    if math.isfinite(bound):
        answer.bound = problem.in_own_units(bound)


def relative_gap(value: float, bound: float) -> float | None:
    if value == bound:
        return 0.0
    return abs(value - bound) / abs(value) if value and math.isfinite(value - bound) else None
