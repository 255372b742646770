"""Runs solves of one fleet, each from its options to its response. They share one column pool."""

import copy
import math
import time
from functools import partial

from denox.api.convert.pool import is_pooled
from denox.api.convert.stock import has_stock
from denox.optimizer import methods
from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.probes import check_probes
from denox.optimizer.backends.statistics import add_statistics
from denox.optimizer.core.callback import SolveCallback
from denox.optimizer.core.checks import EVENT_SIMULATOR
from denox.optimizer.core.columns import FIGURES, Column, ColumnPool
from denox.optimizer.core.plans import columns_of, with_schedules
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import DEFAULT_GAP, SolveState, write_gap
from denox.optimizer.solve.continuation import score_given_plan
from denox.optimizer.solve.reporter import reporting
from denox.optimizer.solve.scope import proof_scope
from denox.optimizer.solve.simulated_plans import SimulatedPlans
from denox.rpc.deadline import Deadline
from denox.rpc.telemetry import metrics
from denox.v1 import solve_pb2
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveOptions, SolveResponse, Statistics

_OVERTIME_SECONDS = 0.5  # by which the work after the last search may overrun the time limit
# That work, as a multiple of one simulation: the last plan is simulated and scored, and the plants
# that were not searched are bounded.
_CLOSING_SIMULATIONS = 1.5


class Planner:
    def __init__(
        self, fleet: Fleet, options: SolveOptions, backends: Backends, **details: bool
    ) -> None:
        """`details` are the `trace` and `events` of Simulate, for the plans of the response."""
        self._fleet, self._options, self.backends, self.details = fleet, options, backends, details
        self._method = options.method or solve_pb2.METHOD_PRICING
        self.method_name = solve_pb2.Method.Name(self._method).removeprefix("METHOD_").lower()
        self.gap = options.gap if options.HasField("gap") else DEFAULT_GAP
        self.deadline = backends.limit_time(options.time_limit_seconds or None)
        methods.check(self._method, fleet, backends)
        began = time.monotonic()
        limit = options.time_limit_seconds
        stop = self.deadline.within(limit / 3 or None)
        self.current_plan = score_given_plan(fleet, backends, stop, **details)
        backends.callback.scored_current_plan(self.current_plan)
        if limit:  # for a large fleet, the work after the last search takes seconds
            spare = _CLOSING_SIMULATIONS * backends.last_simulation_seconds - _OVERTIME_SECONDS
            self.deadline = self.deadline.within(began + limit - max(0, spare) - time.monotonic())
        # With the current plan in the pool, a solve that stops early is never worse than it.
        self.pool, plan = ColumnPool(len(fleet.plants)), columns_of(self.current_plan, fleet)
        # Only batch scoring gives a column's other figures, and its moves of sets.
        if self.current_plan.violations and self.deadline.expired:
            plan = {}  # it is no answer, and there is no time to build on it
        elif FleetProblem.of(fleet).width > len(FIGURES) or has_stock(fleet):
            current = {plant: [column.schedule] for plant, column in plan.items()}
            scored = backends.feasible_columns(fleet, current, vouched_by=EVENT_SIMULATOR)
            plan = {plant: columns[0] for plant, columns in scored.items() if columns}
        for plant, column in plan.items():
            self.pool.add(plant, [column])
        self._plans = [list(plan.values())] if len(plan) == len(fleet.plants) else []
        self._simulated = SimulatedPlans(backends, details)
        if self._plans:
            self._simulated.add_current(self._plans[0], self.current_plan)
        self._first_bounds: dict[bytes, float] = {}  # by the objective
        check_probes(fleet, backends, self.deadline)

    def solve(
        self,
        variant: Fleet | None = None,
        deadline: Deadline | None = None,
        listener: SolveCallback | None = None,
        *,
        until_plan: bool = False,
    ) -> SolveResponse:
        """Solve the fleet, or a `variant` that differs only in its objective and fleet-wide limits.

        `listener` gets the progress reports instead of the backends' callback. The response leaves
        out the current plan, and its statistics cover the work since the last solve. With
        `until_plan` it goes on past `deadline`, within the time limit, until it has a plan.
        """
        problem = self.problem(variant)
        solver = self._options.solver
        cutoff = problem.in_own_units(solver.cutoff) if solver.HasField("cutoff") else math.inf
        stages: list[SolveState] = []
        simulate = partial(self.backends.simulate_plan, problem)
        with reporting(listener or self.backends.callback, stages, simulate):
            best = self._state(problem, cutoff, deadline or self.deadline)
            if until_plan and not best.plan:
                turn, cancelled = best.deadline, self.deadline.cancelled
                best.deadline = Deadline(
                    self.deadline.at, lambda: cancelled() or (bool(best.plan) and turn.expired)
                )
            self._run(stages, best)
            self._ensure_bound(best)
            if best.plan and not problem.is_least_cost:
                as_good = problem.cheapest_as_good_as(best.value)
                self._run(stages, self._state(as_good, math.inf, best.deadline))
        response = self._response(stages)
        metrics.record_solve(
            self.method_name,
            solve_pb2.Status.Name(response.status).removeprefix("STATUS_").lower(),
            response.statistics,
            response.gap if response.HasField("gap") else None,
        )
        return response

    def draft(self, variant: Fleet, deadline: Deadline) -> Plan | None:
        """A plan for the variant from the schedules that earlier solves found, with no search.

        Returns None unless it is better than all of their plans.
        """
        from denox.optimizer.solve.recombination import recombine

        state = self._state(self.problem(variant), math.inf, deadline)
        known = state.plan
        recombine(state, self.backends, self.pool)
        if not state.plan or state.plan is known:
            return None
        self._plans.append(state.plan)
        return self._simulated.of(state.problem, state.plan)

    def count_work(self, total: Statistics, work: Statistics) -> None:
        """Record work that was done outside any solve, and add it to `total`."""
        metrics.record_work(self.method_name, work)
        add_statistics(total, work)

    def problem(self, variant: Fleet | None = None) -> FleetProblem:
        return FleetProblem.of(self._with_generation(variant or self._fleet))

    @property
    def latest_plan(self) -> list[Column]:
        """The plan of the last solve that found one."""
        return self._plans[-1]

    def _with_generation(self, fleet: Fleet) -> Fleet:
        """With pooled outages, require the current plan's generation unless a minimum is given.

        A plant that is down buys no ammonia, so it would otherwise seek out long outages.
        """
        if not is_pooled(fleet) or fleet.settings.HasField("min_generation_mwh"):
            return fleet
        limited = copy.deepcopy(fleet)
        limited.settings.min_generation_mwh = max(0.0, self.current_plan.generation_mwh)
        return limited

    def _run(self, stages: list[SolveState], state: SolveState) -> None:
        stages.append(state)
        methods.load(self._method)(state, self.backends, self.pool)
        if state.plan:
            self._plans.append(state.plan)

    def _state(self, problem: FleetProblem, cutoff: float, deadline: Deadline) -> SolveState:
        state = SolveState(problem, self.gap, deadline, cutoff)
        for plan in self._plans:
            state.offer(plan)
        return state

    def _ensure_bound(self, state: SolveState) -> None:
        """Bound a solve that stopped before it had priced the objective at every plant.

        Without the rows each plant can only do better, so the sum of their own bounds holds.
        """
        problem = state.problem
        if state.gap_closed or not state.deadline.expired:
            return
        # A group of plants that was never searched counts as 0 in the sum of the groups' bounds.
        in_groups = problem.is_coupled and problem.linked_groups()[1:]
        if state.shown_bound > -math.inf and not in_groups:
            return
        if (key := problem.objective.tobytes()) not in self._first_bounds:
            bounds = self.backends.bounds_without_search(problem.fleet, problem.objective)
            self._first_bounds[key] = sum(bounds)
        state.raise_bound(self._first_bounds[key])

    def _response(self, stages: list[SolveState]) -> SolveResponse:
        """The first stage has the proof. A second one has the cheapest plan that is as good."""
        first, last, problem = stages[0], stages[-1], stages[0].problem
        response = SolveResponse(status=first.status, stop_reason=self._stop_reason(stages))
        response.scope.CopyFrom(proof_scope(problem.fleet))
        plan, backends = None if first.infeasible_plan else last.plan, self.backends
        if plan:
            reuse = not first.gap_closed  # a proof always gets its own cross-check
            response.plan.CopyFrom(self._simulated.of(problem, plan, reuse=reuse))
        elif first.infeasible_plan:
            planned = with_schedules(problem.fleet, first.infeasible_plan)
            response.plan.CopyFrom(backends.simulate(planned, **self.details))
        write_gap(response, problem, plan, first.shown_bound, response.plan)
        response.statistics.CopyFrom(self.backends.take_statistics())
        response.statistics.rounds = sum(stage.rounds for stage in stages)
        response.statistics.cuts = sum(stage.cuts for stage in stages)
        return response

    def _stop_reason(self, stages: list[SolveState]) -> solve_pb2.StopReason:
        if all(stage.gap_closed or stage.finished for stage in stages):
            return solve_pb2.STOP_REASON_FINISHED
        if self.backends.callback.stopped():
            return solve_pb2.STOP_REASON_CANCELLED
        if stages[-1].deadline.expired:
            return solve_pb2.STOP_REASON_TIME_LIMIT
        if self.backends.solver.met_limit:
            return solve_pb2.STOP_REASON_SOLVER_LIMIT
        return solve_pb2.STOP_REASON_SEARCH_LIMIT
