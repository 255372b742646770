"""What-ifs of a tied fleet, at the prices on its rows that were right for the plan explained.

Barring work at one plant leaves the others' least values at those prices as they were, and their
lists of near-best schedules too. So a what-if needs searches of only that plant.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from denox.optimizer.analyses.explanation.alternatives import WhatIf, take_turns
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
        state = SolveState(baseline.problem, baseline.gap, deadline)
        self._priced = generate_columns(self._node(WhatIf(state))).priced
        self._listed_below = self._priced.plant_bounds.copy()

    def work_on(self, what_ifs: Sequence[WhatIf], deadline: Deadline) -> None:
        baseline, duals = self._baseline, self._priced.duals
        if not (duals.with_objective and np.isfinite(self._priced.plant_bounds).all()):
            return
        asks = [what_if.ask() for what_if in what_ifs]
        bests = solve_subproblems(asks, duals.prices(baseline.problem), baseline.backends, deadline)
        priced: dict[int, PricingResult] = {}
        for what_if, ask, (column, bound) in zip(what_ifs, asks, bests, strict=True):
            baseline.pool.add(ask.plant, [column] if column else [])
            least = self._priced.plant_bounds.copy()
            least[ask.plant] = max(least[ask.plant], bound)
            priced[id(what_if)] = replace(self._priced, plant_bounds=least)
            what_if.state.raise_bound(priced[id(what_if)].bound)

        def close(what_if: WhatIf, turn: Deadline) -> None:
            self._close_gap(what_if, priced[id(what_if)], turn)

        take_turns(what_ifs, close, deadline, baseline.seconds, again=False)

    def _close_gap(self, what_if: WhatIf, priced: PricingResult, deadline: Deadline) -> None:
        plant, enumerated_below = what_if.ask().plant, self._listed_below.copy()
        # What was left off the plant's list may have given way to a schedule that is now barred.
        enumerated_below[plant] = priced.plant_bounds[plant]
        what_if.state.deadline = deadline
        close_gap(self._node(what_if), priced, can_branch=True, enumerated_below=enumerated_below)
        enumerated_below[plant] = self._listed_below[plant]
        self._listed_below = enumerated_below

    def _node(self, what_if: WhatIf) -> Node:
        state, baseline = what_if.state, self._baseline
        return Node(
            state, baseline.backends, baseline.pool, what_if.decisions, state.bound, math.inf
        )
