"""The best plans that are barred from some work, by the cheapest means that settle each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from denox.api.convert.fleets import with_plants
from denox.optimizer.analyses.explanation.alternatives import WhatIf, take_turns
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.repricing import Repricing
from denox.optimizer.core.columns import Column, ColumnPool
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods.pricing.branching import Decision, subjects
from denox.optimizer.methods.pricing.subproblem import Subproblem, solve_subproblems
from denox.optimizer.what_if.obstacles.excluded_work import joint_obstacles, own_obstacles
from denox.optimizer.what_if.solves import Solves
from denox.rpc.deadline import Deadline
from denox.v1.solve_pb2 import STATUS_OPTIMAL

Bars = tuple[Decision, ...]  # all on one plant


def barred_what_ifs(
    baseline: Baseline, narrower: Mapping[Bars, Bars], deadline: Deadline
) -> dict[Bars, WhatIf]:
    """A what-if for each key and each value of `narrower`, which maps bars to a part of them.

    Every what-if gets its quick bound and plan before any gets a whole solve.
    """
    barring, what_ifs = _Barring(baseline, deadline), {}
    for bars in narrower.values():
        what_ifs[bars] = WhatIf(SolveState(baseline.problem, baseline.gap, deadline), bars)
        what_ifs[bars].state.raise_bound(baseline.bound)
    first = list(what_ifs.values())
    barring.begin(first, deadline.share(1 / 2))
    wider = {bars: what_ifs[part] for bars, part in narrower.items() if bars != part}
    for bars, looser in wider.items():
        what_ifs[bars] = WhatIf(SolveState(baseline.problem, baseline.gap, deadline), bars)
        _learn(what_ifs[bars], looser)
    barring.begin([what_ifs[bars] for bars in wider], deadline.share(2 / 3))
    barring.finish(first, deadline.share(1 / 2))
    for bars, looser in wider.items():
        _learn(what_ifs[bars], looser)
        if looser.is_settled and _keeps_to(looser.plan, bars):
            what_ifs[bars] = looser
    barring.finish(list(what_ifs.values()), deadline)
    return what_ifs


def _learn(what_if: WhatIf, looser: WhatIf) -> None:
    what_if.state.raise_bound(looser.state.bound)
    if (plan := looser.state.plan) and _keeps_to(plan, what_if.decisions):
        what_if.state.offer(plan)


def _keeps_to(plan: Sequence[Column] | None, bars: Bars) -> bool:
    barred = {bar.subject for bar in bars}
    return plan is not None and barred.isdisjoint(subjects(plan[bars[0].plant].schedule))


class _Barring:
    def __init__(self, baseline: Baseline, deadline: Deadline) -> None:
        self._baseline, self._deadline = baseline, deadline
        self._problem, self._backends = baseline.problem, baseline.backends
        self._fail_alone: set[Bars] = set()

    def begin(self, what_ifs: Sequence[WhatIf], deadline: Deadline) -> None:
        """The quick means, which search only the barred plant."""
        self._search_alone([w for w in what_ifs if w.state.status != STATUS_OPTIMAL], deadline)
        unsettled = [what_if for what_if in what_ifs if not what_if.state.gap_closed]
        if unsettled and len(self._problem.rows) and not self._problem.pooled_outages:
            self._repricing.work_on(unsettled, deadline)

    def finish(self, what_ifs: Sequence[WhatIf], deadline: Deadline) -> None:
        """A diagnosis or a whole solve for each that is still open."""
        failed = [w for w in what_ifs if w.decisions in self._fail_alone and not w.obstacles]
        found = own_obstacles([what_if.ask() for what_if in failed], self._backends, deadline)
        for what_if, obstacles in zip(failed, found, strict=True):
            what_if.obstacles = obstacles
        unsettled = [
            w for w in what_ifs if not w.is_settled and w.decisions not in self._fail_alone
        ]
        take_turns(unsettled, self._solve, deadline, self._baseline.seconds)

    @cached_property
    def _repricing(self) -> Repricing:
        return Repricing(self._baseline, self._deadline.share(1 / 4))

    @cached_property
    def _least(self) -> list[float]:
        """A bound for each plant."""
        problem = self._problem
        if self._baseline.is_exact_by_plant:
            return [problem.value([column]) for column in self._baseline.plan]
        asks = [Subproblem(problem.fleet, plant) for plant in range(problem.plants)]
        deadline = self._deadline.share(1 / 4)
        return [
            b.bound for b in solve_subproblems(asks, problem.objective, self._backends, deadline)
        ]

    def _search_alone(self, what_ifs: Sequence[WhatIf], deadline: Deadline) -> None:
        """This settles a what-if unless something that ties the plants together binds."""
        asks = [what_if.ask() for what_if in what_ifs]
        bests = solve_subproblems(asks, self._problem.objective, self._backends, deadline)
        for what_if, ask, (column, bound) in zip(what_ifs, asks, bests, strict=True):
            if column:
                self._baseline.pool.add(ask.plant, [column])
                what_if.state.offer(self._baseline.with_column(ask.plant, column))
            if bound == math.inf:
                self._fail_alone.add(what_if.decisions)
            else:
                bound += sum(self._least[: ask.plant]) + sum(self._least[ask.plant + 1 :])
            what_if.state.raise_bound(bound)

    def _solve(self, what_if: WhatIf, deadline: Deadline) -> None:
        what_if.solve(self._baseline, deadline)
        if what_if.has_no_plan and not what_if.obstacles:
            solves = Solves(self._backends, deadline, what_if.decisions)
            what_if.obstacles = joint_obstacles(self._problem.fleet, solves, self._baseline.pool)
        elif what_if.state.status == STATUS_OPTIMAL and not what_if.is_settled:
            self._cheapen(what_if, deadline)

    def _cheapen(self, what_if: WhatIf, deadline: Deadline) -> None:
        """Of the plans that are as good in removal or reactor potential, find the cheapest."""
        baseline, problem, plan = self._baseline, self._problem, what_if.plan or []
        plant, decisions, pool = what_if.decisions[0].plant, what_if.decisions, None
        if alone := baseline.is_exact_by_plant:
            fleet = with_plants(problem.fleet, [problem.fleet.plants[plant]])
            problem, plan, pool = replace(problem, fleet=fleet), [plan[plant]], ColumnPool(1)
            decisions = tuple(decision._replace(plant=0) for decision in decisions)
            pool.add(0, [*plan, *baseline.pool.of(plant)])
        as_good = problem.cheapest_as_good_as(problem.value(plan))
        state = SolveState(as_good, baseline.gap, deadline)
        state.offer(plan)
        baseline.solve(state, decisions, pool)
        plan = state.plan or plan
        what_if.cheaper = baseline.with_column(plant, plan[0]) if alone else plan
        what_if.is_cheapest = state.gap_closed
