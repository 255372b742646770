"""Closes the gap that the LP leaves, by listing every schedule that a better plan could use.

A plan's objective is at least the Lagrangian bound plus each of its schedules' excess over its
plant's least value. So a better plan uses only schedules whose excess is less than the gap.
"""

import math

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.core.columns import as_list_by
from denox.optimizer.master.master import Master
from denox.optimizer.methods.pricing.column_generation import PricingResult
from denox.optimizer.methods.pricing.node import LAST_LEVEL, Node

# Past these a list counts as too long, and branching is the better way on.
LONGEST_LIST = 2_000
_LEVEL_BEFORE_BRANCHING = 3

_FIRST_SHARE_OF_GAP = 1 / 8
_WIDENING = 3.0

# With many rows few schedules dominate others. Long lists are then slow, and much alike.
SHORT_LIST = 30
TABU_STEPS = 1_500
FEW_NODES = 300  # of the solver, where it need not finish its proof


def close_gap(
    node: Node, priced: PricingResult, *, can_branch: bool, enumerated_below: Floats | None = None
) -> None:
    """Widen the lists until the node is settled, or they grow too long.

    `listed_below` is how far the pool already lists each plant at these prices. It is kept up.
    """
    enumerated_below = priced.plant_bounds.copy() if enumerated_below is None else enumerated_below
    if node.done or not np.isfinite(enumerated_below).all():
        return
    _choose(node, priced, enumerated_below, can_branch)
    window = _first_window(node, priced)
    room = LONGEST_LIST if can_branch else 100_000
    if can_branch and node.problem.has_many_rows:
        room = min(room, SHORT_LIST)
    while not node.done:
        window = min(window, _whole_window(node, priced))
        complete = _list(node, priced, window, room, enumerated_below, can_branch)
        _choose(node, priced, enumerated_below, can_branch)
        nearest_unlisted = float((enumerated_below - priced.plant_bounds).min())
        if not complete or max(window, nearest_unlisted) >= _whole_window(node, priced):
            return
        window = max(window, nearest_unlisted) * _WIDENING


def _whole_window(node: Node, priced: PricingResult) -> float:
    """The excess beyond which a schedule is in no allowed plan better than the best known."""
    best = node.state.value if priced.duals.with_objective else 0.0
    return best - priced.bound + 1e-11 * float(np.abs(priced.plant_bounds).sum()) + 1e-300


def _first_window(node: Node, priced: PricingResult) -> float:
    whole = _whole_window(node, priced)
    if math.isinf(whole):
        return 1e-3 * abs(priced.bound) / node.problem.plants + 1e-300
    return max(whole * _FIRST_SHARE_OF_GAP, node.state.tolerance)


def _list(
    node: Node,
    priced: PricingResult,
    window: float,
    room: int,
    enumerated_below: Floats,
    can_branch: bool,
) -> bool:
    """Raise `listed_below` to the window's top for each plant. Returns whether that was reached."""
    problem, tops = node.problem, priced.plant_bounds + window
    list_by = as_list_by(problem.priced_figures)
    last_level = max(priced.effort, _LEVEL_BEFORE_BRANCHING) if can_branch else LAST_LEVEL
    unlisted = np.flatnonzero(enumerated_below < tops).tolist()
    for effort in range(1, last_level + 1):
        if not unlisted or node.done:
            break
        ceilings = {plant: float(tops[plant]) for plant in unlisted}
        found = node.search(priced.duals, ceilings, effort, room, list_by)
        for plant, result in found.items():
            enumerated_below[plant] = max(enumerated_below[plant], result.proven_below)
        # More effort is of no use to a list that is full.
        unlisted = [p for p in unlisted if enumerated_below[p] < tops[p] and not found[p].is_full]
    return bool((enumerated_below >= tops).all())


def _choose(node: Node, priced: PricingResult, enumerated_below: Floats, can_branch: bool) -> None:
    """Find the best plan of the pool, and bound both it and the plans with unlisted schedules."""
    tops = priced.plant_bounds + _whole_window(node, priced)
    columns = [
        [some[at] for at in np.flatnonzero(priced.duals.values(node.problem, some) < top)]
        for some, top in zip(node.columns(), tops, strict=True)
    ]
    # A plan with an unlisted schedule has at least that one's excess.
    of_unlisted = priced.bound + float((enumerated_below - priced.plant_bounds).min())
    if not priced.duals.with_objective:
        of_unlisted = math.inf if (enumerated_below >= tops).all() else -math.inf
    if not all(columns):
        node.raise_bound(min(node.state.value, of_unlisted))
        return
    master = Master(columns, node.state, node.backends.solver)
    state, is_hard = node.state, node.problem.has_many_rows
    can_swap = is_hard and not node.problem.pooled_outages
    if can_swap and priced.duals.with_objective:
        master.tabu_search(
            priced.duals, min(TABU_STEPS, sum(map(len, columns)) * (1 if node.depth else 3))
        )
    # Deep in the tree, branching on is quicker than asking the solver where the swaps failed.
    enough_tried = can_swap and (state.plan or node.depth)
    if not (node.done or state.can_prune(of_unlisted) or enough_tried):
        node.raise_bound(min(master.solve_integer(FEW_NODES), of_unlisted))
    if state.can_prune(of_unlisted) and not node.done:
        most_nodes = FEW_NODES if is_hard and can_branch else None
        node.raise_bound(min(master.solve_integer(most_nodes), of_unlisted))
