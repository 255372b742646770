"""The branch-and-price tree. Most solves end at its root."""

import heapq
import math
from collections.abc import Generator, Iterator
from itertools import count, islice
from typing import NamedTuple

from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.duals import Duals
from denox.optimizer.methods.pricing.branching import Decision, split
from denox.optimizer.methods.pricing.column_enumeration import closing_steps
from denox.optimizer.methods.pricing.column_generation import generate_columns
from denox.optimizer.methods.pricing.coordinate_descent import descend
from denox.optimizer.methods.pricing.diving import dive, keep_own_outages
from denox.optimizer.methods.pricing.feasibility import settle_feasibility
from denox.optimizer.methods.pricing.fix_and_optimise import fix_and_optimise
from denox.optimizer.methods.pricing.node import Node
from denox.optimizer.methods.pricing.warm_up import warm_up

STEPS_FOR_A_FIRST_PLAN = 6  # of column enumeration, before the search for one sets cost aside


class _Open(NamedTuple):
    """A node that waits in the heap."""

    bound: float
    order: int
    decisions: tuple[Decision, ...] = ()
    duals: Duals | None = None  # the best duals of its parent


def explore(
    state: SolveState, backends: Backends, pool: ColumnPool, given: tuple[Decision, ...] = ()
) -> Iterator[None]:
    """Explore the node with the lowest bound, until no node can hold a better plan.

    Until there is a plan, explore the deepest node instead. In either order, the solve's bound is
    the lowest of all nodes. Only plans that keep to the `given` decisions count. It yields between
    steps, so that other trees can take their turns.
    """
    order, whole = count(), Node(state, backends, pool)
    open_ = [_Open(state.bound, next(order), given)]
    closed = math.inf  # the lowest bound of the nodes that need no more work
    while open_ and not state.gap_closed:
        bound, _, decisions, duals = heapq.heappop(open_) if state.plan else pop_deepest(open_)
        node = whole.narrowed(decisions, bound, min(closed, open_[0].bound if open_ else math.inf))
        branches, duals = yield from _explore(node, duals, is_root=decisions == given)
        for branch in branches:
            heapq.heappush(open_, _Open(node.bound, next(order), (*decisions, branch), duals))
        if not branches:
            closed = min(closed, node.bound)
        if state.done:
            return
        yield


def pop_deepest(open_: list[_Open]) -> _Open:
    """Take the deepest node out of the heap. A first plan is likeliest deep in the tree."""
    node = max(open_, key=lambda node: (len(node.decisions), -node.order))
    open_[:] = [other for other in open_ if other is not node]
    heapq.heapify(open_)
    return node


def _explore(
    node: Node, start: Duals | None, *, is_root: bool
) -> Generator[None, None, tuple[tuple[Decision, ...], Duals | None]]:
    """Raise the node's bound as far as possible. Returns its branches, and its best duals."""
    pooled_root = is_root and node.problem.pooled_outages
    if pooled_root:
        fix_and_optimise(node, keep_own_outages(node))
    # The descent keeps to no other rows, and with any its plans seldom do.
    stock_root = is_root and node.problem.stock.row_count and not len(node.problem.rows)
    if stock_root:
        descend(node, Duals.zero(node.problem))
        yield
    if is_root and node.problem.is_knapsack and not pooled_root:
        start = warm_up(node)
        yield
    priced, relaxation = generate_columns(node, start)
    if node.done or not relaxation:
        return (), None
    branches = split(relaxation, node.problem.pooled_outages)
    if pooled_root and branches and priced.duals.with_objective:
        dive(node, priced.duals, relaxation)
        fix_and_optimise(node, priced.duals)
    if stock_root and branches and priced.duals.with_objective:
        descend(node, priced.duals)
        yield
    steps = closing_steps(node, priced, can_branch=bool(branches))
    if is_root:
        yield from islice(steps, STEPS_FOR_A_FIRST_PLAN)
        yield from settle_feasibility(node, priced, explore)
    yield from steps
    return () if node.done else branches, priced.duals if priced.duals.with_objective else None
