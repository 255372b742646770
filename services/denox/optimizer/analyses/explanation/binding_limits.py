"""Each plant's binding limits: what it would gain without each, and which gain is the greatest.

A gain is a difference between two values of the objective. Both come from the batch simulator,
checked against the generator's.
"""

import math
from collections.abc import Iterator

from denox.api.convert.periods import fleet_period_limits
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.relaxations import LimitName, relaxations
from denox.optimizer.backends.timeline_fleet import TimelineFleetBuilder
from denox.optimizer.core.checks import GENERATOR, SIMULATOR, DisagreementError
from denox.optimizer.core.columns import CHANGES, Column
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.methods.pricing import subproblem
from denox.optimizer.methods.pricing.subproblem import Subproblem, SubproblemResult
from denox.rpc.deadline import Deadline
from denox.v1.explanation_pb2 import LimitGain, PlantReason
from denox.v1.fleet_pb2 import OUTAGE_RULE_OWN
from denox.v1.plan_pb2 import LIMIT_STOCK, Limit

_NO_GAIN = 1e-7  # as a share of the plant's own value: any less is rounding
_ALL_LIMITS = "", ""  # stands for the plant with no limit removed


def plant_reasons(baseline: Baseline, deadline: Deadline) -> list[PlantReason]:
    reasons, plants = [], baseline.problem.fleet.plants
    for batch, turn in baseline.batches(deadline):
        if turn:  # each plant is searched alone, so no batch needs to be held to a share
            reasons += _reasons(baseline, batch, deadline)
        else:
            reasons += [PlantReason(plant=plants[index].plant) for index in batch]
    return reasons


def _reasons(baseline: Baseline, batch: range, deadline: Deadline) -> list[PlantReason]:
    problem, prices = baseline.problem, baseline.problem.objective
    bests: dict[int, dict[LimitName, SubproblemResult]] = {index: {} for index in batch}
    asked: dict[tuple[int, LimitName], Subproblem] = {}
    builder = TimelineFleetBuilder(problem.fleet)
    for index in batch:
        planned = baseline.plan[index]
        alone = builder.fleet_of([(index, planned.schedule.timeline)])
        alone.settings.outage_rule = OUTAGE_RULE_OWN
        asked |= {(index, name): Subproblem(each, 0) for name, each in relaxations(alone).items()}
        if baseline.is_exact_by_plant:
            bests[index][_ALL_LIMITS] = SubproblemResult(planned, problem.value([planned]))
        else:
            asked[index, _ALL_LIMITS] = Subproblem(alone, 0)
    results = subproblem.solve_subproblems([*asked.values()], prices, baseline.backends, deadline)
    for (index, name), best in zip(asked, results, strict=True):
        # The plant's outages with work that are off its timeline count as changed in any schedule.
        if dropped := builder.dropped(index, baseline.plan[index].schedule.timeline):
            best = best._replace(bound=best.bound + dropped * float(prices[CHANGES]))
            if best.column:
                best.column.figures[CHANGES] += dropped
        bests[index][name] = best
    return [_reason(baseline, index, some) for index, some in bests.items()]


def _reason(
    baseline: Baseline, index: int, bests: dict[LimitName, SubproblemResult]
) -> PlantReason:
    problem, own = baseline.problem, bests.pop(_ALL_LIMITS)
    plant, planned = problem.fleet.plants[index].plant, problem.value([baseline.plan[index]])
    best_alone, noise = min(planned, own.value(problem.objective)), _NO_GAIN * abs(planned)
    # Removing a limit loses no schedule, so none of these bounds can be above a known value.
    if (bound := max(each.bound for each in (own, *bests.values()))) > best_alone + noise:
        sides = (GENERATOR, bound), (SIMULATOR, best_alone)
        raise DisagreementError(f"plant {plant}", "the lowest value of the objective", *sides)

    def gain(name: LimitName, least: float, most: float) -> LimitGain:
        least = least if least > noise else 0.0
        most = least if most <= least + noise else most
        known = most if most < math.inf else None
        return LimitGain(limit=name[0], period=name[1], gain=least, most_gain=known)

    gains = [
        gain(name, own.bound - best.value(problem.objective), best_alone - best.bound)
        for name, best in bests.items()
    ]
    if own.column and planned - best_alone > noise:  # coupling limits keep it from its own best
        plan = baseline.whole.with_column(index, own.column)
        violated = dict.fromkeys(_violated_rows(problem, plan))
        gains += [gain(name, planned - best_alone, planned - own.bound) for name in violated]
    greatest = max((each.gain for each in gains), default=0.0)
    binding = next((g for g in gains if g.gain and g.gain >= greatest - noise), LimitGain())
    exact = all(each.HasField("most_gain") and each.most_gain == each.gain for each in gains)
    proven = exact and best_alone - own.bound <= noise
    return PlantReason(
        plant=plant, driver=binding.limit, driver_period=binding.period, proven=proven, gains=gains
    )


def _violated_rows(problem: FleetProblem, plan: list[Column]) -> Iterator[LimitName]:
    periods = [resource.period.name for resource in fleet_period_limits(problem.fleet)]
    for row, total in enumerate(problem.used(plan)):
        if total > problem.limits[row]:
            yield Limit.Name(problem.kinds[row]), periods[row] if row < len(periods) else ""
    if not problem.stock.allows(plan):
        yield Limit.Name(LIMIT_STOCK), ""
