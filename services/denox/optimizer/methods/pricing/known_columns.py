"""Heuristics that make plans of the columns that are known, where the master is a knapsack."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from denox.optimizer.core.columns import Column
from denox.optimizer.master.duals import Duals
from denox.optimizer.master.master import Master
from denox.optimizer.methods.pricing.node import Node

TABU_STEPS, _USUAL_ROWS = 1_500, 50  # a step takes longer with more rows, so then there are fewer
# The core is each plant's best column, and so many more of the lowest reduced cost. Good plans of a
# large fleet use few others, and a search among all of them loses its way.
CORE_COLUMNS, _CORE_NODES = 300, 200


def find_plans(node: Node, duals: Duals, columns: Sequence[Sequence[Column]]) -> None:
    """Offer what a tabu search finds, and then a short branch-and-bound on the core."""
    state, solver, count = node.state, node.backends.solver, sum(map(len, columns))
    rows = len(duals.rows) + len(duals.outages) + len(duals.stock)
    steps = min(
        TABU_STEPS * _USUAL_ROWS // max(_USUAL_ROWS, rows), count * (1 if node.decisions else 3)
    )
    Master(columns, state, solver).tabu_search(duals, steps)
    size = len(columns) + CORE_COLUMNS
    if count <= 2 * size or node.done:
        return
    reduced = [values - values.min() for values in duals.values(node.problem, columns)]
    highest = np.partition(np.concatenate(reduced), size)[size]
    core = [
        [*compress(some, costs <= highest)] for some, costs in zip(columns, reduced, strict=True)
    ]
    next(Master(core, state, solver).branch(duals, _CORE_NODES), None)
