"""Pooled plants that need the same outages. Those listed first get them.

All limits are lifted, and come back plant by plant, each as far as the pool still has a plan.
"""

import copy
from collections.abc import Iterator

from denox.optimizer.what_if.limits import Lever, plant_levers
from denox.optimizer.what_if.obstacles.bisection import Halving
from denox.optimizer.what_if.obstacles.proposals import proposal
from denox.optimizer.what_if.plant_queries import UndecidedError
from denox.optimizer.what_if.solves import Solves
from denox.optimizer.what_if.variants import set_to, unlimited, without_fleet_limits, year_by_year
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet, Plant

_PROVISO = ", with the outages that the other plants can spare,"


def are_rivals(fleet: Fleet, solves: Solves) -> bool:
    return not solves.any_plan(without_fleet_limits(fleet))


def rival_obstacles(fleet: Fleet, solves: Solves) -> Iterator[Obstacle]:
    """Makes each change in `fleet` as it is found."""
    trial = without_fleet_limits(fleet)
    for plant in trial.plants:
        plant.CopyFrom(unlimited(plant, fleet.settings))
    if not solves.any_plan(trial):
        raise UndecidedError
    for index, plant in enumerate(fleet.plants):
        trial.plants[index].CopyFrom(plant)
        if solves.any_plan(trial):
            continue
        trial.plants[index].CopyFrom(unlimited(plant, fleet.settings))
        for lever in plant_levers(plant, fleet.settings):
            obstacle = _put_back(lever, trial, index, solves)
            for each in (plant, trial.plants[index]):
                lever.set(each, obstacle.proposed if obstacle else lever.required)
            if obstacle:
                yield obstacle


def _put_back(lever: Lever, trial: Fleet, index: int, solves: Solves) -> Obstacle | None:
    plant = trial.plants[index]

    def has_plan(variant: Plant) -> bool:
        changed = copy.deepcopy(trial)
        changed.plants[index].CopyFrom(variant)
        return bool(solves.any_plan(changed))

    if has_plan(set_to(plant, lever, lever.required)):
        return None
    best = Halving(lever).run(lambda value: has_plan(set_to(plant, lever, value)))
    years = year_by_year(plant, lever, trial.settings)
    unmet = [name for name, variant in years if not has_plan(variant)]
    return proposal(lever, plant.plant, best, proviso=_PROVISO, unmet=unmet)
