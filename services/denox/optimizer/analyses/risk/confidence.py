"""A solve for a confidence, which is a chance-constrained problem.

The plain optimum gives the bound, and a heuristic finds a plan whose plants are each safe. Fresh
samples then estimate the risk of both plans.
"""

import copy
import math
from collections.abc import Sequence
from contextlib import suppress

from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate.risk import MAX_RUNS
from denox.optimizer.analyses.risk.plan_check import PlanCheck
from denox.optimizer.analyses.risk.safe_master import SafeMaster
from denox.optimizer.analyses.risk.safe_pricing import SafePricing
from denox.optimizer.analyses.risk.sequential_test import SequentialTest
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.callback import SolveCallback
from denox.optimizer.core.columns import Column
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState, write_gap
from denox.optimizer.solve.planner import Planner
from denox.optimizer.solve.reporter import reporting
from denox.v1 import solve_pb2
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveProgress, SolveRequest, SolveResponse

_PLAIN_SHARE = 0.3  # of the time limit, for the plain solve
_PLAIN_GAP = 1e-3  # safety mostly costs several percent, so a tighter bound would tell no more


class _BoundsOnly(SolveCallback):
    """Reports the plain solve's bounds, but not its plans.

    A job that is cut short returns the last plan reported, which must not be an unsafe one.
    """

    wants_plans = False

    def __init__(self, callback: SolveCallback) -> None:
        self._callback, self.wants_reports = callback, callback.wants_reports

    def report(self, progress: SolveProgress) -> None:
        bound = progress.bound if progress.HasField("bound") else None
        self._callback.report(
            SolveProgress(bound=bound, rounds=progress.rounds, objective=progress.objective)
        )


def solve_for_confidence(
    request: SolveRequest, planner: Planner, backends: Backends
) -> SolveResponse:
    search = _SafeSearch(request, planner, backends)
    response = _solve_plain(planner, backends, max(planner.gap, _PLAIN_GAP))
    finished = response.stop_reason == solve_pb2.STOP_REASON_FINISHED
    # The plain plan is worth its proof only if it may be the answer.
    if finished and response.status == solve_pb2.STATUS_FEASIBLE and search.plain_may_be_safe():
        earlier, response = response, _solve_plain(planner, backends, planner.gap)
        planner.count_work(response.statistics, earlier.statistics)
    response.confidence.confidence_pct = request.options.confidence_pct
    response.confidence.plain_status = response.status
    if response.HasField("plan"):
        search.make_safe(response)
        planner.count_work(response.statistics, backends.take_statistics())
    return response


def _solve_plain(planner: Planner, backends: Backends, gap: float) -> SolveResponse:
    """The status is OPTIMAL only within the planner's own gap. The plans go to its pool."""
    rough, listener, problem = copy.copy(planner), _BoundsOnly(backends.callback), planner.problem()
    if problem.is_coupled and problem.is_least_cost:
        rough.gap = gap
    response = rough.solve(None, planner.deadline.share(_PLAIN_SHARE), listener)
    if response.stop_reason == solve_pb2.STOP_REASON_TIME_LIMIT and not response.HasField("plan"):
        earlier, response = response, rough.solve(None, None, listener)
        planner.count_work(response.statistics, earlier.statistics)
    if rough.gap > planner.gap and response.gap > planner.gap:
        response.status = solve_pb2.STATUS_FEASIBLE
    return response


class _SafeSearch:
    def __init__(self, request: SolveRequest, planner: Planner, backends: Backends) -> None:
        self._fleet, self._problem = request.fleet, planner.problem()
        self._planner, self._backends, self._stop = planner, backends, planner.deadline
        self._test = SequentialTest(request.fleet, request.options.confidence_pct, backends)
        if (most := MAX_RUNS // self._test.samples) < len(request.fleet.plants):
            words = f"At this confidence a fleet may have up to {most:,} plants."
            raise InvalidRequestError([Problem("options.confidence_pct", words)])
        self._pricing = SafePricing(request.fleet, self._test, backends, self._stop)
        self._check = PlanCheck(request.fleet, self._test, backends, self._stop)

    def plain_may_be_safe(self) -> bool:
        """False if a short run rules out the planner's latest plan, or if the time is up."""
        plain, pool = self._planner.latest_plan, self._planner.pool
        with suppress(TimeoutError):
            self._pricing.offer({at: [c.schedule for c in pool.of(at)] for at in range(len(plain))})
            return not self._pricing.is_clearly_unsafe(plain)
        return False

    def make_safe(self, response: SolveResponse) -> None:
        """Replace the response's plain plan by a safe one, or by none. The bound stays."""
        problem, plain, confidence = self._problem, self._planner.latest_plan, response.confidence
        confidence.plain_plan.CopyFrom(response.plan)
        for field in ("plan", "gap", "changed_outages"):
            response.ClearField(field)
        bound = problem.in_own_units(response.bound) if response.HasField("bound") else -math.inf
        stages, finished = [self._stage(problem, bound)], False
        with suppress(TimeoutError), reporting(self._backends.callback, stages, self._simulate):
            self._search(stages, plain)
            finished = not stages[-1].plan  # a stop from here on must not hide the unsafe plants
            confidence.plain_risk.CopyFrom(self._check.risk(plain))
            finished = True
        if self._backends.callback.stopped() and not finished:
            response.stop_reason = solve_pb2.STOP_REASON_CANCELLED
        elif not finished:
            response.stop_reason = solve_pb2.STOP_REASON_TIME_LIMIT
        response.statistics.rounds += sum(stage.rounds for stage in stages)
        response.status = solve_pb2.STATUS_NO_PLAN
        if plan := stages[-1].plan:
            self._present(response, plan, bound)
        elif finished:
            response.stop_reason = solve_pb2.STOP_REASON_NOTHING_SAFE
            found = zip(self._fleet.plants, self._pricing.safe(), strict=True)
            confidence.unsafe_plants.extend(plant.plant for plant, safe in found if not safe)

    def _search(self, stages: list[SolveState], plain: Sequence[Column]) -> None:
        first = stages[0]
        if self.plain_may_be_safe() and not self._check.failing(plain):
            first.offer(plain)
            return
        SafeMaster(first, self._pricing, self._backends.solver, self._check.failing).run()
        if first.plan and not first.problem.is_least_cost:
            cheapest = self._stage(first.problem.cheapest_as_good_as(first.value), -math.inf)
            cheapest.offer(first.plan)
            stages.append(cheapest)
            SafeMaster(cheapest, self._pricing, self._backends.solver, self._check.failing).run()

    def _stage(self, problem: FleetProblem, bound: float) -> SolveState:
        state = SolveState(problem, self._planner.gap, self._stop)
        state.raise_bound(bound)
        return state

    def _present(self, response: SolveResponse, plan: Sequence[Column], bound: float) -> None:
        response.status, confidence = solve_pb2.STATUS_FEASIBLE, response.confidence
        response.plan.CopyFrom(self._simulate(plan, **self._planner.details))
        write_gap(response, self._problem, plan, bound, response.plan)
        confidence.risk.CopyFrom(self._check.risk(plan))
        safe, plain = (p.cost_usd + p.tail_usd for p in (response.plan, confidence.plain_plan))
        confidence.safety_cost_usd = safe - plain

    def _simulate(self, plan: Sequence[Column], **details: bool) -> Plan:
        return self._backends.simulate_plan(self._problem, plan, **details)
