"""One plant's obstacles. Its locks and limits come back one by one, each as far as it can."""

from denox.api.convert.fleets import outages_in_horizon
from denox.api.convert.pool import is_pooled
from denox.optimizer.what_if.limits import Lever, plant_levers
from denox.optimizer.what_if.obstacles.bisection import Halving
from denox.optimizer.what_if.obstacles.floor import floor_obstacle
from denox.optimizer.what_if.obstacles.proposals import proposal
from denox.optimizer.what_if.plant_queries import Inquiry, PlantQuestion, UndecidedError, sure
from denox.optimizer.what_if.variants import set_to, unlimited, unlocked, year_by_year
from denox.v1 import plan_pb2
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet, Plant


def lock_obstacles(fleet: Fleet, plant: Plant) -> Inquiry[list[Obstacle]]:
    """Unlocks in `plant` what no schedule can keep to, whatever the limits.

    Lead times and the floors of the fleet's periods must be lifted.
    """
    free = unlimited(plant, fleet.settings)
    if not _locks(fleet, plant) or (yield PlantQuestion(free)):
        return []
    dates = yield from _locks_in_the_way(fleet, free)
    if not dates:
        raise UndecidedError
    limit, fault = plan_pb2.LIMIT_SLOT, "adds to a filled slot, changes an empty one or repeats one"
    if dates[0] < fleet.settings.horizon_start:
        limit, fault = plan_pb2.LIMIT_OUTAGE_UNDER_WAY, "starts before the horizon"
    message = f"Plant {plant.plant} has locked work that {fault}. Unlock {_outages(dates)}."
    plant.CopyFrom(unlocked(plant, dates))
    return [Obstacle(limit=limit, plant=plant.plant, message=message, date=dates[0], unlock=dates)]


def limit_obstacles(fleet: Fleet, plant: Plant) -> Inquiry[list[Obstacle]]:
    """Makes each change in `plant` as it is found."""
    if (yield PlantQuestion(plant)):
        return []
    trial = unlimited(plant, fleet.settings)
    sure((yield PlantQuestion(trial)))
    obstacles, instead = [], (yield from _locks_in_the_way(fleet, plant))
    for lever in plant_levers(plant, fleet.settings):
        value = lever.required
        if not (yield PlantQuestion(set_to(trial, lever, value))):
            obstacles.append((yield from _obstacle(fleet, trial, lever)))
            value = obstacles[-1].proposed
        trial = set_to(trial, lever, value)
        lever.set(plant, value)
    if instead and obstacles:
        obstacles[-1].unlock_instead.extend(instead)
        obstacles[-1].message += f" Or keep the plant's limits, and unlock {_outages(instead)}."
    return obstacles


def _locks_in_the_way(fleet: Fleet, plant: Plant) -> Inquiry[list[str]]:
    """Of a plant with no schedule: outages whose unlocking gives one, with none to spare."""
    dates = _locks(fleet, plant)
    if not dates or not (yield PlantQuestion(unlocked(plant, dates))):
        return []
    # A lock can also allow what the rules do not, so each one put back reopens the others.
    untried = list(dates)
    while untried and len(dates) > 1:
        kept = untried.pop(0)
        fewer = [date for date in dates if date != kept]
        if (yield PlantQuestion(unlocked(plant, fewer))):
            dates, untried = fewer, list(fewer)
    return dates


def _obstacle(fleet: Fleet, trial: Plant, lever: Lever) -> Inquiry[Obstacle]:
    """`trial` has a schedule, but none with this limit put back."""
    if lever.limit == plan_pb2.LIMIT_FLOOR and lever.row is None:
        return (yield from floor_obstacle(fleet, trial, lever))
    if lever.limit == plan_pb2.LIMIT_PLANT_BUDGET:
        least = sure((yield PlantQuestion(trial, best_in="cost_usd")))
        return proposal(lever, trial.plant, least.cost_usd[0])
    # Pooled timelines differ in hours, so there the most tons is not the highest average.
    if lever.limit == plan_pb2.LIMIT_AVERAGE and not is_pooled(fleet):
        most = sure((yield PlantQuestion(trial, best_in="nox_removed_tons")))
        return proposal(lever, trial.plant, lever.from_pct(most.avg_removal_pct[0]))
    halving, unmet = Halving(lever), []
    for value in halving:
        halving.record(value, is_met=bool((yield PlantQuestion(set_to(trial, lever, value)))))
    for name, variant in year_by_year(trial, lever, fleet.settings):
        if not (yield PlantQuestion(variant)):
            unmet.append(name)
    return proposal(lever, trial.plant, halving.met, unmet=unmet)


def _locks(fleet: Fleet, plant: Plant) -> list[str]:
    return [o.start_date for o in outages_in_horizon(plant, fleet.settings) if o.locked]


def _outages(dates: list[str]) -> str:
    return f"its outage{'s' * (len(dates) > 1)} of {' and '.join(dates)}"
