"""The obstacle in a plant's floor.

The floor has its own procedure because the planner needs more than its best value: the day on which
removal falls below it, and whether it is only the reserve that fails.
"""

import math
from datetime import date, timedelta

from denox.api.convert.fleets import outages_in_horizon, with_plants
from denox.api.convert.nox import read_nox
from denox.api.convert.plants import read_plants
from denox.model import limits
from denox.model.curves import Curve
from denox.model.limits.plant import RESERVE
from denox.optimizer.what_if.limits import RelaxableLimit
from denox.optimizer.what_if.obstacles.bisection import Bisection, rounded
from denox.optimizer.what_if.obstacles.proposals import proposal, shown
from denox.optimizer.what_if.plant_queries import PlantQuery, Queries, known_feasible
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet, Plant
from denox.v1.plan_pb2 import Trace


def floor_obstacle(fleet: Fleet, plant: Plant, floor: RelaxableLimit) -> Queries[Obstacle]:
    """`plant` lacks this floor and has a schedule, but has none once the floor is restored."""
    (model,), settings = read_plants(with_plants(fleet, [plant])), fleet.settings
    reserve_days, wanted = model.settings.reserve_days, shown(floor, floor.required)
    if reserve_days and (yield PlantQuery(floor.at(plant), reserve=False)):
        best = yield from _highest_floor(plant, floor, floor.required, reserve=True)
        last_date = _date(settings.horizon_end, reserve_days)
        words = (
            f"cannot hold its floor of {wanted} until {last_date}, {reserve_days:g} days after the "
            f"horizon: the most it can hold is {shown(floor, rounded(floor, best))}"
        )
        obstacle = proposal(floor._replace(id=RESERVE.id), plant.plant, best, words)
        obstacle.date = last_date
        return obstacle

    best = yield from _highest_floor(plant, floor, floor.required, reserve=False)
    nearest = known_feasible((yield PlantQuery(floor.at(plant, best), reserve=False, traced=True)))
    best, floor_pct = floor.from_pct(nearest.lowest_removal_pct), floor.as_pct(floor.required)
    proposed, trace, removal = rounded(floor, best), nearest.trace, [*nearest.trace.removal_pct]
    day = _first_day_below(floor_pct, trace, model.curves[-1])
    below_date, lowest = _date(settings.horizon_start, day), shown(floor, proposed)
    lowest_date = _date(settings.horizon_start, trace.day[removal.index(min(removal))])
    falls, outages = f"{lowest} by {lowest_date}", outages_in_horizon(plant, settings)
    if floor_pct > (aim := read_nox(plant).most_pct):
        words = f"aims for {aim:g} % at most, below its floor of {wanted}, and can hold {lowest}"
    elif day == trace.day[0]:
        words = f"starts below its floor of {wanted} on {below_date}, and at best falls to {falls}"
    elif outages and outages[0].start_date == lowest_date:
        words = (
            f"falls below its floor of {wanted} on {below_date} and is at {lowest} by its first "
            f"outage on {lowest_date}; it needs an outage by the first date, or a lower floor"
        )
    else:
        words = f"cannot hold its floor of {wanted}: the schedule that comes nearest falls below "
        words += f"it on {below_date} and is at {falls}"
    if reserve_days and not (yield PlantQuery(floor.at(plant, proposed))):
        best = yield from _highest_floor(plant, floor, proposed, reserve=True)
        words += f". Through the reserve it can hold only {shown(floor, rounded(floor, best))}"
    obstacle = proposal(floor, plant.plant, best, words)
    obstacle.date, obstacle.lowest_date = below_date, lowest_date
    return obstacle


def _highest_floor(
    plant: Plant, floor: RelaxableLimit, too_high: float, *, reserve: bool
) -> Queries[float]:
    bisection = Bisection(floor)
    bisection.feasible, bisection.infeasible = floor.from_pct(0), too_high
    for value in bisection:
        found = yield PlantQuery(floor.at(plant, value), reserve=reserve)
        # The schedule found may hold more than was asked, which narrows the interval further.
        pct = found.lowest_removal_pct if found and not reserve else 0.0
        bisection.record(floor.from_pct(max(pct, floor.as_pct(value))), found)
    return bisection.feasible


def _first_day_below(floor_pct: float, trace: Trace, curve: Curve) -> float:
    least = limits.least(floor_pct)
    at = next((at for at, pct in enumerate(trace.removal_pct) if pct < least), len(trace.day) - 1)
    before, after, needed_rp = trace.rp[at - 1], trace.rp[at], curve.needed_rp(least / 100)
    if not (at and 0 < after < before and after <= needed_rp <= before):
        return trace.day[at]
    # Between two points of the trace, RP falls almost exponentially.
    share = math.log(before / needed_rp) / math.log(before / after)
    return trace.day[at - 1] + share * (trace.day[at] - trace.day[at - 1])


def _date(start: str, days: float) -> str:
    first = date.fromisoformat(start)
    return str(first + timedelta(min(math.floor(days), (date.max - first).days)))
