"""Solves apart the groups of plants that share no warehouse and no limit.

In one tree, the nodes of each group would multiply those of the others.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.problem import LEAST_GAP, FleetProblem
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.tree import explore
from denox.rpc.deadline import Deadline
from denox.rpc.threads import Threads


class _Part(NamedTuple):
    plants: list[int]
    state: SolveState
    steps: Iterator[None]

    @property
    def gap(self) -> float:
        return self.state.value - self.state.bound


def solve(
    state: SolveState, backends: Backends, pool: ColumnPool, given: tuple[Decision, ...] = ()
) -> None:
    """Only plans that keep to the `given` decisions count."""
    groups = _groups(state.problem)
    if len(groups) == 1:
        for _ in explore(state, backends, pool, given):
            pass
        return
    failed: list[bool] = []
    stop = Deadline(state.deadline.at, lambda: bool(failed) or state.deadline.cancelled())
    parts = [_part(state, plants, stop, backends, pool, given) for plants in groups]
    rounds, cuts, going = state.rounds, state.cuts, parts
    while going and not state.done:
        # The widest gaps have most to gain. The choice does not depend on the number of cores, so
        # neither does the plan.
        widest = max(part.gap for part in going)
        chosen = [part for part in going if part.gap >= widest / 2]
        ended = Threads().map(_has_ended, chosen, stop, lambda: failed.append(True))
        over = {id(part) for part, has_ended in zip(chosen, ended, strict=True) if has_ended}
        going = [part for part in going if id(part) not in over]
        _add_up(state, parts)
        state.rounds = rounds + sum(part.state.rounds for part in parts)
        state.cuts = cuts + sum(part.state.cuts for part in parts)


def _groups(problem: FleetProblem) -> list[list[int]]:
    """The linked groups. The plants that nothing links are one more, which takes one search."""
    if not problem.is_coupled:
        return [list(range(problem.plants))]
    groups = problem.linked_groups()
    alone = (
        {at for at, *others in groups if not (others or problem.part([at]).is_coupled)}
        if groups[1:]
        else set()
    )
    return [group for group in [sorted(alone)] if group] + [g for g in groups if g[0] not in alone]


def _part(
    whole: SolveState,
    plants: list[int],
    stop: Deadline,
    backends: Backends,
    pool: ColumnPool,
    given: Sequence[Decision],
) -> _Part:
    # Against a cutoff, only the exact optimum is sure to settle whether a plan beats it.
    has_cutoff = not whole.plan and whole.value < math.inf
    state = SolveState(
        whole.problem.part(plants), LEAST_GAP if has_cutoff else whole.wanted_gap, stop
    )
    if whole.plan:
        state.offer([whole.plan[plant] for plant in plants])
    own = tuple(d._replace(plant=plants.index(d.plant)) for d in given if d.plant in plants)
    return _Part(plants, state, explore(state, backends, pool.part(plants), own))


def _has_ended(part: _Part) -> bool:
    """Take one step."""
    return next(part.steps, True) is True or part.state.gap_closed


def _add_up(whole: SolveState, parts: Sequence[_Part]) -> None:
    if all(part.state.plan for part in parts):
        columns = {
            plant: column
            for part in parts
            for plant, column in zip(part.plants, part.state.plan or (), strict=True)
        }
        whole.offer([columns[plant] for plant in range(len(columns))])
    bounds = [part.state.bound for part in parts]
    whole.raise_bound(math.inf if math.inf in bounds else math.fsum(bounds))
