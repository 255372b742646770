"""Finds a first plan, or proves that there is none, where only the LP is known to be feasible.

A dearer schedule removes more NOx, so few dominate each other while cost counts, and without an
incumbent nothing limits the window of reduced costs. Here the objective is instead the rows' use,
weighted by their duals (a surrogate constraint). No plan uses more than the weighted limits, so
those are a cutoff, and a bound that reaches it proves that there is no plan.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.state import DEFAULT_GAP, SolveState
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.column_generation import PricingResult
from denox.optimizer.methods.pricing.node import Node

Explore = Callable[[SolveState, Backends, ColumnPool, tuple[Decision, ...]], Iterator[None]]

_MARGIN = 1e-6  # relative, so that a plan which just meets every limit is below the cutoff


def settle_feasibility(node: Node, priced: PricingResult, explore: Explore) -> Iterator[None]:
    """Give the solve a plan, or the node an infinite bound, unless time runs out."""
    state, problem, weights = node.state, node.problem, priced.duals.rows
    if node.done or state.value < math.inf or not (priced.duals.with_objective and weights.any()):
        return
    if replace(problem, objective=problem.rows.sum(axis=0)).is_least_cost:
        return  # a row is on the cost, which would still count
    cutoff = float(weights @ problem.limits) + _MARGIN * priced.size
    surrogate = replace(problem, objective=weights @ problem.rows)
    inner = SolveState(surrogate, DEFAULT_GAP, state.deadline, cutoff)
    for _ in explore(inner, node.backends, node.pool, node.decisions):
        if inner.plan:
            break
        yield
    state.rounds += inner.rounds
    if inner.plan:
        state.offer(inner.plan)
    elif inner.gap_closed:
        node.raise_bound(math.inf)
