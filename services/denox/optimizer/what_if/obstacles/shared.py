"""The obstacles in what plants share: lead times, the floors of the fleet's periods, and outages.

Lead times are facts more than choices, so they are shortened only if that alone is enough for the
whole fleet, or for one plant. A turnaround is one of them. The functions that return obstacles also
relax `fleet`, whose stock must be ample.
"""

import copy
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from denox.api.convert.pool import is_pooled
from denox.model.limits.relaxation import Holder
from denox.optimizer.what_if.limits import (
    own_limits,
    shared_limits,
    uncoupled,
    without,
    year_by_year,
)
from denox.optimizer.what_if.obstacles.bisection import restore_in_turn
from denox.optimizer.what_if.obstacles.proposals import proposal, shown
from denox.optimizer.what_if.solves import UndecidedError, VariantSolver
from denox.optimizer.what_if.wording import listed
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet, Plant

_WAITS = {
    "lead_days": ("lead time", "it is on order"),
    "turnaround_days": ("turnaround", "its set is already at the regenerator, put it in stock.csv"),
}

_lead_times = partial(shared_limits, holder=Holder.CATALYST)
_period_floors = partial(shared_limits, holder=Holder.PERIOD)


def sufficient_lead_times(
    fleet: Fleet, suspects: Sequence[int], solver: VariantSolver
) -> list[Obstacle]:
    """The lead times to shorten, if that is all that the fleet needs."""

    def has_plan(variant: Fleet) -> bool:
        return all(solver.search_alone(variant, suspects).values()) and solver.has_plan(variant)

    if not ((leads := _lead_times(fleet)) and has_plan(without(fleet, leads))):
        return []
    return [*_lead_obstacles(fleet, has_plan, lambda _: [])]


def shared_obstacles(
    fleet: Fleet, suspects: Sequence[int], solver: VariantSolver
) -> list[Obstacle]:
    """The lead times and period floors that leave a plant no schedule. Only `suspects` may fail."""
    if not (leads := _lead_times(fleet)):
        return [*_floor_obstacles(fleet, suspects, solver)]
    every_plant = range(len(fleet.plants))
    if not is_pooled(fleet):
        # These plants need their own limits relaxed whatever the lead times are.
        failing = solver.infeasible_plants(without(fleet, leads), suspects)
        trial = copy.deepcopy(fleet)
        obstacles = _shorten_lead_times(trial, uncoupled(fleet, failing), suspects, solver)
        # If a period's floor must be lowered too, that might make the shorter lead times needless.
        if not solver.infeasible_plants(uncoupled(trial, every_plant), failing):
            fleet.CopyFrom(trial)
            return obstacles
    # Locked work may depend on earlier work, and so on a lead time, whatever the limits are.
    unlimited = without(uncoupled(fleet, every_plant), _period_floors(fleet))
    obstacles = _shorten_lead_times(fleet, unlimited, suspects, solver)
    return [*obstacles, *_floor_obstacles(fleet, suspects, solver)]


def compete_for_outages(fleet: Fleet, solver: VariantSolver) -> bool:
    """Whether pooled plants that each have a schedule alone have no plan together."""
    return is_pooled(fleet) and not solver.has_plan(uncoupled(fleet))


def pool_obstacles(fleet: Fleet, solver: VariantSolver) -> Iterator[Obstacle]:
    """Restore the plants' limits plant by plant, so that those listed first get the outages."""
    trial = uncoupled(fleet, range(len(fleet.plants)))
    proviso = ", with the outages that the other plants can spare,"

    def has_plan_with(index: int, variant: Plant) -> bool:
        trial.plants[index].CopyFrom(variant)
        return solver.has_plan(trial)

    if not solver.has_plan(trial):
        raise UndecidedError
    for index, plant in enumerate(fleet.plants):
        if (has_plan := partial(has_plan_with, index))(plant):
            continue
        for limit, rest, best in restore_in_turn(plant, own_limits(plant, fleet), has_plan):
            years = year_by_year(rest, limit, fleet.settings)
            unmet = [name for name in years if not has_plan(years[name])]
            yield proposal(limit, plant.plant, best, proviso=proviso, unmet=unmet)
        trial.plants[index].CopyFrom(plant)


def _shorten_lead_times(
    fleet: Fleet, relaxed: Fleet, suspects: Sequence[int], solver: VariantSolver
) -> list[Obstacle]:
    """Shorten lead times in `fleet` for the plants that, in its variant `relaxed`, need no more."""
    failing = solver.infeasible_plants(relaxed, suspects)
    failing_anyway = solver.infeasible_plants(without(relaxed, _lead_times(relaxed)), failing)
    delayed = partial(solver.infeasible_plants, plants=sorted({*failing} - {*failing_anyway}))
    obstacles = [*_lead_obstacles(relaxed, lambda variant: not delayed(variant), delayed)]
    for catalyst, shorter in zip(fleet.catalysts, relaxed.catalysts, strict=True):
        catalyst.CopyFrom(shorter)
    return obstacles


def _lead_obstacles(
    fleet: Fleet, has_plan: Callable[[Fleet], bool], failing: Callable[[Fleet], list[int]]
) -> Iterator[Obstacle]:
    for limit, rest, best in restore_in_turn(fleet, _lead_times(fleet), has_plan):
        who = _names(fleet, failing(limit.at(rest)))
        wait, advice = _WAITS[limit.field]
        words = (
            f"needs {limit.catalyst} catalyst {shown(limit, best)} into the horizon"
            f"{who and f', at {who}'}, but its {wait} is {shown(limit)}"
        )
        obstacle = proposal(limit, "", best, words)
        obstacle.message += f" Or, if {advice}, list the work and lock its outage."
        yield obstacle


def _floor_obstacles(
    fleet: Fleet, suspects: Sequence[int], solver: VariantSolver
) -> Iterator[Obstacle]:
    def has_plan(variant: Fleet) -> bool:
        if solver.infeasible_plants(variant, suspects):
            return False
        return not is_pooled(fleet) or solver.has_plan(variant)

    floors = _period_floors(fleet)
    if not floors or has_plan(unlimited := uncoupled(fleet, range(len(fleet.plants)))):
        return
    if not has_plan(without(unlimited, floors)):
        raise UndecidedError
    for limit, rest, best in restore_in_turn(unlimited, floors, has_plan):
        years = year_by_year(rest, limit, fleet.settings)
        unmet = [name for name in years if not has_plan(years[name])]
        who = _names(fleet, solver.infeasible_plants(limit.at(rest), suspects))
        obstacle = proposal(limit, "", best, proviso=who and f", at {who},", unmet=unmet)
        limit.set(fleet, obstacle.proposed)
        yield obstacle


def _names(fleet: Fleet, plants: Sequence[int]) -> str:
    names = [fleet.plants[at].plant for at in plants]
    return f"plant{'s' * (len(names) > 1)} {listed(names)}" if names else ""
