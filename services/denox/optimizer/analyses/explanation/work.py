"""What each layer action is worth: the best plans that exclude it."""

from collections.abc import Iterator
from itertools import product

from denox.api.convert.fleets import outages_in_horizon
from denox.api.convert.pool import pooled_outages
from denox.optimizer.analyses.explanation.alternatives import alternatives, dated_work
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.exclusions import Exclusions, solve_with_exclusions
from denox.optimizer.methods.pricing.branching import Decision
from denox.rpc.deadline import Deadline
from denox.v1.explanation_pb2 import WorkReason


def work_reasons(baseline: Baseline, deadline: Deadline) -> list[WorkReason]:
    actions = list(_actions(baseline))
    chosen = [action for action in actions if not action[0].locked]
    what_ifs = solve_with_exclusions(baseline, {wide: own for _, own, wide in chosen}, deadline)
    answers = dict(zip(what_ifs, alternatives(baseline, [*what_ifs.values()]), strict=True))
    for reason, own, wide in chosen:
        reason.without.CopyFrom(answers[own])
        reason.without_substitute.CopyFrom(answers[wide])
    return [reason for reason, _, _ in actions]


def _actions(baseline: Baseline) -> Iterator[tuple[WorkReason, Exclusions, Exclusions]]:
    """Each action, the exclusions of its own slot, and those of every slot that could stand in."""
    fleet, pool = baseline.planned, pooled_outages(baseline.problem.fleet)
    catalysts = range(len(fleet.catalysts))
    for index, (plant, (schedule, _)) in enumerate(zip(fleet.plants, baseline.plan, strict=True)):
        outages = outages_in_horizon(plant, fleet.settings)
        for action, dated in zip(schedule.work, dated_work(fleet, plant), strict=True):
            numbers, locked = [action.outage], outages[action.outage].locked
            if schedule.timeline:  # a pooled outage that starts on the same day is the same choice
                numbers = [n for n, (_, o) in enumerate(pool) if o.start_date == dated.start_date]
            kept = {a.slot for a in schedule.work if a.outage == action.outage and a != action}
            own, wide = (
                tuple(Decision(index, work, False) for work in product(numbers, slots, catalysts))
                for slots in ([action.slot], sorted(set(range(len(plant.slots))) - kept))
            )
            yield WorkReason(plant=plant.plant, piece=dated, locked=locked), own, wide
