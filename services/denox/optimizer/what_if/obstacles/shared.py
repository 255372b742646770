"""Lead times and the floors of the fleet's periods: one figure each, held by every plant alone.

Lead times are facts before they are limits. They give way only where nothing else then has to.
"""

import copy
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from denox.api.convert.pool import is_pooled
from denox.optimizer.what_if.limits import Lever, fleet_floors, lead_times
from denox.optimizer.what_if.obstacles.bisection import Halving
from denox.optimizer.what_if.obstacles.proposals import figure, listed, proposal, rounded
from denox.optimizer.what_if.plant_queries import UndecidedError
from denox.optimizer.what_if.solves import Solves
from denox.optimizer.what_if.variants import (
    lifted,
    set_to,
    unlimited,
    without_fleet_limits,
    year_by_year,
)
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet

_HasPlan = Callable[[Fleet], object]


def fleet_lead_obstacles(fleet: Fleet, solves: Solves) -> list[Obstacle]:
    """Empty unless shorter lead times are all that the fleet needs."""
    levers = lead_times(fleet)
    if not (levers and solves.any_plan(lifted(fleet, levers))):
        return []
    return list(_lead_obstacles(copy.deepcopy(fleet), solves.any_plan, lambda _: []))


def plant_term_obstacles(fleet: Fleet, suspects: Sequence[int], solves: Solves) -> list[Obstacle]:
    """Makes the changes in `fleet`. Only `suspects` may lack a schedule."""
    if not (levers := lead_times(fleet)):
        return list(_floor_obstacles(fleet, suspects, solves))
    if not is_pooled(fleet):
        hopeless, trial = solves.failing(lifted(fleet, levers), suspects), copy.deepcopy(fleet)
        obstacles = _deliveries(trial, _bare(fleet, hopeless), suspects, solves)
        # A lower floor might do away with the need for an earlier delivery.
        if not solves.failing(_bare(trial, range(len(fleet.plants))), hopeless):
            fleet.CopyFrom(trial)
            return obstacles
    # Locked work may rest on earlier work, whatever the limits.
    free = lifted(_bare(fleet, range(len(fleet.plants))), fleet_floors(fleet))
    return [*_deliveries(fleet, free, suspects, solves), *_floor_obstacles(fleet, suspects, solves)]


def _deliveries(
    fleet: Fleet, eased: Fleet, suspects: Sequence[int], solves: Solves
) -> list[Obstacle]:
    """Shortens lead times in `fleet`, for the plants that in `eased` need nothing else."""
    failing = solves.failing(eased, suspects)
    late = sorted({*failing} - {*solves.failing(lifted(eased, lead_times(eased)), failing)})
    held_up = partial(solves.failing, plants=late)
    obstacles = list(_lead_obstacles(eased, lambda variant: not held_up(variant), held_up))
    for catalyst, shorter in zip(fleet.catalysts, eased.catalysts, strict=True):
        catalyst.CopyFrom(shorter)
    return obstacles


def _bare(fleet: Fleet, plants: Iterable[int]) -> Fleet:
    """Without the limits that tie the plants together, and these plants without their own."""
    bare = without_fleet_limits(fleet)
    for at in plants:
        bare.plants[at].CopyFrom(unlimited(fleet.plants[at], fleet.settings))
    return bare


def _lead_obstacles(
    fleet: Fleet, has_plan: _HasPlan, failing: Callable[[Fleet], list[int]]
) -> Iterator[Obstacle]:
    for lever, trial, best in _put_back(fleet, lead_times(fleet), has_plan):
        who = _names(fleet, failing(set_to(trial, lever, lever.required)))
        claim = (
            f"needs {lever.name} catalyst {figure(lever, best)} into the horizon"
            f"{who and f', at {who}'}, but its lead time is {figure(lever, lever.required)}"
        )
        obstacle = proposal(lever, "", best, claim)
        obstacle.message += " Or, if it is on order, list the work and lock its outage."
        yield obstacle


def _floor_obstacles(fleet: Fleet, suspects: Sequence[int], solves: Solves) -> Iterator[Obstacle]:
    if not (levers := fleet_floors(fleet)):
        return
    bare = _bare(fleet, range(len(fleet.plants)))

    def has_plan(variant: Fleet) -> bool:
        if solves.failing(variant, suspects):
            return False
        return not is_pooled(fleet) or bool(solves.any_plan(variant))

    if has_plan(bare):
        return
    if not has_plan(lifted(bare, levers)):
        raise UndecidedError
    for lever, trial, best in _put_back(bare, levers, has_plan):
        years = year_by_year(trial, lever, fleet.settings)
        unmet = [name for name, variant in years if not has_plan(variant)]
        who = _names(fleet, solves.failing(set_to(trial, lever, lever.required), suspects))
        obstacle = proposal(lever, "", best, proviso=who and f", at {who},", unmet=unmet)
        lever.set(fleet, obstacle.proposed)
        yield obstacle


def _put_back(
    fleet: Fleet, levers: Sequence[Lever], has_plan: _HasPlan
) -> Iterator[tuple[Lever, Fleet, float]]:
    """Each that must give way, with the fleet that it comes back to, and its nearest value."""
    trial = lifted(fleet, levers)
    for lever in levers:
        value = lever.required
        if not has_plan(set_to(trial, lever, value)):
            halving = Halving(lever)
            for tried in halving:
                halving.record(tried, is_met=bool(has_plan(set_to(trial, lever, tried))))
            yield lever, trial, halving.met
            value = rounded(lever, halving.met)
        trial = set_to(trial, lever, value)
        lever.set(fleet, value)


def _names(fleet: Fleet, plants: Sequence[int]) -> str:
    names = [fleet.plants[at].plant for at in plants]
    return f"plant{'s' * (len(names) > 1)} {listed(names)}" if names else ""
