"""What more removal costs. Plans are lumpy, so a small step and a larger one are both priced."""

import copy

from denox.optimizer.analyses.explanation.alternatives import WhatIf, take_turns, totals
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.core.columns import weights_of
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState
from denox.rpc.deadline import Deadline
from denox.v1.explanation_pb2 import Alternative, RemovalStep
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_RP, OBJECTIVE_MIN_COST

_LARGER_STEP = 0.01
_ROUNDING = 1e-11


def removal_steps(baseline: Baseline, larger_gap: float, deadline: Deadline) -> list[RemovalStep]:
    """`larger_gap` is for the larger step, whose cost dwarfs it."""
    tons, gaps = totals(baseline.plan)["nox_removed_tons"], {1.0: baseline.gap}
    if baseline.problem.fleet.settings.objective == OBJECTIVE_MAX_RP:
        gaps = {0.0: baseline.gap, **gaps}
    if _LARGER_STEP * tons > 1:
        gaps[_LARGER_STEP * tons] = larger_gap
    what_ifs = [_what_if(baseline, tons + more, gap, deadline) for more, gap in gaps.items()]
    take_turns(what_ifs, lambda what_if, turn: what_if.solve(baseline, turn), deadline, 0.0)
    for what_if in what_ifs:
        for other in what_ifs:
            if other.plan:
                what_if.state.offer(other.plan)
    steps = [
        RemovalStep(asked_tons=more, cheapest=what_if.answer(baseline))
        for more, what_if in zip(gaps, what_ifs, strict=True)
    ]
    origin = Alternative() if steps[0].asked_tons else steps[0].cheapest
    for step in steps:
        more_tons = step.cheapest.extra_tons - origin.extra_tons
        if step.asked_tons and step.cheapest.HasField("cost_usd") and more_tons > 0:
            step.usd_per_ton = (step.cheapest.extra_usd - origin.extra_usd) / more_tons
    return steps


def _what_if(baseline: Baseline, tons: float, gap: float, deadline: Deadline) -> WhatIf:
    fleet = copy.deepcopy(baseline.problem.fleet)
    fleet.settings.ClearField("budget_usd")
    fleet.settings.objective = OBJECTIVE_MIN_COST
    problem = FleetProblem.of(fleet).with_row(
        weights_of("nox_removed_tons"), -tons * (1 - _ROUNDING)
    )
    state = SolveState(problem, gap, deadline)
    state.offer(baseline.plan)
    # A budget never makes the cheapest plan dearer, but may bar one that changes less.
    given = baseline.problem.fleet.settings
    if baseline.problem.is_least_cost and not (
        given.change_penalty_usd and given.HasField("budget_usd")
    ):
        state.raise_bound(baseline.bound)
    return WhatIf(state)
