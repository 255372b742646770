"""What each piece of work in the horizon is worth: the best plans that exclude it."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from denox.api.convert.fleets import outages_in_horizon
from denox.api.convert.pool import pooled_outages
from denox.optimizer.analyses.explanation.alternatives import alternatives, dated_work
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.exclusions import Exclusions, solve_with_exclusions
from denox.optimizer.analyses.explanation.repricing import Repricing
from denox.optimizer.methods.pricing.branching import Decision
from denox.rpc.deadline import Deadline
from denox.v1.explanation_pb2 import WorkReason
from denox.v1.solve_pb2 import STATUS_NO_PLAN


class _Piece(NamedTuple):
    """A piece of work, and what each of its alternatives excludes."""

    reason: WorkReason
    own_slot: Exclusions
    as_many_layers: Exclusions
    every_substitute: Exclusions  # this excludes all that the other two do


def work_reasons(baseline: Baseline, deadline: Deadline) -> list[WorkReason]:
    reasons, repricing = [], Repricing(baseline)
    for batch, turn in baseline.batches(deadline):
        pieces = list(_pieces(baseline, batch, with_exclusions=bool(turn)))
        if turn:
            _answer(baseline, pieces, repricing, turn)
        reasons += [piece.reason for piece in pieces]
    return reasons


def _answer(
    baseline: Baseline, pieces: list[_Piece], repricing: Repricing, deadline: Deadline
) -> None:
    chosen = [piece for piece in pieces if not piece.reason.locked]
    weaker = {piece.every_substitute: (piece.as_many_layers, piece.own_slot) for piece in chosen}
    what_ifs = solve_with_exclusions(baseline, weaker, repricing, deadline)
    answers = dict(zip(what_ifs, alternatives(baseline, [*what_ifs.values()]), strict=True))
    for reason, own_slot, as_many_layers, every_substitute in chosen:
        reason.without.CopyFrom(answers[own_slot])
        reason.without_layer.CopyFrom(answers[as_many_layers])
        reason.without_substitute.CopyFrom(answers[every_substitute])


def _pieces(baseline: Baseline, batch: range, *, with_exclusions: bool) -> Iterator[_Piece]:
    """Without exclusions, the alternatives of each piece are marked as not found."""
    fleet = baseline.planned
    pool = pooled_outages(baseline.problem.fleet) if baseline.problem.pooled_outages else []
    catalysts = range(len(fleet.catalysts))
    for index in batch:
        plant, schedule = fleet.plants[index], baseline.plan[index].schedule
        outages = outages_in_horizon(plant, fleet.settings)
        in_horizon = (action for action in schedule.work if action.outage < len(outages))
        for action, dated in zip(in_horizon, dated_work(outages), strict=True):
            numbers, locked = [action.outage], outages[action.outage].locked
            reason = WorkReason(plant=plant.plant, piece=dated, locked=locked)
            if not (with_exclusions or locked):
                for each in reason.without, reason.without_layer, reason.without_substitute:
                    each.status = STATUS_NO_PLAN
                yield _Piece(reason, (), (), ())
                continue
            if schedule.timeline:  # a pooled outage that starts on the same day is the same choice
                numbers = [n for n, (_, o) in enumerate(pool) if o.start_date == dated.start_date]
            kept = {a.slot for a in schedule.work if a.outage == action.outage and a != action}
            as_many = tuple(Decision(index, (number, len(kept)), False) for number in numbers)
            own, wide = (
                tuple(Decision(index, work, False) for work in product(numbers, slots, catalysts))
                for slots in ([action.slot], sorted(set(range(len(plant.slots))) - kept))
            )
            yield _Piece(reason, own, as_many, wide if kept else as_many)
