"""A fix-and-optimise heuristic, which lets plants trade pooled outages a year or two at a time.

Over the whole horizon a plant has so many timelines that its search misses the good ones. With all
but a few of its outages fixed, the search can list the good schedules of each timeline, and the
master picks those that fit together.
"""

from itertools import cycle

from denox.api.convert.pool import read_pool
from denox.optimizer.master.duals import Duals
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.node import Node

FEW_OUTAGES = 50  # with no more than this in the pool, the exact search is quick enough
_SHARE_OF_TIME = 0.4
# For each sweep over the horizon: the days in one window, and by how many its windows start early.
_SWEEPS = ((365, 0), (730, 0), (730, 365))
_LEAST_GAIN = 5e-4  # the share of the objective that a sweep must gain for another to follow
# A plant may lose this much of its share of the objective, because others may gain more.
_ALLOWED_LOSS = 0.02
_LISTED, _MOST_NODES = 40, 300


def fix_and_optimise(node: Node, duals: Duals) -> None:
    """The lists are priced at `duals`, but for the outages: those are what the plants trade."""
    duals = duals._replace(outages=0 * duals.outages)
    state = node.state
    if not state.plan or node.problem.pooled_outages <= FEW_OUTAGES:
        return
    days = [outage.first_day for outage in read_pool(node.problem.fleet).outages]
    turn = state.deadline.share(_SHARE_OF_TIME)
    for length, shift in cycle(_SWEEPS):
        before = state.value
        for first in range(days[0] - shift, days[-1] + 1, length):
            if node.done or turn.expired:
                return
            _free(node, duals, {at for at, day in enumerate(days) if first <= day < first + length})
        if before - state.value <= _LEAST_GAIN * abs(before):
            return


def _free(node: Node, duals: Duals, outages: set[int]) -> None:
    """Optimise over the plans that keep the incumbent's timelines but for these outages."""
    problem, plan = node.problem, node.state.plan or []
    taken = ((plant, at) for plant, column in enumerate(plan) for at in column.schedule.timeline)
    trial = node.trial([Decision(plant, (at,), True) for plant, at in taken if at not in outages])
    loss = _ALLOWED_LOSS * abs(node.state.value) / problem.plants
    values = duals.values(problem, [[column] for column in plan])
    cutoffs = {plant: float(value[0]) + loss for plant, value in enumerate(values)}
    trial.search(duals, cutoffs, 1, _LISTED, problem.priced_figures)
    if not (master := trial.master()):
        return
    if problem.is_knapsack:
        next(master.branch(duals, _MOST_NODES), None)
    else:
        master.solve_integer(_MOST_NODES)
