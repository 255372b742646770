"""Lagrangian bounds for what-ifs of linked plants, at the baseline's optimal dual prices.

Excluding work at one plant changes neither the other plants' bounds at those prices nor their
enumerated columns. So a what-if needs searches of only that one plant.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.analyses.explanation.alternatives import WhatIf, round_robin
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.parts import Part
from denox.optimizer.methods.pricing.column_enumeration import close_gap
from denox.optimizer.methods.pricing.column_generation import PricingResult, generate_columns
from denox.optimizer.methods.pricing.node import LAST_LEVEL, Node
from denox.rpc.deadline import Deadline


class _Root(NamedTuple):
    priced: PricingResult
    # For each plant: the pool holds every schedule that matters below this value.
    enumerated_below: Floats


class Repricing:
    def __init__(self, baseline: Baseline) -> None:
        self._baseline = baseline
        self._roots: dict[Part, _Root] = {}

    def solve(self, what_ifs: Sequence[WhatIf], deadline: Deadline) -> None:
        priced: dict[WhatIf, PricingResult] = {}
        for what_if in what_ifs:
            if not deadline.expired and (root := self._root(what_if.part, deadline)):
                what_if.state.deadline = deadline
                priced[what_if] = self._with_exclusions(what_if, root.priced)
                what_if.state.raise_bound(priced[what_if].bound)
        self._close_gaps(priced, deadline)

    def _root(self, part: Part, deadline: Deadline) -> _Root | None:
        # Excluding work moves the prices of outages and of sets too far for the old ones to help.
        if part.problem.pooled_outages or part.problem.stock.row_count or not part.problem.kinds:
            return None
        if part not in self._roots:
            node = self._node(WhatIf(part, part.state(deadline.share(1 / 2))))
            priced = generate_columns(node).priced
            self._roots[part] = _Root(priced, priced.plant_bounds.copy())
        root = self._roots[part]
        is_bounded = root.priced.duals.with_objective and np.isfinite(root.enumerated_below).all()
        return root if is_bounded else None

    def _with_exclusions(self, what_if: WhatIf, root: PricingResult) -> PricingResult:
        node, bounds = self._node(what_if), root.plant_bounds.copy()
        place = node.decisions[0].plant

        def best_known() -> float:
            return node.best_columns(root.duals, [place])[place][1]

        for level in range(1, LAST_LEVEL + 1):
            found = node.search(root.duals, {place: best_known()}, level, 1)[0][place]
            bounds[place] = max(bounds[place], min(found.proven_below, best_known()))
            if found.complete or node.state.deadline.expired:
                break
        return replace(root, plant_bounds=bounds)

    def _close_gaps(self, priced: Mapping[WhatIf, PricingResult], deadline: Deadline) -> None:
        def close(what_if: WhatIf, turn: Deadline) -> None:
            what_if.state.deadline, node = turn, self._node(what_if)
            shared = self._roots[what_if.part].enumerated_below
            # A schedule may have been left out because one that is now excluded dominates it. So
            # that plant is enumerated anew, which does not count for the other what-ifs.
            anew = np.isin(np.arange(len(shared)), [each.plant for each in node.decisions])
            below = np.where(anew, priced[what_if].plant_bounds, shared)
            close_gap(node, priced[what_if], can_branch=True, enumerated_below=below)
            shared[~anew] = below[~anew]

        round_robin([*priced], close, deadline, self._baseline.seconds, again=False)

    def _node(self, what_if: WhatIf) -> Node:
        state, part = what_if.state, what_if.part
        decisions = part.placed(what_if.decisions)
        whole = Node(state, self._baseline.backends, part.pool)
        return whole.narrowed(decisions, state.bound, math.inf)
