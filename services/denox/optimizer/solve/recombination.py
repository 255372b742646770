"""A quick plan from the schedules that are already known. It proves nothing."""

from itertools import islice, product

from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods.pricing.node import Node

_MOST_ROUNDINGS, _TABU_STEPS = 64, 200


def recombine(state: SolveState, backends: Backends, pool: ColumnPool) -> None:
    """Round the LP over the pool. With many rows that seldom fits, so a tabu search follows."""
    node = Node(state, backends, pool).trial()
    if not (state.problem.is_coupled and (relaxation := node.relax())):
        return
    for plan in islice(product(*relaxation.shares), _MOST_ROUNDINGS):
        state.offer([column for column, _ in plan])
    if state.problem.is_knapsack and relaxation.duals.with_objective and (master := node.master()):
        master.tabu_search(relaxation.duals, _TABU_STEPS)
