"""Gives a plan and a bound to a solve that was stopped before its enumeration ended."""

import copy

import numpy as np

from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column, values_of
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.master import Master
from denox.v1.generator_pb2 import PlantSearch

_GRACE_SECONDS = 0.5  # allowed past the time limit, once for the plan and once for the bound


def finish_early(
    state: SolveState, backends: Backends, columns: list[list[Column]], unlisted: list[int]
) -> None:
    """The bound is the sum of the plants' own optima, so it ignores all coupling constraints."""
    fleet, prices = state.problem.fleet, state.problem.objective
    values = [values_of(some, prices) for some in columns]
    bounds = np.array([some.min(initial=np.inf) for some in values])
    state.offer_lowest(columns, values)
    if unlisted and all(columns):
        overtime = copy.copy(state)
        overtime.deadline = backends.deadline.within(_GRACE_SECONDS)
        Master(columns, overtime, backends.solver).solve_integer()
        state.plan, state.value, state.cuts = overtime.plan, overtime.value, overtime.cuts
    if unlisted:
        # One quick search gives their bounds. Its schedules are not used: the plan is sgo's own.
        searches = [PlantSearch(plant=plant, effort=1) for plant in unlisted]
        known, stop = [columns[at] for at in unlisted], backends.deadline.within(_GRACE_SECONDS)
        results = backends.search_columns(fleet, searches, prices, stop, known=known)
        bounds[unlisted] = [result.bound for result in results]
    state.raise_bound(np.inf if bounds.max() == np.inf else float(bounds.sum()))
