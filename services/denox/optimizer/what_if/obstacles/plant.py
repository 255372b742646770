"""The obstacles of one plant taken alone: its locked outages, and its own limits."""

import copy

from denox.api.convert.loads import USUAL, read_loads
from denox.api.convert.stock import has_stock
from denox.api.convert.tail import planned_outages
from denox.model.limits import PLANT_LIMITS
from denox.model.limits.plant import AVERAGE, ROLLING_RATE
from denox.optimizer.what_if.changes import outages_of, remedy_of
from denox.optimizer.what_if.limits import RelaxableLimit, own_limits, without, year_by_year
from denox.optimizer.what_if.obstacles.bisection import Bisection
from denox.optimizer.what_if.obstacles.moments import moment_obstacle
from denox.optimizer.what_if.obstacles.proposals import proposal, write_messages
from denox.optimizer.what_if.plant_queries import PlantQuery, Queries, known_feasible
from denox.optimizer.what_if.solves import UndecidedError, objective_for
from denox.v1 import plan_pb2
from denox.v1.diagnosis_pb2 import InputChange, Obstacle
from denox.v1.fleet_pb2 import Fleet, Plant

_AT_EVERY_MOMENT = {limit.id for limit in PLANT_LIMITS if limit.threshold}


def lock_obstacles(fleet: Fleet, plant: Plant) -> Queries[list[Obstacle]]:
    """Unlock in `plant` the outages whose work no schedule can do, whatever the limits.

    `fleet` must be without its lead times and the floors of its periods.
    """
    unlimited = without(plant, own_limits(plant, fleet))
    if not _locked_dates(fleet, plant) or (yield PlantQuery(unlimited)):
        return []
    if not (dates := (yield from _blocking_locks(fleet, unlimited))):
        raise UndecidedError
    limit, fault = plan_pb2.LIMIT_SLOT, "adds to a filled slot, changes an empty one or repeats one"
    if dates[0] < fleet.settings.horizon_start:
        limit, fault = plan_pb2.LIMIT_OUTAGE_UNDER_WAY, "starts before the horizon"
    obstacle = Obstacle(limit=limit, plant=plant.plant, date=dates[0], unlock=dates)
    obstacle.shortfall = f"Plant {plant.plant} has locked work that {fault}."
    obstacle.message = f"{obstacle.shortfall} Unlock its {outages_of(dates)}."
    plant.CopyFrom(_unlocked(plant, dates))
    return [obstacle]


def limit_obstacles(fleet: Fleet, plant: Plant) -> Queries[list[Obstacle]]:
    """Relax in `plant` those of its own limits that leave it no schedule."""
    if (yield PlantQuery(plant)):
        return []
    own = own_limits(plant, fleet)
    known_feasible((yield PlantQuery(trial := without(plant, own))))
    obstacles, locks = [], (yield from _blocking_locks(fleet, plant))
    for limit in own:
        value = limit.required
        if not (yield PlantQuery(limit.at(trial))):
            obstacles.append((yield from _obstacle(fleet, trial, limit)))
            obstacles[-1].shortfall += _cold_bands(fleet, plant, limit)
            value = obstacles[-1].proposed
        trial = limit.at(trial, value)
        limit.set(plant, value)
    if locks and obstacles:
        obstacles[-1].unlock_instead.extend(locks)
        changes = [InputChange(plant=plant.plant, unlock=date) for date in locks]
        if not has_stock(fleet):  # the work might need a set that the real warehouse lacks
            obstacles[0].remedies.append(remedy_of(changes, fleet, plant.plant))
    if obstacles:
        write_messages(obstacles)
    return obstacles


def _cold_bands(fleet: Fleet, plant: Plant, limit: RelaxableLimit) -> str:
    """A sentence on the NOx that no catalyst can remove, if that counts against this limit."""
    loads = read_loads(fleet.loads, plant.loads)[USUAL]
    if limit.id not in (AVERAGE.id, ROLLING_RATE.id) or loads.treated == loads.inlet:
        return ""
    untreated_pct = 100 * (1 - loads.treated / loads.inlet)
    return f" Of its inlet NOx, {untreated_pct:.2g} % comes in load bands without ammonia."


def _obstacle(fleet: Fleet, trial: Plant, limit: RelaxableLimit) -> Queries[Obstacle]:
    """`trial` lacks this limit and has a schedule, but has none once the limit is restored."""
    if limit.id in _AT_EVERY_MOMENT and not limit.period:
        return (yield from moment_obstacle(fleet, trial, limit))
    # An average holds again over the tail, and in lb/MMBtu it may not be one figure of a plan.
    is_one_figure = limit.id != AVERAGE.id or not (fleet.settings.lookahead_years or limit.is_rate)
    if is_one_figure and (objective := objective_for(figure := limit.relaxation.figure, fleet)):
        best = known_feasible((yield PlantQuery(trial, objective)))
        return proposal(limit, trial.plant, limit.from_pct(getattr(best, figure)))
    bisection, unmet = Bisection(limit), []
    for value in bisection:
        bisection.record(value, (yield PlantQuery(limit.at(trial, value))))
    for name, variant in year_by_year(trial, limit, fleet.settings).items():
        if not (yield PlantQuery(variant)):
            unmet.append(name)
    return proposal(limit, trial.plant, bisection.feasible, unmet=unmet)


def _blocking_locks(fleet: Fleet, plant: Plant) -> Queries[list[str]]:
    """The start dates of a minimal set of outages whose unlocking gives the plant a schedule.

    The plant must have none as it stands. The list is empty if unlocking does not help.
    """
    dates = _locked_dates(fleet, plant)
    if not dates or not (yield PlantQuery(_unlocked(plant, dates))):
        return []
    # A lock can also allow work that the rules forbid, so after each one that is restored the
    # others are tried again.
    untried = list(dates)
    while untried and len(dates) > 1:
        restored = untried.pop(0)
        fewer = [date for date in dates if date != restored]
        if (yield PlantQuery(_unlocked(plant, fewer))):
            dates, untried = fewer, list(fewer)
    return dates


def _locked_dates(fleet: Fleet, plant: Plant) -> list[str]:
    return [o.start_date for o in planned_outages(plant, fleet.settings) if o.locked]


def _unlocked(plant: Plant, start_dates: list[str]) -> Plant:
    variant = copy.deepcopy(plant)
    for outage in variant.outages:
        outage.locked &= outage.start_date not in start_dates
    return variant
