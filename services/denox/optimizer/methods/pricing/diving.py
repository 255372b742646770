"""A diving heuristic for pooled outages, where the LP's columns seldom fit together into a plan."""

import math
from collections import Counter

from denox.api.convert.pool import own_timelines
from denox.model.planning.timelines import Timeline
from denox.optimizer.master.duals import Duals
from denox.optimizer.master.linear import Relaxation
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.column_enumeration import closing_steps
from denox.optimizer.methods.pricing.column_generation import generate_columns
from denox.optimizer.methods.pricing.node import Node
from denox.optimizer.methods.pricing.warm_up import warm_up

_STEPS, _ROUNDS_PER_STEP = 6, 3
_SHARE_FOR_OWN = 0.5  # of the time that is left


def keep_own_outages(node: Node) -> Duals:
    """Plan on the plants' own timelines, so that pooling costs no more. Returns the duals."""
    own = node.trial(_decisions(dict(enumerate(own_timelines(node.problem.fleet)))))
    own.first_level, own.last_level = 1, node.last_level
    turn = node.state.deadline.share(_SHARE_FOR_OWN)
    priced, _ = generate_columns(own, warm_up(own) if node.problem.is_knapsack else None)
    for _ in closing_steps(own, priced, can_branch=True):
        if turn.expired:
            break
    return priced.duals if priced.duals.with_objective else Duals.zero(node.problem)


def dive(node: Node, duals: Duals, relaxation: Relaxation | None) -> None:
    """Fix the timelines with the largest shares in the LP, generate columns again, and repeat."""
    plants = node.problem.plants
    fixed: dict[int, Timeline] = {}
    while relaxation and len(fixed) < plants:
        if not _fix_more(fixed, relaxation, math.ceil(plants / _STEPS)):
            return
        trial = node.trial(_decisions(fixed))
        priced, relaxation = generate_columns(trial, duals, _ROUNDS_PER_STEP)
        if trial.done:
            return
        if priced.duals.with_objective:
            duals = priced.duals
        if len(fixed) * 2 >= plants and (master := trial.master()):
            master.solve_integer()


def _fix_more(fixed: dict[int, Timeline], relaxation: Relaxation, wanted: int) -> bool:
    """Fix `wanted` more timelines, and all that the LP uses in full. Returns whether any fitted."""
    shares: Counter[tuple[int, Timeline]] = Counter()
    for plant, columns in enumerate(relaxation.shares):
        for column, share in columns:
            shares[plant, column.schedule.timeline] += round(1000 * share)
    taken, before = {outage for timeline in fixed.values() for outage in timeline}, len(fixed)
    for (plant, timeline), share in shares.most_common():
        if len(fixed) - before >= wanted and share < 1000:
            break
        if plant not in fixed and taken.isdisjoint(timeline):
            fixed[plant] = timeline
            taken.update(timeline)
    return len(fixed) > before


def _decisions(timelines: dict[int, Timeline]) -> list[Decision]:
    return [Decision(plant, (o,), True) for plant, timeline in timelines.items() for o in timeline]
