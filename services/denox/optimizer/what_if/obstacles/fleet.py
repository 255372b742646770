"""The obstacles in the coupling limits.

These are rows of the master problem. Changing them leaves every schedule's figures as they were, so
all solves share one column pool. Only a rate is different: a schedule's share in its row is the
tons beyond those that it allows.
"""

from collections.abc import Iterator
from dataclasses import replace

from denox.api.convert.periods import read_periods
from denox.model.limits import PERIOD_LIMITS
from denox.model.periods import NOX_RATE, limited
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.what_if.limits import RelaxableLimit, coupling_limits
from denox.optimizer.what_if.obstacles.bisection import PRECISION, Bisection
from denox.optimizer.what_if.obstacles.proposals import proposal, unfinished
from denox.optimizer.what_if.solves import UndecidedError, VariantSolver, objective_for, period_use
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import Limit, Plan

_GAPS = (1e-2, 1e-4, 1e-6, 0.0)  # a limit that is far off, or easily met, needs no tight proof


class CouplingObstacles:
    """Yields the obstacles of a fleet that has a plan once its coupling limits are removed."""

    def __init__(self, fleet: Fleet, solver: VariantSolver, pool: ColumnPool) -> None:
        self._fleet, self._solver, self._pool = fleet, solver, pool
        self._whole = FleetProblem.of(fleet)
        self._restored = self._whole.without_rows(range(len(self._whole.rows)))  # so far
        # For each of the problem's first rows: its index in Fleet.periods, and its year's name.
        self._years = [
            (index, resource.period.name)
            for index, period in enumerate(fleet.periods)
            for resource in limited(read_periods([period], fleet.settings))
        ]

    def __iter__(self) -> Iterator[Obstacle]:
        for limit in coupling_limits(self._fleet):
            value, objective = limit.required, objective_for(limit.relaxation.figure, self._fleet)
            for obstacle in self._optimise(limit, objective) if objective else self._bisect(limit):
                value = obstacle.proposed
                yield obstacle
            self._restored = self._problem_with(limit, value)
            self._pool, self._fleet = self._pool_for(limit, value), self._restored.fleet

    def _optimise(self, limit: RelaxableLimit, objective: str) -> Iterator[Obstacle]:
        """Optimise the limit's figure, at ever smaller gaps until its best value is certain."""
        wanted = self._problem_with(limit, limit.required)
        for gap in _GAPS:
            plan, state = self._solver.optimise(self._restored, self._pool, objective, gap)
            if not (plan and state.plan):
                break
            if wanted.allows(state.plan):
                return
            best = getattr(plan, limit.relaxation.figure)
            error = abs(best * (state.value - state.bound) / (state.value or 1))
            if error <= min(PRECISION * abs(best - limit.required), 1e-4 * abs(best)):
                yield proposal(limit, "", best)
                return
        raise UndecidedError

    def _bisect(self, limit: RelaxableLimit) -> Iterator[Obstacle]:
        """A yearly period has one value for all years, so its best value is its worst year's.

        As an objective, one year's use would leave countless schedules tied. Bisection is quicker.
        """
        if self._plan(self._problem_with(limit, limit.required)):
            return
        whole, rows, bisection, unmet = self._whole, self._rows(limit), Bisection(limit), []

        def reached(plan: Plan | None, value: float) -> float:
            """A plan may use less of a period's limit than it was allowed."""
            use = period_use(plan) if plan and limit.period else None
            return min(value, max(use[row] for row in rows)) if use else value

        try:
            if limit.period and (plan := self._plan(self._restored)):
                bisection.feasible = reached(plan, bisection.feasible)
            for row in rows if limit.period else ():
                alone = self._restored.with_row(whole.rows[row], whole.limits[row])
                if len(rows) == 1 or not self._plan(alone):
                    unmet.append(self._years[row][1])
            for value in bisection:
                plan = self._solver.any_plan(
                    self._problem_with(limit, value), self._pool_for(limit, value)
                )
                bisection.record(reached(plan, value), plan)
        except UndecidedError:
            if limit.period:
                yield unfinished(limit, unmet, bisection)
            raise
        yield proposal(limit, "", bisection.feasible, unmet=unmet)

    def _problem_with(self, limit: RelaxableLimit, value: float) -> FleetProblem:
        """The problem with the limits restored so far, and with this one at this value."""
        problem, changed = self._restored, FleetProblem.of(limit.at(self._fleet, value))
        for row in self._rows(limit, changed):
            problem = problem.with_row(changed.rows[row], changed.limits[row], changed.kinds[row])
        return replace(problem, fleet=changed.fleet) if _is_rate(limit) else problem

    def _pool_for(self, limit: RelaxableLimit, value: float) -> ColumnPool:
        is_new = _is_rate(limit) and value != limit.required
        return ColumnPool(len(self._fleet.plants)) if is_new else self._pool

    def _rows(self, limit: RelaxableLimit, problem: FleetProblem | None = None) -> list[int]:
        kinds = map(Limit.Name, (problem or self._whole).kinds)
        rows = [row for row, kind in enumerate(kinds) if kind == limit.id]
        return [row for row in rows if not limit.period or self._years[row][0] == limit.row]

    def _plan(self, problem: FleetProblem) -> Plan | None:
        return self._solver.any_plan(problem, self._pool)


def _is_rate(limit: RelaxableLimit) -> bool:
    return limit.id == PERIOD_LIMITS[NOX_RATE].id
