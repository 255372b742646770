"""The fleet's obstacles. Its limits come back one by one, each as far as it can.

They are rows of one problem, so a schedule keeps its figures and one column pool serves all.
"""

from collections.abc import Iterator
from functools import partial

from denox.api.convert.periods import read_periods
from denox.api.convert.pool import is_pooled
from denox.model.arrays import Floats
from denox.model.periods import limited
from denox.optimizer.core.columns import FIGURES, Column, ColumnPool, figures_of, weights_of
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.what_if.limits import Lever, fleet_levers
from denox.optimizer.what_if.obstacles.bisection import Halving
from denox.optimizer.what_if.obstacles.proposals import PRECISION, proposal, unfinished
from denox.optimizer.what_if.plant_queries import UndecidedError
from denox.optimizer.what_if.solves import Solves
from denox.optimizer.what_if.variants import set_to
from denox.v1 import plan_pb2
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet

_GAPS = (1e-2, 1e-4, 1e-6, 0.0)  # a limit that is far off, or easily met, needs no close proof
_FIGURES = {
    plan_pb2.LIMIT_GENERATION: "generation_mwh",
    plan_pb2.LIMIT_FLEET_REMOVAL: "nox_removed_tons",
    plan_pb2.LIMIT_FLEET_BUDGET: "cost_usd",
}


def fleet_obstacles(fleet: Fleet, solves: Solves, pool: ColumnPool) -> Iterator[Obstacle]:
    """Without its own limits the fleet must have a plan."""
    put_back = _LimitsPutBack(fleet, solves, pool)
    for lever in fleet_levers(fleet):
        value = lever.required
        obstacles = put_back.of_setting if lever.row is None else put_back.of_period
        for obstacle in obstacles(lever):
            value = obstacle.proposed
            yield obstacle
        put_back.problem = put_back.within(lever, value)


class _LimitsPutBack:
    """Finds the obstacle in one more limit. `problem` has those that are back so far."""

    def __init__(self, fleet: Fleet, solves: Solves, pool: ColumnPool) -> None:
        self._fleet, self._solves, self._pool = fleet, solves, pool
        self._whole = FleetProblem.of(fleet)
        self.problem = self._whole.without_rows(range(len(self._whole.rows)))
        self._resources = [
            (row, resource)
            for row, period in enumerate(fleet.periods)
            for resource in limited(read_periods([period], fleet.settings))
        ]

    def within(self, lever: Lever, value: float) -> FleetProblem:
        """The problem with this limit back too, at this value."""
        problem, whole = self.problem, FleetProblem.of(set_to(self._fleet, lever, value))
        for row in self._rows(lever, whole):
            problem = problem.with_row(whole.rows[row], whole.limits[row], lever.limit)
        return problem

    def of_setting(self, lever: Lever) -> Iterator[Obstacle]:
        # Pooled plants take in more NOx on some timelines, so the most tons is not the most share.
        if lever.limit == plan_pb2.LIMIT_FLEET_REMOVAL and is_pooled(self._fleet):
            if not self._plan(lever, lever.required):
                yield proposal(lever, "", Halving(lever).run(partial(self._plan, lever)))
            return
        within = self.within(lever, lever.required)
        if (best := self._best(lever, weights_of(_FIGURES[lever.limit]), within)) is not None:
            yield proposal(lever, "", best)

    def of_period(self, lever: Lever) -> Iterator[Obstacle]:
        """A yearly row has one figure for all years, so its best is that of the worst year.

        It is found by trying. As an objective, one year's work leaves countless schedules tied.
        """
        if self._plan(lever, lever.required):
            return
        whole, rows = self._whole, self._rows(lever, self._whole)
        halving, unmet = Halving(lever), []

        def worst(plan: list[Column]) -> float:
            return float(whole.used(plan)[rows].max())

        try:
            if plan := self._solves.plan_within(self.problem, self._pool):
                halving.record(worst(plan), is_met=True)
            for row in rows:
                alone = self.problem.with_row(whole.rows[row], whole.limits[row])
                if len(rows) == 1 or not self._solves.plan_within(alone, self._pool):
                    unmet.append(self._resources[row][1].period.name)
            for value in halving:
                plan = self._plan(lever, value)
                halving.record(min(value, worst(plan)) if plan else value, is_met=bool(plan))
        except UndecidedError:
            yield unfinished(lever, unmet, halving.missed, halving.met)
            raise
        yield proposal(lever, "", halving.met, unmet=unmet)

    def _rows(self, lever: Lever, whole: FleetProblem) -> list[int]:
        rows = [row for row, kind in enumerate(whole.kinds) if kind == lever.limit]
        return [row for row in rows if lever.row is None or self._resources[row][0] == lever.row]

    def _plan(self, lever: Lever, value: float) -> list[Column] | None:
        return self._solves.plan_within(self.within(lever, value), self._pool)

    def _best(self, lever: Lever, objective: Floats, within: FleetProblem) -> float | None:
        """The best figure in the limit's units; None if some plan is `within` it."""
        for gap in _GAPS:
            state = self._solves.best(self.problem, objective, gap, self._pool)
            if not state.plan:
                break
            if within.allows(state.plan):
                return None
            scale = 1.0 if lever.is_eased_upward else -1.0
            if lever.limit == plan_pb2.LIMIT_FLEET_REMOVAL:
                scale *= 100 / figures_of(state.plan)[:, FIGURES.index("nox_inlet_tons")].sum()
            best, bound = scale * state.value, scale * state.bound
            slack = min(PRECISION * abs(best - lever.required), 1e-4 * abs(best))
            if abs(best - bound) <= slack:
                return best
        raise UndecidedError
