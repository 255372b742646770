"""What each limit on a period of the whole fleet costs: the best plan with that one lifted."""

from collections.abc import Sequence

from denox.api.convert.periods import fleet_period_limits
from denox.optimizer.analyses.explanation.alternatives import WhatIf, take_turns
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.core.state import SolveState
from denox.rpc.deadline import Deadline
from denox.v1.explanation_pb2 import PeriodReason


def period_reasons(baseline: Baseline, deadline: Deadline) -> list[PeriodReason]:
    problem = baseline.problem
    if not (resources := fleet_period_limits(problem.fleet)):
        return []
    rows = range(len(resources))
    # Where the plan is as good as the best without any of them, this one solve settles all.
    loosest = _what_if(baseline, rows, deadline)
    loosest.solve(baseline, deadline.share(1 / 4))
    what_ifs = [_what_if(baseline, [row], deadline) for row in rows]
    for what_if in what_ifs:
        what_if.state.raise_bound(loosest.state.bound)
        what_if.state.offer(loosest.plan or baseline.plan)
    take_turns(what_ifs, lambda what_if, turn: what_if.solve(baseline, turn), deadline, 0.0)

    used = problem.used(baseline.plan)
    return [
        PeriodReason(
            limit=problem.kinds[row],
            period=resource.period.name,
            allowed=resource.limit,
            used=used[row],
            without=what_if.answer(baseline),
            used_without=problem.used(what_if.plan or baseline.plan)[row],
        )
        for row, resource, what_if in zip(rows, resources, what_ifs, strict=True)
    ]


def _what_if(baseline: Baseline, lifted: Sequence[int], deadline: Deadline) -> WhatIf:
    state = SolveState(baseline.problem.without_rows(lifted), baseline.gap, deadline)
    state.offer(baseline.plan)
    return WhatIf(state)
