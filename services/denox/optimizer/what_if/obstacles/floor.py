"""The highest floor that a plant can hold, and the day on which it passes the one it has."""

import math
from datetime import date, timedelta

from denox.api.convert.fleets import outages_in_horizon, with_plants
from denox.api.convert.nox import read_nox
from denox.api.convert.plants import read_plants
from denox.model import limits
from denox.optimizer.what_if.limits import Lever
from denox.optimizer.what_if.obstacles.bisection import Halving
from denox.optimizer.what_if.obstacles.proposals import figure, proposal, rounded
from denox.optimizer.what_if.plant_queries import Inquiry, PlantQuestion, sure
from denox.optimizer.what_if.variants import set_to
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet, Plant
from denox.v1.plan_pb2 import LIMIT_RESERVE, Trace
from denox.v1.simulator_pb2 import Scores


def floor_obstacle(fleet: Fleet, plant: Plant, floor: Lever) -> Inquiry[Obstacle]:
    """`plant` has a schedule, but none with this floor put back."""
    (model,) = read_plants(with_plants(fleet, [plant]))
    reserve_days, wanted = model.settings.reserve_days, set_to(plant, floor, floor.required)
    if reserve_days and (yield PlantQuestion(wanted, reserve=False)):
        held = yield from _highest_floor(plant, floor, floor.required, reserve=True)
        last_day = _date(fleet.settings.horizon_end, reserve_days)
        claim = (
            f"cannot hold its floor of {figure(floor, floor.required)} until {last_day}, "
            f"{reserve_days:g} days after the horizon: the most it can hold is "
            f"{_reached(floor, held)}"
        )
        obstacle = proposal(floor._replace(limit=LIMIT_RESERVE), plant.plant, held, claim)
        obstacle.date = last_day
        return obstacle
    held = yield from _highest_floor(plant, floor, floor.required, reserve=False)
    nearest = sure((yield PlantQuestion(set_to(plant, floor, held), reserve=False, traced=True)))
    held = floor.from_pct(nearest.lowest_removal_pct[0])
    passed, lowest_date, claim = _decline(fleet, plant, floor, nearest)
    proposed = rounded(floor, held)
    if reserve_days and not (yield PlantQuestion(set_to(plant, floor, proposed))):
        held = yield from _highest_floor(plant, floor, proposed, reserve=True)
        claim += f". Through the reserve it can hold only {_reached(floor, held)}"
    obstacle = proposal(floor, plant.plant, held, claim)
    obstacle.date, obstacle.lowest_date = passed, lowest_date
    return obstacle


def _highest_floor(plant: Plant, floor: Lever, too_high: float, *, reserve: bool) -> Inquiry[float]:
    halving = Halving(floor)
    halving.record(floor.from_pct(0), is_met=True)
    halving.record(too_high, is_met=False)
    for value in halving:
        found = yield PlantQuestion(set_to(plant, floor, value), reserve=reserve)
        pct = found.lowest_removal_pct[0] if found and not reserve else 0.0
        halving.record(floor.from_pct(max(pct, floor.as_pct(value))), is_met=bool(found))
    return halving.met


def _decline(fleet: Fleet, plant: Plant, floor: Lever, nearest: Scores) -> tuple[str, str, str]:
    """The day on which the floor is passed, the day of the lowest removal, and both in words."""
    trace, start = nearest.traces[0], fleet.settings.horizon_start
    removal, floor_pct = list(trace.removal_pct), floor.as_pct(floor.required)
    day = _passing_day(fleet, plant, floor_pct, trace)
    passed, lowest_date = _date(start, day), _date(start, trace.day[removal.index(min(removal))])
    wanted = figure(floor, floor.required)
    lowest = _reached(floor, floor.from_pct(nearest.lowest_removal_pct[0]))
    falls = f"falls to {lowest} by {lowest_date}"
    outages = outages_in_horizon(plant, fleet.settings)
    if floor_pct > (aim := read_nox(plant).most_pct):
        claim = f"aims for {aim:g} % at most, below its floor of {wanted}, and can hold {lowest}"
    elif day == trace.day[0]:
        claim = f"starts below its floor of {wanted} on {passed}, and at best {falls}"
    elif outages and outages[0].start_date == lowest_date:
        claim = (
            f"passes its floor of {wanted} on {passed} and is at {lowest} by its first outage on "
            f"{lowest_date}; it needs an outage by the first date, or a lower floor"
        )
    else:
        claim = f"cannot hold its floor of {wanted}: the schedule that comes nearest passes it "
        claim += f"on {passed} and {falls}"
    return passed, lowest_date, claim


def _passing_day(fleet: Fleet, plant: Plant, floor_pct: float, trace: Trace) -> float:
    least = limits.least(floor_pct)
    at = next((at for at, pct in enumerate(trace.removal_pct) if pct < least), len(trace.day) - 1)
    if at == 0 or trace.rp[at] >= trace.rp[at - 1] or trace.rp[at] <= 0:
        return trace.day[at]
    (model,) = read_plants(with_plants(fleet, [plant]))
    needed_rp = model.curves[-1].needed_rp(least / 100)
    if not trace.rp[at] <= needed_rp <= trace.rp[at - 1]:
        return trace.day[at]
    # Over one step of the trace, RP falls all but exponentially.
    share = math.log(trace.rp[at - 1] / needed_rp) / math.log(trace.rp[at - 1] / trace.rp[at])
    return trace.day[at - 1] + share * (trace.day[at] - trace.day[at - 1])


def _reached(floor: Lever, value: float) -> str:
    return figure(floor, rounded(floor, value))


def _date(start: str, days: float) -> str:
    first = date.fromisoformat(start)
    return str(first + timedelta(min(math.floor(days), (date.max - first).days)))
