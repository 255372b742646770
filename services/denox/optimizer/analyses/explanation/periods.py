"""What each limit on a period of the fleet or a station costs: the best plan without it."""

from collections.abc import Iterator, Sequence

from denox.api.convert.periods import fleet_period_limits
from denox.optimizer.analyses.explanation.alternatives import WhatIf, alternatives, round_robin
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.core.state import SolveState
from denox.optimizer.what_if.solves import period_use
from denox.rpc.deadline import Deadline
from denox.v1.explanation_pb2 import PeriodReason


def period_reasons(baseline: Baseline, deadline: Deadline) -> Iterator[PeriodReason]:
    problem = baseline.problem
    if not (resources := fleet_period_limits(problem.fleet)):
        return

    def without(rows: Sequence[int]) -> WhatIf:
        state = SolveState(problem.without_rows(rows), baseline.gap, deadline)
        state.offer(baseline.plan)
        return WhatIf(state)

    # If the plan is still optimal without any of these limits, this one solve answers for all.
    loosest, what_ifs = (
        without(range(len(resources))),
        [without([r]) for r in range(len(resources))],
    )
    loosest.solve(baseline, deadline.share(1 / 4))
    for what_if in what_ifs:
        what_if.state.raise_bound(loosest.state.bound)
        what_if.state.offer(loosest.plan or baseline.plan)
    round_robin(what_ifs, lambda what_if, turn: what_if.solve(baseline, turn), deadline)

    for row, answer in enumerate(alternatives(baseline, what_ifs)):
        other = baseline.simulated
        if answer.changes and (plan := what_ifs[row].plan):
            other = baseline.backends.simulate_columns(problem.fleet, [*enumerate(plan)])
        period, kind = resources[row]
        yield PeriodReason(
            limit=problem.kinds[row],
            period=period.name,
            station=period.station,
            allowed=period.limits[kind],
            used=period_use(baseline.simulated)[row],
            without=answer,
            used_without=period_use(other)[row],
        )
