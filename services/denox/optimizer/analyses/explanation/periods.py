"""What each limit on a period of the fleet or a station costs: the best plan without it."""

from collections.abc import Iterator, Sequence

from denox.api.convert.periods import fleet_period_limits
from denox.optimizer.analyses.explanation.alternatives import WhatIf, alternatives, round_robin
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.parts import Part
from denox.optimizer.analyses.explanation.repricing import Repricing
from denox.optimizer.what_if.solves import period_use
from denox.rpc.deadline import Deadline
from denox.v1.explanation_pb2 import PeriodReason


def period_reasons(
    baseline: Baseline, repricing: Repricing, deadline: Deadline
) -> Iterator[PeriodReason]:
    problem, by_row = baseline.problem, dict[int, WhatIf]()
    if not (resources := fleet_period_limits(problem.fleet)):
        return
    for done, part in enumerate(limited := [part for part in baseline.parts if part.problem.kinds]):
        stations = {"", *(plant.station for plant in part.problem.fleet.plants)}
        rows = [row for row, each in enumerate(resources) if each.period.station in stations]
        turn = deadline.share(1 / 2 / (len(limited) - done))
        by_row.update(
            zip(rows, _without_each(baseline, repricing, part, len(rows), turn), strict=True)
        )
    what_ifs = [by_row[row] for row in range(len(resources))]
    round_robin(what_ifs, lambda what_if, turn: what_if.solve(baseline, turn), deadline)

    for row, answer in enumerate(alternatives(baseline, what_ifs)):
        other, what_if = baseline.simulated, what_ifs[row]
        if answer.changes and what_if.plan:
            plan = baseline.whole_plan(what_if.part, what_if.plan)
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


def _without_each(
    baseline: Baseline, repricing: Repricing, part: Part, count: int, deadline: Deadline
) -> list[WhatIf]:
    """A what-if for each of the part's first `count` rows, with all that they can share."""

    def without(rows: Sequence[int]) -> WhatIf:
        state = part.state(deadline, part.problem.without_rows(rows))
        state.offer(part.plan)
        return WhatIf(part, state)

    # If the plan is still optimal without any of these limits, this one solve answers for all.
    loosest, what_ifs = without(range(count)), [without([row]) for row in range(count)]
    loosest.solve(baseline, deadline.share(1 / 2))
    for what_if in what_ifs:
        what_if.state.raise_bound(loosest.state.bound)
        what_if.state.offer(loosest.plan or part.plan)
    if count > 1:  # the schedules that they list must be compared by the same figures
        repricing.drop_rows(dict(enumerate(what_ifs)), deadline)
    return what_ifs
