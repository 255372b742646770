"""What is known of the most NOx that each budget can remove.

A plan serves every budget that covers its cost, and a bound every budget below its own. All answers
choose from the same plans, so none is dominated by another, whatever the gap.
"""

import math
from typing import NamedTuple

from denox.model import limits
from denox.optimizer.analyses.trade_offs.fleet_front import SAME_TONS
from denox.optimizer.core.state import relative_gap
from denox.v1 import solve_pb2
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveResponse


class _KnownPlan(NamedTuple):
    cost_usd: float
    tons: float
    is_cheapest: bool  # proven: no plan as good costs less
    plan: Plan


class Answers:
    def __init__(self, gap: float) -> None:
        self._gap = max(gap, limits.TOLERANCE)
        self._plans: list[_KnownPlan] = []
        self._most_tons: dict[float, float] = {}  # by budget; -inf where there is no plan
        self.stops: dict[float, solve_pb2.StopReason] = {}  # of the budgets solved
        self.least_usd = 0.0  # no plan costs less

    def add_plan(self, plan: Plan, *, is_cheapest: bool) -> None:
        self._plans.append(_KnownPlan(plan.cost_usd, plan.nox_removed_tons, is_cheapest, plan))

    def add_bound(self, budget_usd: float, tons: float) -> None:
        self._most_tons[budget_usd] = min(tons, self._most_tons.get(budget_usd, math.inf))

    def is_open(self, budget_usd: float) -> bool:
        """Whether a solve, given time, could improve the answer."""
        stop = self._proof(budget_usd, self._best(budget_usd)).stop_reason
        return stop == solve_pb2.STOP_REASON_TIME_LIMIT

    def at(self, budget_usd: float) -> SolveResponse:
        best = self._best(budget_usd)
        response = self._proof(budget_usd, best)
        if best:
            response.plan.CopyFrom(best.plan)
        return response

    def _best(self, budget_usd: float) -> _KnownPlan | None:
        most_usd = limits.most(budget_usd)
        within = [entry for entry in self._plans if entry.cost_usd <= most_usd]
        tons = max((entry.tons for entry in within), default=0) * (1 - SAME_TONS)
        return min(
            (entry for entry in within if entry.tons >= tons),
            key=lambda entry: (entry.cost_usd, -entry.tons, not entry.is_cheapest),
            default=None,
        )

    def _bound(self, budget_usd: float) -> float:
        if limits.most(budget_usd) < self.least_usd or self.least_usd == math.inf:
            return -math.inf
        above = (tons for budget, tons in self._most_tons.items() if budget >= budget_usd)
        return min(above, default=math.inf)

    def _proof(self, budget_usd: float, best: _KnownPlan | None) -> SolveResponse:
        bound = self._bound(budget_usd)
        stop = self.stops.get(budget_usd, solve_pb2.STOP_REASON_TIME_LIMIT)
        response = SolveResponse(status=solve_pb2.STATUS_NO_PLAN, stop_reason=stop)
        if best:
            bound = max(bound, best.tons)
            proven = bound - best.tons <= self._gap * best.tons
            response.status = solve_pb2.STATUS_OPTIMAL if proven else solve_pb2.STATUS_FEASIBLE
            if (gap := relative_gap(best.tons, bound)) is not None:
                response.gap = gap
            if proven and best.is_cheapest:
                response.stop_reason = solve_pb2.STOP_REASON_FINISHED
        elif bound == -math.inf:
            response.status = solve_pb2.STATUS_INFEASIBLE
            response.stop_reason = solve_pb2.STOP_REASON_FINISHED
        if math.isfinite(bound):
            response.bound = bound
        return response
