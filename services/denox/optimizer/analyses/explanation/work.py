"""What each piece of work in the horizon is worth: the best plans that exclude it."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from denox.api.convert.fleets import outages_in_horizon
from denox.api.convert.pool import pooled_outages
from denox.optimizer.analyses.explanation.alternatives import alternatives, dated_work
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.exclusions import Exclusions, solve_with_exclusions
from denox.optimizer.methods.pricing.branching import Decision
from denox.rpc.deadline import Deadline
from denox.v1.explanation_pb2 import WorkReason


class _Piece(NamedTuple):
    """A piece of work, and what each of its alternatives excludes."""

    reason: WorkReason
    own_slot: Exclusions
    as_many_layers: Exclusions
    every_substitute: Exclusions  # this excludes all that the other two do


def work_reasons(baseline: Baseline, deadline: Deadline) -> list[WorkReason]:
    pieces = list(_pieces(baseline))
    chosen = [piece for piece in pieces if not piece.reason.locked]
    weaker = {piece.every_substitute: (piece.as_many_layers, piece.own_slot) for piece in chosen}
    what_ifs = solve_with_exclusions(baseline, weaker, deadline)
    answers = dict(zip(what_ifs, alternatives(baseline, [*what_ifs.values()]), strict=True))
    for reason, own_slot, as_many_layers, every_substitute in chosen:
        reason.without.CopyFrom(answers[own_slot])
        reason.without_layer.CopyFrom(answers[as_many_layers])
        reason.without_substitute.CopyFrom(answers[every_substitute])
    return [piece.reason for piece in pieces]


def _pieces(baseline: Baseline) -> Iterator[_Piece]:
    fleet, pool = baseline.planned, pooled_outages(baseline.problem.fleet)
    catalysts = range(len(fleet.catalysts))
    for index, (plant, column) in enumerate(zip(fleet.plants, baseline.plan, strict=True)):
        outages, schedule = outages_in_horizon(plant, fleet.settings), column.schedule
        in_horizon = (action for action in schedule.work if action.outage < len(outages))
        for action, dated in zip(in_horizon, dated_work(outages), strict=True):
            numbers, locked = [action.outage], outages[action.outage].locked
            if schedule.timeline:  # a pooled outage that starts on the same day is the same choice
                numbers = [n for n, (_, o) in enumerate(pool) if o.start_date == dated.start_date]
            kept = {a.slot for a in schedule.work if a.outage == action.outage and a != action}
            as_many = tuple(Decision(index, (number, len(kept)), False) for number in numbers)
            own, wide = (
                tuple(Decision(index, work, False) for work in product(numbers, slots, catalysts))
                for slots in ([action.slot], sorted(set(range(len(plant.slots))) - kept))
            )
            reason = WorkReason(plant=plant.plant, piece=dated, locked=locked)
            yield _Piece(reason, own, as_many, wide if kept else as_many)
