"""A plan and a bound for a solve that a limit has cut short."""

import copy

import numpy as np

from denox.optimizer.backends.backends import Services
from denox.optimizer.core.columns import Column, as_prices, figures_of
from denox.optimizer.core.state import Progress
from denox.optimizer.master.master import Master
from denox.v1.generator_pb2 import PlantSearch, SearchRequest

_GRACE_SECONDS = 0.5  # past the time limit: once for the plan, and once for the bound


def settle_early(
    progress: Progress, services: Services, columns: list[list[Column]], unlisted: list[int]
) -> None:
    """The bound is the sum of each plant's best, so it leaves out all that ties them together."""
    problem = progress.problem
    values = [figures_of(some, problem.width) @ problem.objective for some in columns]
    least = np.array([some.min(initial=np.inf) for some in values])
    if all(columns):
        progress.offer([some[v.argmin()] for some, v in zip(columns, values, strict=True)])
    if unlisted:
        if all(columns):
            _choose_in_overtime(progress, services, columns)
        least[unlisted] = _least_values(progress, services, unlisted)
    progress.raise_bound(np.inf if least.max() == np.inf else float(least.sum()))


def _choose_in_overtime(
    progress: Progress, services: Services, columns: list[list[Column]]
) -> None:
    overtime = copy.copy(progress)
    overtime.deadline = services.deadline.within(_GRACE_SECONDS)
    Master(columns, overtime, services.solver).choose()
    progress.cuts = overtime.cuts
    if overtime.plan:
        progress.offer(overtime.plan)


def _least_values(progress: Progress, services: Services, plants: list[int]) -> list[float]:
    """From one quick search. Its schedules are not used: the plan is the enumeration's own."""
    problem = progress.problem
    results = services.search(
        problem.fleet,
        [PlantSearch(plant=plant, effort=1) for plant in plants],
        SearchRequest(prices=as_prices(problem.objective), max_schedules=1),
        services.deadline.within(_GRACE_SECONDS),
    )
    return [min([result.proven_below, *result.values]) for result in results]
