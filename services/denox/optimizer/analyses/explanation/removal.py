"""What more removal costs. Layers come whole, so both a small and a larger step are priced."""

import copy
from collections.abc import Sequence
from itertools import product

from denox.optimizer.analyses.explanation.alternatives import WhatIf, alternatives, round_robin
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.core.columns import Column, weights_of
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
    tons = _tons(baseline.plan)
    gaps = {1.0: baseline.whole.gap}  # by the extra tons asked for
    settings = baseline.problem.fleet.settings
    # A budget on the horizon may have put off work that costs more in the tail.
    puts_off = settings.lookahead_years and settings.HasField("budget_usd")
    if settings.objective == OBJECTIVE_MAX_RP or puts_off:
        gaps = {0.0: baseline.whole.gap, **gaps}  # this plan need not be the cheapest for its tons
    if _LARGER_STEP * tons > 1:
        gaps[_LARGER_STEP * tons] = larger_gap
    what_ifs = [_removing(baseline, tons + more, gap, deadline) for more, gap in gaps.items()]
    if baseline.problem.stock.row_count and baseline.parts[1:]:
        _offer_one_part(baseline, what_ifs[[*gaps].index(1.0)].state, deadline.share(1 / 4))
    # The larger step is the more useful, and the likelier to be proven.
    first_seconds = deadline.remaining * 2 / 3
    round_robin(
        what_ifs[::-1], lambda each, turn: each.solve(baseline, turn), deadline, first_seconds
    )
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


def _tons(plan: Sequence[Column]) -> float:
    """The tons go into a row of the master, so they come from the columns, which negate them."""
    return -sum(float(column.figures[: len(_TONS)] @ _TONS) for column in plan)


def _offer_one_part(baseline: Baseline, state: SolveState, deadline: Deadline) -> None:
    """Offer the plans in which one part alone removes the extra ton.

    One of them is likely the best, and a tree over several warehouses is slow to find it.
    """
    unlinked = state.problem.without_rows([len(state.problem.rows) - 1])
    what_ifs = []
    for part in sorted(baseline.parts, key=lambda part: len(part.plants)):
        problem = unlinked.part(part.plants).with_row(_TONS, -_tons(part.plan) - 1)
        what_ifs.append(WhatIf(part, part.state(deadline, problem)))
    round_robin(what_ifs, lambda each, turn: each.solve(baseline, turn), deadline, again=False)
    for each in what_ifs:
        state.offer(baseline.whole_plan(each.part, each.plan or each.part.plan))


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
