"""A diving heuristic for pooled outages, where the LP's columns seldom fit together into a plan."""

import math
from collections import Counter

from denox.api.convert.pool import own_timelines
from denox.model.planning.timelines import Timeline
from denox.optimizer.master.duals import Duals
from denox.optimizer.master.linear import Relaxation
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.column_generation import generate_columns
from denox.optimizer.methods.pricing.node import Node

_STEPS, _ROUNDS_PER_STEP = 6, 3


def keep_own_outages(node: Node) -> None:
    """Find a first plan on the plants' own timelines, which never share an outage."""
    own = node.trial(_decisions(dict(enumerate(own_timelines(node.problem.fleet)))))
    generate_columns(own, rounds=_ROUNDS_PER_STEP)
    if master := own.master():
        master.solve_integer()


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
