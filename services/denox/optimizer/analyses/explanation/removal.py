"""What more removal costs. Layers come whole, so both a small and a larger step are priced."""

import copy
from itertools import product

from denox.optimizer.analyses.explanation.alternatives import WhatIf, alternatives, round_robin
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.core.columns import weights_of
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState
from denox.rpc.deadline import Deadline
from denox.v1.explanation_pb2 import Alternative, RemovalStep
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_RP, OBJECTIVE_MIN_COST

_LARGER_STEP = 0.01  # as a share of the tons removed
_ROUNDING = 1e-11
_TONS = weights_of("nox_removed_tons")


def removal_steps(baseline: Baseline, larger_gap: float, deadline: Deadline) -> list[RemovalStep]:
    """`larger_gap` is the gap for the larger step, whose extra cost is far above it."""
    # The tons go into a row of the master, so they are taken from the columns, which negate them.
    tons = -sum(float(column.figures[: len(_TONS)] @ _TONS) for column in baseline.plan)
    gaps = {1.0: baseline.whole.gap}  # by the extra tons asked for
    settings = baseline.problem.fleet.settings
    # A budget on the horizon may have put off work that costs more in the tail.
    puts_off = settings.lookahead_years and settings.HasField("budget_usd")
    if settings.objective == OBJECTIVE_MAX_RP or puts_off:
        gaps = {0.0: baseline.whole.gap, **gaps}  # this plan need not be the cheapest for its tons
    if _LARGER_STEP * tons > 1:
        gaps[_LARGER_STEP * tons] = larger_gap
    what_ifs = [_removing(baseline, tons + more, gap, deadline) for more, gap in gaps.items()]
    round_robin(what_ifs, lambda what_if, turn: what_if.solve(baseline, turn), deadline)
    for what_if, other in product(what_ifs, repeat=2):
        what_if.state.offer(other.plan or baseline.plan)
    answers = zip(gaps, alternatives(baseline, what_ifs), strict=True)
    steps = [RemovalStep(asked_tons=more, cheapest=answer) for more, answer in answers]
    origin = Alternative() if steps[0].asked_tons else steps[0].cheapest
    for step in steps:
        more_tons = step.cheapest.extra_tons - origin.extra_tons
        if step.asked_tons and step.cheapest.HasField("cost_usd") and more_tons > 0:
            step.usd_per_ton = (step.cheapest.extra_usd - origin.extra_usd) / more_tons
    return steps


def _removing(baseline: Baseline, tons: float, gap: float, deadline: Deadline) -> WhatIf:
    """The search for the cheapest plan that removes at least so many tons, with no budget."""
    fleet = copy.deepcopy(baseline.problem.fleet)
    # If a budget is on all that is minimised, the cheapest plan within it is the cheapest of all.
    beyond_budget = fleet.settings.change_penalty_usd or fleet.settings.lookahead_years
    budget_matters = beyond_budget and fleet.settings.HasField("budget_usd")
    fleet.settings.ClearField("budget_usd")
    fleet.settings.objective = OBJECTIVE_MIN_COST
    problem = FleetProblem.of(fleet).with_row(_TONS, -tons * (1 - _ROUNDING))
    state = SolveState(problem, gap, deadline)
    state.offer(baseline.plan)
    if baseline.problem.is_least_cost and not budget_matters:
        state.raise_bound(baseline.whole.bound)
    return WhatIf(baseline.whole, state)
