"""The limit that drives each plant: the one without which it would gain most."""

import math
from collections.abc import Iterator

from denox.api.convert.periods import fleet_period_limits
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.relaxations import Lift, Named, lifts
from denox.optimizer.backends.timeline_fleet import TimelineFleetBuilder
from denox.optimizer.core.columns import CHANGES, Column
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.methods.pricing.subproblem import (
    Subproblem,
    SubproblemResult,
    solve_subproblems,
)
from denox.rpc.deadline import Deadline
from denox.v1 import plan_pb2
from denox.v1.explanation_pb2 import LimitGain, PlantReason
from denox.v1.fleet_pb2 import OUTAGE_RULE_OWN

_NO_GAIN = 1e-7  # of the plant's own figure: less is rounding
_NONE_LIFTED = plan_pb2.LIMIT_UNSPECIFIED, ""


def plant_reasons(baseline: Baseline, deadline: Deadline) -> list[PlantReason]:
    problem, prices = baseline.problem, baseline.problem.objective
    bests: list[dict[Named, SubproblemResult]] = [{} for _ in baseline.plan]
    asked: list[tuple[int, Lift]] = []
    builder = TimelineFleetBuilder(problem.fleet)
    for index, planned in enumerate(baseline.plan):
        alone = builder.fleet_of([(index, planned.schedule.timeline)])
        alone.settings.outage_rule = OUTAGE_RULE_OWN
        asked += [(index, lift) for lift in lifts(alone)]
        if baseline.is_exact_by_plant:
            bests[index][_NONE_LIFTED] = SubproblemResult(planned, problem.value([planned]))
        else:
            asked.append((index, Lift(_NONE_LIFTED, Subproblem(alone, 0))))
    found = solve_subproblems([lift.ask for _, lift in asked], prices, baseline.backends, deadline)
    for (index, lift), best in zip(asked, found, strict=True):
        if dropped := builder.dropped(index, baseline.plan[index].schedule.timeline):
            best = _with_changes(best, dropped, problem)
        other = bests[index].get(lift.named, best)
        column = min(best, other, key=lambda each: each.value(prices)).column
        bound = min(best.bound, other.bound) if lift.is_whole else -math.inf
        bests[index][lift.named] = SubproblemResult(column, bound)
    return [_reason(baseline, index, some) for index, some in enumerate(bests)]


def _with_changes(best: SubproblemResult, outages: int, problem: FleetProblem) -> SubproblemResult:
    """Outages with work that the plant has left count against every schedule."""
    if best.column:
        best.column.figures[CHANGES] += outages
    return best._replace(bound=best.bound + outages * float(problem.objective[CHANGES]))


def _broken_by(problem: FleetProblem, plan: list[Column]) -> Iterator[Named]:
    periods = [resource.period.name for resource in fleet_period_limits(problem.fleet)]
    for row, total in enumerate(problem.used(plan)):
        if total > problem.limits[row]:
            yield problem.kinds[row], periods[row] if row < len(periods) else ""


def _reason(baseline: Baseline, index: int, bests: dict[Named, SubproblemResult]) -> PlantReason:
    problem, own = baseline.problem, bests.pop(_NONE_LIFTED)
    planned = problem.value([baseline.plan[index]])
    held = min(planned, own.value(problem.objective))
    noise = _NO_GAIN * abs(planned)

    def gain(named: Named, least: float, most: float) -> LimitGain:
        least = least if least > noise else 0.0
        most = least if most <= least + noise else most
        known = most if most < math.inf else None
        return LimitGain(limit=named[0], period=named[1], gain=least, most_gain=known)

    gains = [
        gain(named, own.bound - best.value(problem.objective), held - best.bound)
        for named, best in bests.items()
    ]
    if own.column and planned - held > noise:
        in_the_way = dict.fromkeys(_broken_by(problem, baseline.with_column(index, own.column)))
        gains += [gain(named, planned - held, planned - own.bound) for named in in_the_way]
    greatest = max((each.gain for each in gains), default=0.0)
    driver = next((g for g in gains if g.gain and g.gain >= greatest - noise), LimitGain())
    exact = all(each.HasField("most_gain") and each.most_gain == each.gain for each in gains)
    return PlantReason(
        plant=problem.fleet.plants[index].plant,
        driver=driver.limit,
        driver_period=driver.period,
        proven=exact and held - own.bound <= noise,
        gains=gains,
    )
