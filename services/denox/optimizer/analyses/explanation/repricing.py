"""Lagrangian bounds for what-ifs of a coupled fleet, at the baseline's optimal dual prices.

Excluding work at one plant changes neither the other plants' bounds at those prices nor their
enumerated columns. So a what-if needs searches of only that one plant.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from denox.optimizer.analyses.explanation.alternatives import WhatIf, round_robin
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods.pricing.column_enumeration import close_gap
from denox.optimizer.methods.pricing.column_generation import PricingResult, generate_columns
from denox.optimizer.methods.pricing.node import Node
from denox.optimizer.methods.pricing.subproblem import solve_subproblems
from denox.rpc.deadline import Deadline


class Repricing:
    def __init__(self, baseline: Baseline, deadline: Deadline) -> None:
        self._baseline = baseline
        root = WhatIf(SolveState(baseline.problem, baseline.gap, deadline))
        self._root = generate_columns(self._node(root)).priced
        self._priced: dict[WhatIf, PricingResult] = {}
        # For each plant: the pool holds every schedule that matters below this value.
        self._enumerated_below = self._root.plant_bounds.copy()

    def solve(self, what_ifs: Sequence[WhatIf], deadline: Deadline) -> None:
        baseline, root = self._baseline, self._root
        if not (root.duals.with_objective and np.isfinite(root.plant_bounds).all()):
            return
        asked, prices = [w.subproblem for w in what_ifs], root.duals.prices(baseline.problem)
        results = solve_subproblems(asked, prices, baseline.backends, deadline)
        for what_if, (column, bound) in zip(what_ifs, results, strict=True):
            plant, bounds = what_if.decisions[0].plant, root.plant_bounds.copy()
            baseline.pool.add(plant, [column] if column else [])
            bounds[plant] = max(bounds[plant], bound)
            self._priced[what_if] = replace(root, plant_bounds=bounds)
            what_if.state.raise_bound(self._priced[what_if].bound)
        round_robin(what_ifs, self._close_gap, deadline, baseline.seconds, again=False)

    def _close_gap(self, what_if: WhatIf, deadline: Deadline) -> None:
        priced, below = self._priced[what_if], self._enumerated_below
        plant, what_if.state.deadline = what_if.decisions[0].plant, deadline
        # A schedule may have been left out because one that is now excluded dominates it. So this
        # plant is enumerated anew, and that enumeration does not count for the other what-ifs.
        before, below[plant] = below[plant], priced.plant_bounds[plant]
        close_gap(self._node(what_if), priced, can_branch=True, enumerated_below=below)
        below[plant] = before

    def _node(self, what_if: WhatIf) -> Node:
        state, baseline = what_if.state, self._baseline
        return Node(
            state, baseline.backends, baseline.pool, what_if.decisions, state.bound, math.inf
        )
