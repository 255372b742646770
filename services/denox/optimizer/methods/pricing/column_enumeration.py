"""Closes the gap that the LP leaves, by enumerating every column that a better plan could use.

A column's reduced cost is its value less its plant's bound. A plan's objective is at least the
Lagrangian bound plus the reduced costs of its columns. So a plan that beats the incumbent uses only
columns whose reduced cost is below the gap.
"""

import math
from collections.abc import Iterator

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.master.master import Master
from denox.optimizer.methods.pricing.column_generation import PricingResult
from denox.optimizer.methods.pricing.known_columns import find_plans
from denox.optimizer.methods.pricing.node import LAST_LEVEL, Node

# The longest list and the highest search level to try in turn. Short lists bring better plans, and
# so a narrower window, before long ones are needed. If the last is not enough, branching is better.
EFFORTS = ((500, 1), (3_000, 2), (10_000, 3))
_FIRST_SHARE_OF_GAP, _WIDENING = 1 / 8, 3.0  # of the window of reduced costs that is enumerated
# For a master with many rows that is no knapsack: the MIP solver is slow on long lists.
_SHORT_LIST = (30, 3)
NODES_PER_STEP, _FEW_STEPS, _MOST_STEPS, _COLUMNS_PER_STEP = 100, 2, 15, 400
FEW_NODES = 300  # for the MIP solver, where it need not finish its proof


def close_gap(
    node: Node, priced: PricingResult, *, can_branch: bool, enumerated_below: Floats | None = None
) -> None:
    """Take all of `closing_steps`."""
    for _ in closing_steps(node, priced, can_branch=can_branch, enumerated_below=enumerated_below):
        pass


def closing_steps(
    node: Node, priced: PricingResult, *, can_branch: bool, enumerated_below: Floats | None = None
) -> Iterator[None]:
    """Widen the window of reduced costs until the node is done, or the lists grow too long.

    `enumerated_below` has, for each plant, the value at these duals below which the pool is already
    complete. It is updated in place.
    """
    below = priced.plant_bounds.copy() if enumerated_below is None else enumerated_below
    if node.done or not np.isfinite(below).all():
        return
    yield from _solve_master(node, priced, below, can_branch)
    window = max(_whole_window(node, priced) * _FIRST_SHARE_OF_GAP, node.state.tolerance)
    if math.isinf(window):  # there is no incumbent yet
        window = 1e-3 * abs(priced.bound) / node.problem.plants + 1e-300
    efforts = _efforts(node, can_branch)
    while efforts and not node.done:
        window = min(window, _needed_window(node, priced))
        complete = _enumerate(node, priced, window, below, *efforts[0])
        yield from _solve_master(node, priced, below, can_branch)
        window = max(window, float((below - priced.plant_bounds).min()))
        if not complete:
            del efforts[0]
        elif window >= _needed_window(node, priced):
            return
        else:
            window *= _WIDENING


def _efforts(node: Node, can_branch: bool) -> list[tuple[int, int]]:
    if not can_branch:
        return [(100_000, LAST_LEVEL)]
    if node.problem.is_knapsack:
        return [*EFFORTS]
    return [_SHORT_LIST if node.problem.has_many_rows else EFFORTS[-1]]


def _whole_window(node: Node, priced: PricingResult) -> float:
    """The reduced cost beyond which a column is in no feasible plan that beats the incumbent."""
    best = node.state.value if priced.duals.with_objective else 0.0
    return best - priced.bound + 1e-11 * priced.size + 1e-300


def _needed_window(node: Node, priced: PricingResult) -> float:
    """The reduced cost beyond which a column is in no plan that beats it by the wanted gap."""
    return _whole_window(node, priced) - 0.99 * node.state.tolerance * priced.duals.with_objective


def _enumerate(
    node: Node, priced: PricingResult, window: float, below: Floats, longest: int, level: int
) -> bool:
    """Raise `below` to the window's top for each plant. Returns whether all plants reached it."""
    problem, tops, level = node.problem, priced.plant_bounds + window, max(level, priced.level)
    cutoffs = {plant: float(tops[plant]) for plant in np.flatnonzero(below < tops).tolist()}
    if cutoffs and not node.done:
        found, _ = node.search(priced.duals, cutoffs, level, longest, problem.priced_figures)
        for plant, result in found.items():
            below[plant] = max(below[plant], result.proven_below)
    return bool((below >= tops).all())


def _solve_master(
    node: Node, priced: PricingResult, below: Floats, can_branch: bool
) -> Iterator[None]:
    """Find the best plan of the pool's columns, and bound the plans that use any other column."""
    state, problem, duals = node.state, node.problem, priced.duals
    tops, every = priced.plant_bounds + _whole_window(node, priced), node.columns()
    columns = [
        [some[at] for at in np.flatnonzero(values < top)]
        for some, values, top in zip(every, duals.values(problem, every), tops, strict=True)
    ]
    # A plan with a column that is not yet enumerated has at least that column's reduced cost.
    of_others = priced.bound + float((below - priced.plant_bounds).min())
    if not duals.with_objective:
        of_others = math.inf if (below >= tops).all() else -math.inf
    if not all(columns):  # each plan of the pool has a column beyond the whole window
        node.raise_bound(min(state.value, of_others))
        return
    master = Master(columns, state, node.backends.solver)
    if problem.is_knapsack:
        if duals.with_objective:
            find_plans(node, duals, columns)
        # A better plan narrows the window, which saves more the longer the lists already are.
        most_steps = min(_MOST_STEPS, _FEW_STEPS + sum(map(len, columns)) // _COLUMNS_PER_STEP)
        for step, bound in enumerate(() if node.done else master.branch(duals, NODES_PER_STEP), 1):
            node.raise_bound(min(bound, of_others))
            yield
            # Unless these columns are enough for a proof, a wider window has more to gain.
            if node.done or (can_branch and step >= most_steps and not state.can_prune(of_others)):
                return
        return
    if not (node.done or state.can_prune(of_others)):
        node.raise_bound(min(master.solve_integer(FEW_NODES), of_others))
    if state.can_prune(of_others) and not node.done:
        most_nodes = FEW_NODES if problem.has_many_rows and can_branch else None
        node.raise_bound(min(master.solve_integer(most_nodes), of_others))
