"""Good plans with pooled outages, where the LP's columns seldom fit together. Proves nothing."""

import math
from collections import Counter

from denox.api.convert.pool import own_timelines
from denox.model.timelines import Timeline
from denox.optimizer.master.master import Duals, Master, Relaxation
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.column_generation import generate_columns
from denox.optimizer.methods.pricing.node import Node

_ROUNDS_PER_STEP = 3
_STEPS = 6


def keep_own_outages(node: Node) -> None:
    """The plants' own timelines never clash, so they give a first plan."""
    own = node.trial(_decisions(dict(enumerate(own_timelines(node.problem.fleet)))))
    generate_columns(own, rounds=_ROUNDS_PER_STEP)
    _choose(own)


def dive(node: Node, duals: Duals, relaxation: Relaxation | None) -> None:
    """Fix the timelines that the LP is surest of, price the rest again, and repeat."""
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
        if len(fixed) * 2 >= plants:
            _choose(trial)


def _fix_more(fixed: dict[int, Timeline], relaxation: Relaxation, wanted: int) -> bool:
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


def _choose(node: Node) -> None:
    if not node.done and all(columns := node.columns()):
        Master(columns, node.state, node.backends.solver).solve_integer()
