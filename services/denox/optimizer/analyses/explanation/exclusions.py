"""The best plans that exclude some work, each found by the cheapest method that proves it.

In rising order of effort: a search of the one plant, a search of it at the baseline's dual prices,
and a solve of the whole fleet.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from denox.api.convert.fleets import with_plants
from denox.optimizer.analyses.explanation.alternatives import WhatIf, round_robin
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.repricing import Repricing
from denox.optimizer.core.columns import Column, ColumnPool
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods.pricing.branching import Decision, subjects
from denox.optimizer.methods.pricing.subproblem import Subproblem, solve_subproblems
from denox.optimizer.what_if.obstacles.excluded_work import joint_obstacles, own_obstacles
from denox.optimizer.what_if.solves import VariantSolver
from denox.rpc.deadline import Deadline
from denox.v1.solve_pb2 import STATUS_INFEASIBLE, STATUS_OPTIMAL

Exclusions = tuple[Decision, ...]  # all on one plant


def solve_with_exclusions(
    baseline: Baseline, weaker: Mapping[Exclusions, Sequence[Exclusions]], deadline: Deadline
) -> dict[Exclusions, WhatIf]:
    """A what-if for each key of `weaker`, and for each of its values, which exclude no more.

    A weaker one is a relaxation, so it is solved first and passes on its bound and perhaps its
    plan. Every what-if gets its quick bound and plan before any gets a solve of the whole fleet.
    """

    def new(excluded: Exclusions) -> WhatIf:
        return WhatIf(SolveState(baseline.problem, baseline.gap, deadline), excluded)

    pairs = [(whole, part) for whole, parts in weaker.items() for part in parts if part != whole]
    solver, first = _Solver(baseline, deadline), {part: new(part) for _, part in pairs}
    for what_if in first.values():
        what_if.state.raise_bound(baseline.bound)
    solver.search_plants([*first.values()], deadline.share(1 / 2))
    later = {whole: new(whole) for whole in weaker}
    for whole, part in pairs:
        _inherit(later[whole], first[part])
    solver.search_plants([*later.values()], deadline.share(2 / 3))
    solver.finish([*first.values()], deadline.share(1 / 2))
    what_ifs = first | later
    for whole, part in pairs:
        _inherit(later[whole], relaxation := first[part])
        pooled = relaxation.state.problem.pooled_outages
        if relaxation.is_answered and _respects(relaxation.plan, whole, pooled):
            what_ifs[whole] = relaxation
    solver.finish([*what_ifs.values()], deadline)
    return what_ifs


def _inherit(what_if: WhatIf, relaxation: WhatIf) -> None:
    what_if.state.raise_bound(relaxation.state.bound)
    pooled = what_if.state.problem.pooled_outages
    if (plan := relaxation.state.plan) and _respects(plan, what_if.decisions, pooled):
        what_if.state.offer(plan)


def _respects(plan: Sequence[Column] | None, excluded: Exclusions, pooled: int) -> bool:
    work = {decision.subject for decision in excluded}
    return plan is not None and work.isdisjoint(subjects(plan[excluded[0].plant].schedule, pooled))


class _Solver:
    def __init__(self, baseline: Baseline, deadline: Deadline) -> None:
        self._baseline, self._deadline = baseline, deadline
        self._problem, self._backends = baseline.problem, baseline.backends
        self._infeasible_alone: set[WhatIf] = set()

    def search_plants(self, what_ifs: Sequence[WhatIf], deadline: Deadline) -> None:
        """Search only the plant concerned, which is a proof unless a coupling limit binds."""
        baseline, problem = self._baseline, self._problem
        open_ = [what_if for what_if in what_ifs if what_if.state.status != STATUS_OPTIMAL]
        asked = [what_if.subproblem for what_if in open_]
        results = solve_subproblems(asked, problem.objective, self._backends, deadline)
        for what_if, (column, bound) in zip(open_, results, strict=True):
            plant = what_if.decisions[0].plant
            if column:
                baseline.pool.add(plant, [column])
                what_if.state.offer(baseline.with_column(plant, column))
            if bound == math.inf:
                self._infeasible_alone.add(what_if)
            else:
                bound += sum(self._plant_bounds[:plant]) + sum(self._plant_bounds[plant + 1 :])
            what_if.state.raise_bound(bound)
        open_ = [what_if for what_if in open_ if not what_if.state.gap_closed]
        if open_ and len(problem.rows) and not problem.pooled_outages:
            self._repricing.solve(open_, deadline)

    def finish(self, what_ifs: Sequence[WhatIf], deadline: Deadline) -> None:
        """Diagnose the plants that have no schedule, and solve the fleet for the other what-ifs."""
        infeasible = [w for w in what_ifs if w in self._infeasible_alone and not w.obstacles]
        asked, solver = [w.subproblem for w in infeasible], VariantSolver(self._backends, deadline)
        for what_if, obstacles in zip(infeasible, own_obstacles(asked, solver), strict=True):
            what_if.obstacles = obstacles
        open_ = [w for w in what_ifs if not w.is_answered and w not in self._infeasible_alone]
        round_robin(open_, self._solve_fleet, deadline, self._baseline.seconds)

    @cached_property
    def _repricing(self) -> Repricing:
        return Repricing(self._baseline, self._deadline.share(1 / 4))

    @cached_property
    def _plant_bounds(self) -> list[float]:
        """A lower bound on each plant's value, with nothing excluded."""
        problem, deadline = self._problem, self._deadline.share(1 / 4)
        if self._baseline.is_exact_by_plant:
            return [problem.value([column]) for column in self._baseline.plan]
        asked = [Subproblem(problem.fleet, plant) for plant in range(problem.plants)]
        results = solve_subproblems(asked, problem.objective, self._backends, deadline)
        return [result.bound for result in results]

    def _solve_fleet(self, what_if: WhatIf, deadline: Deadline) -> None:
        what_if.solve(self._baseline, deadline)
        if what_if.is_answered:
            return
        if what_if.state.status == STATUS_INFEASIBLE:
            solver = VariantSolver(self._backends, deadline, what_if.decisions)
            what_if.obstacles = joint_obstacles(self._problem.fleet, solver, self._baseline.pool)
        elif what_if.state.status == STATUS_OPTIMAL:
            self._break_tie(what_if, deadline)

    def _break_tie(self, what_if: WhatIf, deadline: Deadline) -> None:
        """Of the plans that are as good in removal or reactor potential, find the cheapest."""
        baseline, problem, plan = self._baseline, self._problem, what_if.plan or []
        plant, decisions, pool = what_if.decisions[0].plant, what_if.decisions, None
        if alone := baseline.is_exact_by_plant:  # then the other plants keep their schedules
            fleet = with_plants(problem.fleet, [problem.fleet.plants[plant]])
            problem, plan, pool = replace(problem, fleet=fleet), [plan[plant]], ColumnPool(1)
            decisions = tuple(decision._replace(plant=0) for decision in decisions)
            pool.add(0, [*plan, *baseline.pool.of(plant)])
        state = SolveState(problem.cheapest_as_good_as(problem.value(plan)), baseline.gap, deadline)
        state.offer(plan)
        baseline.solve(state, decisions, pool)
        plan = state.plan or plan
        what_if.cheaper = baseline.with_column(plant, plan[0]) if alone else plan
        what_if.is_cheapest = state.gap_closed
