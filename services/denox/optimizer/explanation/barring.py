"""The best plans that are barred from some work, by the cheapest means that settle each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from denox.optimizer.columns import Column, ColumnPool
from denox.optimizer.diagnosis.barred import own_obstacles, shared_obstacles
from denox.optimizer.diagnosis.solves import Solves
from denox.optimizer.explanation.baseline import Baseline
from denox.optimizer.explanation.repricing import Repricing
from denox.optimizer.explanation.trial import Trial, take_turns
from denox.optimizer.methods.pricing.alone import Ask, search_alone
from denox.optimizer.methods.pricing.branching import Decision, subjects
from denox.optimizer.progress import Progress
from denox.serving.deadline import Deadline
from denox.v1.solve_pb2 import STATUS_OPTIMAL
from denox.wire.plants import with_plants

Bars = tuple[Decision, ...]  # all on one plant


def barred_trials(
    baseline: Baseline, narrower: Mapping[Bars, Bars], deadline: Deadline
) -> dict[Bars, Trial]:
    """A trial for each set of bars, and for the `narrower` set that is a part of it.

    Every trial gets its quick bound and plan before any gets a whole solve.
    """
    barring, trials = _Barring(baseline, deadline), {}
    for bars in narrower.values():
        trials[bars] = Trial(Progress(baseline.problem, baseline.gap, deadline), bars)
        trials[bars].progress.raise_bound(baseline.bound)
    first = list(trials.values())
    barring.begin(first, deadline.share(1 / 2))
    wider = {bars: trials[part] for bars, part in narrower.items() if bars != part}
    for bars, looser in wider.items():
        trials[bars] = Trial(Progress(baseline.problem, baseline.gap, deadline), bars)
        _learn(trials[bars], looser)
    barring.begin([trials[bars] for bars in wider], deadline.share(2 / 3))
    barring.finish(first, deadline.share(1 / 2))
    for bars, looser in wider.items():
        _learn(trials[bars], looser)
        if looser.is_settled and _keeps_to(looser.plan, bars):
            trials[bars] = looser
    barring.finish(list(trials.values()), deadline)
    return trials


def _learn(trial: Trial, looser: Trial) -> None:
    trial.progress.raise_bound(looser.progress.bound)
    if (plan := looser.progress.plan) and _keeps_to(plan, trial.decisions):
        trial.progress.offer(plan)


def _keeps_to(plan: Sequence[Column] | None, bars: Bars) -> bool:
    barred = {bar.subject for bar in bars}
    return plan is not None and barred.isdisjoint(subjects(plan[bars[0].plant].schedule))


class _Barring:
    def __init__(self, baseline: Baseline, deadline: Deadline) -> None:
        self._baseline, self._deadline = baseline, deadline
        self._problem, self._services = baseline.problem, baseline.services
        self._fail_alone: set[Bars] = set()

    def begin(self, trials: Sequence[Trial], deadline: Deadline) -> None:
        self._search_alone([t for t in trials if t.progress.status != STATUS_OPTIMAL], deadline)
        unsettled = [trial for trial in trials if not trial.progress.settled]
        if unsettled and len(self._problem.rows) and not self._problem.pooled_outages:
            self._repricing.work_on(unsettled, deadline)

    def finish(self, trials: Sequence[Trial], deadline: Deadline) -> None:
        failed = [t for t in trials if t.decisions in self._fail_alone and not t.obstacles]
        found = own_obstacles([trial.ask() for trial in failed], self._services, deadline)
        for trial, obstacles in zip(failed, found, strict=True):
            trial.obstacles = obstacles
        unsettled = [t for t in trials if not t.is_settled and t.decisions not in self._fail_alone]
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
        asks = [Ask(problem.fleet, plant) for plant in range(problem.plants)]
        deadline = self._deadline.share(1 / 4)
        return [b.bound for b in search_alone(asks, problem.objective, self._services, deadline)]

    def _search_alone(self, trials: Sequence[Trial], deadline: Deadline) -> None:
        """This settles a trial unless something that ties the plants together binds."""
        asks = [trial.ask() for trial in trials]
        bests = search_alone(asks, self._problem.objective, self._services, deadline)
        for trial, ask, (column, bound) in zip(trials, asks, bests, strict=True):
            if column:
                self._baseline.pool.add(ask.plant, [column])
                trial.progress.offer(self._baseline.with_column(ask.plant, column))
            if bound == math.inf:
                self._fail_alone.add(trial.decisions)
            else:
                bound += sum(self._least[: ask.plant]) + sum(self._least[ask.plant + 1 :])
            trial.progress.raise_bound(bound)

    def _solve(self, trial: Trial, deadline: Deadline) -> None:
        trial.solve(self._baseline, deadline)
        if trial.has_no_plan and not trial.obstacles:
            solves = Solves(self._services, deadline, trial.decisions)
            trial.obstacles = shared_obstacles(self._problem.fleet, solves, self._baseline.pool)
        elif trial.progress.status == STATUS_OPTIMAL and not trial.is_settled:
            self._cheapen(trial, deadline)

    def _cheapen(self, trial: Trial, deadline: Deadline) -> None:
        """Of the plans that are as good in removal or reactor potential, find the cheapest."""
        baseline, problem, plan = self._baseline, self._problem, trial.plan or []
        plant, decisions, pool = trial.decisions[0].plant, trial.decisions, None
        if alone := baseline.is_exact_by_plant:
            problem = replace(
                problem, fleet=with_plants(problem.fleet, [problem.fleet.plants[plant]])
            )
            plan, decisions, pool = (
                [plan[plant]],
                tuple(d._replace(plant=0) for d in decisions),
                ColumnPool(1),
            )
            pool.add(0, [*plan, *baseline.pool.of(plant)])
        progress = Progress(
            problem.cheapest_as_good_as(problem.value(plan)), baseline.gap, deadline
        )
        progress.offer(plan)
        baseline.solve(progress, decisions, pool)
        plan = progress.plan or plan
        trial.cheaper = baseline.with_column(plant, plan[0]) if alone else plan
        trial.is_cheapest = progress.settled
