"""The best plan and the best bound that are known for each budget.

A plan serves every budget that covers its cost, and a bound holds for every budget below its own.
All answers choose from the same plans, so none is dominated by another, whatever the gap. A
budget is on the horizon's cost, and of plans that remove as much the tail counts in the cheapest.
"""

import math
from typing import NamedTuple

from denox.model import limits
from denox.optimizer.analyses.trade_offs.fleet_front import SAME_TONS
from denox.optimizer.core.checks import EVENT_SIMULATOR, SIMULATOR_TOLERANCE, check_equal
from denox.optimizer.core.state import relative_gap
from denox.v1 import solve_pb2
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveResponse


class _KnownPlan(NamedTuple):
    cost_usd: float
    total_usd: float  # with the tail
    tons: float
    # Within any budget up to this, it is proven that no plan that removes as much is cheaper.
    cheapest_up_to_usd: float
    plan: Plan


class Answers:
    def __init__(self, gap: float) -> None:
        self._gap = max(gap, limits.TOLERANCE)
        self._plans: list[_KnownPlan] = []
        self._most_tons: dict[float, float] = {}  # by budget; -inf where there is no plan
        self.stops: dict[float, solve_pb2.StopReason] = {}  # why the solve of each budget stopped
        self.least_usd = 0.0  # no plan costs less over the horizon

    def add_plan(self, plan: Plan, *, is_cheapest: bool, within_usd: float = math.inf) -> None:
        """`is_cheapest` says that no plan within the budget `within_usd` is as good and cheaper."""
        # A plan that spends more in the horizon can be the cheaper only through its tail.
        up_to_usd = within_usd if plan.HasField("tail") else math.inf
        figures = plan.cost_usd, plan.cost_usd + plan.tail_usd, plan.nox_removed_tons
        new = _KnownPlan(*figures, up_to_usd if is_cheapest else -math.inf, plan)
        # A solve that ended within its gap has not settled the ties of a plan that removes more.
        for budget, stop in list(self.stops.items()):
            old = self._best(budget) if stop == solve_pb2.STOP_REASON_FINISHED else None
            if (
                old
                and old.tons < new.tons * (1 - SAME_TONS)
                and new.cost_usd <= limits.most(budget)
            ):
                del self.stops[budget]
        self._plans.append(new)

    def add_bound(self, budget_usd: float, tons: float) -> None:
        self._most_tons[budget_usd] = min(tons, self._most_tons.get(budget_usd, math.inf))

    def is_open(self, budget_usd: float) -> bool:
        """Whether a solve, given time, could improve the answer."""
        stop = self._status(budget_usd, self._best(budget_usd)).stop_reason
        return stop == solve_pb2.STOP_REASON_TIME_LIMIT

    def most_tons(self, budget_usd: float) -> float:
        """What the best known plan within the budget removes. It is 0 if there is none."""
        return best.tons if (best := self._best(budget_usd)) else 0.0

    def at(self, budget_usd: float) -> SolveResponse:
        response = self._status(budget_usd, best := self._best(budget_usd))
        if best:
            response.plan.CopyFrom(best.plan)
        return response

    def _best(self, budget_usd: float) -> _KnownPlan | None:
        within = [entry for entry in self._plans if entry.cost_usd <= limits.most(budget_usd)]
        tons = max((entry.tons for entry in within), default=0) * (1 - SAME_TONS)
        return min(
            (entry for entry in within if entry.tons >= tons),
            key=lambda entry: (entry.total_usd, -entry.tons, -entry.cheapest_up_to_usd),
            default=None,
        )

    def _status(self, budget_usd: float, best: _KnownPlan | None) -> SolveResponse:
        """The answer without its plan. Raises DisagreementError if a bound contradicts `best`."""
        above = (tons for budget, tons in self._most_tons.items() if budget >= budget_usd)
        bound = min(above, default=math.inf)
        stop = self.stops.get(budget_usd, solve_pb2.STOP_REASON_TIME_LIMIT)
        response = SolveResponse(status=solve_pb2.STATUS_NO_PLAN, stop_reason=stop)
        if best:
            _check("cost_usd", max(self.least_usd, best.cost_usd), best.cost_usd)
            _check("nox_removed_tons", min(bound, best.tons), best.tons)
            bound = max(bound, best.tons)  # after the check, this takes off only rounding
            proven = bound - best.tons <= self._gap * best.tons
            response.status = solve_pb2.STATUS_OPTIMAL if proven else solve_pb2.STATUS_FEASIBLE
            if (gap := relative_gap(best.tons, bound)) is not None:
                response.gap = gap
            if proven and budget_usd <= best.cheapest_up_to_usd:
                response.stop_reason = solve_pb2.STOP_REASON_FINISHED
        elif -math.inf in (bound, -self.least_usd) or limits.most(budget_usd) < self.least_usd:
            finished = solve_pb2.STOP_REASON_FINISHED
            return SolveResponse(status=solve_pb2.STATUS_INFEASIBLE, stop_reason=finished)
        if math.isfinite(bound):
            response.bound = bound
        return response


def _check(figure: str, bound: float, reached: float) -> None:
    sides = ("the proven bound", bound), (EVENT_SIMULATOR, reached)
    check_equal("the fleet", f"the best {figure}", *sides, SIMULATOR_TOLERANCE)
