"""What each limit on a period of the whole fleet costs: the best plan with that one lifted."""

from collections.abc import Sequence

from denox.api.convert.periods import fleet_period_limits
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.what_if import WhatIf, take_turns
from denox.optimizer.core.state import Progress
from denox.rpc.deadline import Deadline
from denox.v1.explanation_pb2 import PeriodReason


def period_reasons(baseline: Baseline, deadline: Deadline) -> list[PeriodReason]:
    problem = baseline.problem
    if not (tallies := fleet_period_limits(problem.fleet)):
        return []
    rows = range(len(tallies))
    # Where the plan is as good as the best without any of them, this one solve settles all.
    loosest = _what_if(baseline, rows, deadline)
    loosest.solve(baseline, deadline.share(1 / 4))
    what_ifs = [_what_if(baseline, [row], deadline) for row in rows]
    for what_if in what_ifs:
        what_if.progress.raise_bound(loosest.progress.bound)
        what_if.progress.offer(loosest.plan or baseline.plan)
    take_turns(what_ifs, lambda what_if, turn: what_if.solve(baseline, turn), deadline, 0.0)

    used = problem.used(baseline.plan)
    return [
        PeriodReason(
            limit=problem.kinds[row],
            period=tally.period.name,
            allowed=tally.limit,
            used=used[row],
            without=what_if.answer(baseline),
            used_without=problem.used(what_if.plan or baseline.plan)[row],
        )
        for row, tally, what_if in zip(rows, tallies, what_ifs, strict=True)
    ]


def _what_if(baseline: Baseline, lifted: Sequence[int], deadline: Deadline) -> WhatIf:
    progress = Progress(baseline.problem.without_rows(lifted), baseline.gap, deadline)
    progress.offer(baseline.plan)
    return WhatIf(progress)
