"""What each limit on a period of the fleet or a station costs: the best plan without it."""

import math
from collections.abc import Iterator, Sequence

from denox.api.convert.periods import fleet_period_limits
from denox.model.periods import NOX_RATE
from denox.optimizer.analyses.explanation.alternatives import WhatIf, alternatives, round_robin
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.parts import Part
from denox.optimizer.what_if.solves import period_use
from denox.rpc.deadline import Deadline
from denox.v1.explanation_pb2 import PeriodReason


def period_reasons(baseline: Baseline, deadline: Deadline) -> Iterator[PeriodReason]:
    problem, by_row, used = baseline.problem, dict[int, WhatIf](), period_use(baseline.simulated)
    if not (resources := fleet_period_limits(problem.fleet)):
        return
    for done, part in enumerate(limited := [part for part in baseline.parts if part.problem.kinds]):
        stations = {"", *(plant.station for plant in part.problem.fleet.plants)}
        own = {row: each for row, each in enumerate(resources) if each.period.station in stations}
        shares = [used[row] / (period.limits[kind] or 1) for row, (period, kind) in own.items()]
        turn = deadline.share(2 / 3 / (len(limited) - done))
        by_row.update(zip(own, _without_each(baseline, part, shares, turn), strict=True))
    what_ifs = [by_row[row] for row in range(len(resources))]
    round_robin(what_ifs, lambda what_if, turn: what_if.solve(baseline, turn), deadline)

    for row, answer in enumerate(alternatives(baseline, what_ifs)):
        used_without, what_if, (period, kind) = used[row], what_ifs[row], resources[row]
        if answer.changes and what_if.plan:
            plan = baseline.whole_plan(what_if.part, what_if.plan)
            if kind == NOX_RATE or deadline.at == math.inf:
                other = baseline.backends.simulate_columns(problem.fleet, [*enumerate(plan)])
                used_without = period_use(other)[row]
            else:  # a sum over the plants, and simulating them for every row would overrun
                used_without = float(problem.used(plan)[row])
        yield PeriodReason(
            limit=problem.kinds[row],
            period=period.name,
            station=period.station,
            allowed=period.limits[kind],
            used=used[row],
            without=answer,
            used_without=used_without,
        )


def _without_each(
    baseline: Baseline, part: Part, shares: Sequence[float], deadline: Deadline
) -> list[WhatIf]:
    """A what-if for each of the part's first rows, of whose limits the plan uses these shares.

    If the plan is still optimal without several rows, that one solve answers for each. So all are
    dropped at once, and then those with the most room, half of them at a time.
    """

    def without(rows: Sequence[int]) -> WhatIf:
        state = part.state(deadline, part.problem.without_rows(rows))
        state.offer(part.plan)
        return WhatIf(part, state)

    open_ = sorted(range(len(shares)), key=shares.__getitem__)
    what_ifs, size = [without([row]) for row in range(len(shares))], len(open_)
    while size > 1:
        (looser := without(open_[:size])).solve(baseline, deadline.share(1 / 2))
        for row in open_[:size]:
            what_ifs[row].state.raise_bound(looser.state.bound)
            what_ifs[row].state.offer(looser.plan or part.plan)
        left = [row for row in open_ if not what_ifs[row].state.gap_closed]
        open_, size = (
            left,
            (len(left) if len(left) == len(open_) - size else min(size, len(left))) // 2,
        )
    return what_ifs
