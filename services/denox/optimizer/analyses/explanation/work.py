"""What each piece of work is worth: the best plans that are barred from it."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import product

from denox.api.convert.fleets import outages_in_horizon
from denox.api.convert.pool import pooled_outages
from denox.optimizer.analyses.explanation.baseline import Baseline
from denox.optimizer.analyses.explanation.changes import dated_work
from denox.optimizer.analyses.explanation.exclusions import Bars, barred_what_ifs
from denox.optimizer.methods.pricing.branching import Decision
from denox.rpc.deadline import Deadline
from denox.v1.explanation_pb2 import WorkReason


def work_reasons(baseline: Baseline, deadline: Deadline) -> list[WorkReason]:
    pieces = list(_pieces(baseline))
    pairs = [bars for _, bars in pieces if bars]
    what_ifs = barred_what_ifs(baseline, {wide: narrow for narrow, wide in pairs}, deadline)
    for reason, bars in pieces:
        for answer, some in zip((reason.without, reason.without_substitute), bars, strict=False):
            answer.CopyFrom(what_ifs[some].answer(baseline))
    return [reason for reason, _ in pieces]


def _pieces(baseline: Baseline) -> Iterator[tuple[WorkReason, tuple[Bars, ...]]]:
    """With the bars on its slot, and on its substitutes too; none for locked work."""
    fleet, pool = baseline.planned, pooled_outages(baseline.problem.fleet)
    for index, (plant, (schedule, _)) in enumerate(zip(fleet.plants, baseline.plan, strict=True)):
        outages = outages_in_horizon(plant, fleet.settings)
        for piece, dated in zip(schedule.work, dated_work(fleet, plant), strict=True):
            reason = WorkReason(plant=plant.plant, piece=dated, locked=outages[piece.outage].locked)
            kept = {p.slot for p in schedule.work if p.outage == piece.outage and p != piece}
            numbers = [piece.outage]
            if schedule.timeline:  # another plant's outage of the same day is no other choice
                numbers = [n for n, (_, o) in enumerate(pool) if o.start_date == dated.start_date]
            bars = partial(_bars, index, numbers, len(fleet.catalysts))
            both = bars({piece.slot}), bars(set(range(len(plant.slots))) - kept)
            yield reason, () if reason.locked else both


def _bars(plant: int, outages: Sequence[int], catalysts: int, slots: Collection[int]) -> Bars:
    pieces = product(outages, sorted(slots), range(catalysts))
    return tuple(Decision(plant, piece, False) for piece in pieces)
