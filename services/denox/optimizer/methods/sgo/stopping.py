"""A plan and a bound for a solve that a limit has cut short."""

import copy

import numpy as np

from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column, as_prices, figures_of
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.master import Master
from denox.v1.generator_pb2 import PlantSearch, SearchRequest

_GRACE_SECONDS = 0.5  # past the time limit: once for the plan, and once for the bound


def finish_early(
    state: SolveState, backends: Backends, columns: list[list[Column]], unlisted: list[int]
) -> None:
    """The bound is the sum of each plant's best, so it leaves out all that ties them together."""
    problem = state.problem
    values = [figures_of(some, problem.width) @ problem.objective for some in columns]
    least = np.array([some.min(initial=np.inf) for some in values])
    if all(columns):
        state.offer([some[v.argmin()] for some, v in zip(columns, values, strict=True)])
    if unlisted:
        if all(columns):
            _choose_in_overtime(state, backends, columns)
        least[unlisted] = _least_values(state, backends, unlisted)
    state.raise_bound(np.inf if least.max() == np.inf else float(least.sum()))


def _choose_in_overtime(state: SolveState, backends: Backends, columns: list[list[Column]]) -> None:
    overtime = copy.copy(state)
    overtime.deadline = backends.deadline.within(_GRACE_SECONDS)
    Master(columns, overtime, backends.solver).solve_integer()
    state.cuts = overtime.cuts
    if overtime.plan:
        state.offer(overtime.plan)


def _least_values(state: SolveState, backends: Backends, plants: list[int]) -> list[float]:
    """From one quick search. Its schedules are not used: the plan is the enumeration's own."""
    problem = state.problem
    results = backends.search(
        problem.fleet,
        [PlantSearch(plant=plant, effort=1) for plant in plants],
        SearchRequest(prices=as_prices(problem.objective), max_schedules=1),
        backends.deadline.within(_GRACE_SECONDS),
    )
    return [min([result.proven_below, *result.values]) for result in results]
