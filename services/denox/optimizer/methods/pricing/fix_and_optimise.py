"""Better plans with pooled outages, by exchanging them a year or two at a time. Proves nothing.

Over a whole horizon a plant has so many timelines that its search gets lost among them. With all
but a few of its outages held, the search can list the good schedules of each timeline, and the
master picks those that fit together.
"""

from itertools import cycle

from denox.api.convert.pool import read_pool
from denox.optimizer.core.columns import as_list_by
from denox.optimizer.master.master import Duals, Master
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.node import Node

FEW_OUTAGES = 50  # with so few in the pool, the proof itself is quick
_SHARE_OF_TIME = 0.4
# Each sweep over the horizon: the days that are open at once, and how far its first lot is cut.
_SWEEPS = ((365, 0), (730, 0), (730, 365))
_LEAST_GAIN = 5e-4  # of the objective, for another sweep to follow
_ALLOWED_LOSS = 0.02  # of a plant's share of the objective: others may gain more than it loses
_LISTED, _MOST_NODES = 40, 300


def fix_and_optimise(node: Node) -> None:
    state = node.state
    if not state.plan or node.problem.pooled_outages <= FEW_OUTAGES:
        return
    days = [outage.first_day for outage in read_pool(node.problem.fleet).outages]
    turn = state.deadline.share(_SHARE_OF_TIME)
    for length, cut in cycle(_SWEEPS):
        before = state.value
        for first in range(days[0] - cut, days[-1] + 1, length):
            if node.done or turn.expired:
                return
            _exchange(node, {at for at, day in enumerate(days) if first <= day < first + length})
        if before - state.value <= _LEAST_GAIN * abs(before):
            return


def _exchange(node: Node, open_outages: set[int]) -> None:
    state, problem = node.state, node.problem
    plan = state.plan or []
    trial = node.trial(
        [
            Decision(plant, (outage,), True)
            for plant, column in enumerate(plan)
            for outage in column.schedule.timeline
            if outage not in open_outages
        ]
    )
    duals = Duals.zero(problem)
    ceilings = duals.values(problem, plan) + _ALLOWED_LOSS * abs(state.value) / problem.plants
    trial.search(
        duals, dict(enumerate(ceilings.tolist())), 1, _LISTED, as_list_by(problem.priced_figures)
    )
    if not node.done and all(columns := trial.columns()):
        Master(columns, state, node.backends.solver).solve_integer(_MOST_NODES)
