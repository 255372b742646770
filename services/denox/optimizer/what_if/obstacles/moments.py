"""The obstacle in a limit that a plant must meet at every moment, such as its floor.

The planner needs more than its best value: the day on which it is broken, and whether it is only
the reserve that fails.
"""

from datetime import date, timedelta

from denox.api.convert.fleets import with_plants
from denox.api.convert.plants import read_plants
from denox.model.limits.plant import FLOOR, RESERVE
from denox.model.limits.tolerance import short
from denox.optimizer.what_if.limits import RelaxableLimit, own_limits, without
from denox.optimizer.what_if.obstacles.bisection import Bisection, rounded
from denox.optimizer.what_if.obstacles.proposals import proposal, shortfall_of, shown
from denox.optimizer.what_if.plant_queries import PlantQuery, Queries, known_feasible
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet, Plant
from denox.v1.plan_pb2 import Event, Limit, Margin, PlantPlan


def moment_obstacle(fleet: Fleet, plant: Plant, limit: RelaxableLimit) -> Queries[Obstacle]:
    """`plant` lacks this limit and has a schedule, but has none once the limit is restored."""
    settings = read_plants(with_plants(fleet, [plant]))[0].settings
    others = own_limits(plant, fleet)
    alone = limit.at(without(plant, others))
    proviso = ", within its other limits," if others and (yield PlantQuery(alone)) else ""

    if settings.reserve_days and (yield PlantQuery(limit.at(plant), reserve=False)):
        best = yield from _best_value(plant, limit, limit.required, reserve=True)
        end = settings.date_of(settings.end_day)
        last = str(end + timedelta(min(settings.reserve_days // 1, (date.max - end).days)))
        after = "tail" if fleet.settings.lookahead_years else "horizon"
        until = f"until {last}, {settings.reserve_days:g} days after the {after}"
        words = f"{shortfall_of(limit, best)}, in the reserve that lasts {until}"
        if _is_on_removal(limit):
            words = f"cannot hold its floor of {shown(limit)} {until}: the most it can hold is "
            words += shown(limit, rounded(limit, best))
        named = limit._replace(id=RESERVE.id) if limit.id == FLOOR.id else limit
        obstacle = proposal(named, plant.plant, best, words, proviso)
        obstacle.date = last
        return obstacle

    best = yield from _best_value(plant, limit, limit.required, reserve=False)
    nearest = known_feasible((yield PlantQuery(limit.at(plant, best), reserve=False, judged=alone)))
    worst = next(each for each in nearest.margins if Limit.Name(each.limit) == limit.id)
    events = (event for event in nearest.events if event.limit == worst.limit)
    broken = next(events, Event(date=worst.date, day=-1))
    if limit.id != FLOOR.id or _is_on_removal(limit):
        best = limit.from_pct(worst.value)
    words = _dated_shortfall(limit, best, nearest, worst, broken, fleet.settings.horizon_start)
    proposed = rounded(limit, best)
    if settings.reserve_days and not (yield PlantQuery(limit.at(plant, proposed))):
        best = yield from _best_value(plant, limit, proposed, reserve=True)
        words += f". Through the reserve it can hold only {shown(limit, rounded(limit, best))}"
    obstacle = proposal(limit, plant.plant, best, words, proviso)
    obstacle.date, obstacle.lowest_date = broken.date, worst.date
    return obstacle


def _is_on_removal(limit: RelaxableLimit) -> bool:
    """Whether it is a floor that stands for one removal in percent."""
    return limit.id == FLOOR.id and not limit.is_rate


def _best_value(
    plant: Plant, limit: RelaxableLimit, too_strict: float, *, reserve: bool
) -> Queries[float]:
    bisection = Bisection(limit)
    bisection.infeasible = too_strict
    if _is_on_removal(limit):
        bisection.feasible = limit.from_pct(0)
    for value in bisection:
        found = yield PlantQuery(limit.at(plant, value), reserve=reserve)
        if found and _is_on_removal(limit) and not reserve:
            # The schedule found may hold more than was asked, which narrows the interval further.
            held = [found.lowest_removal_pct]
            held += [found.tail.lowest_removal_pct] * found.tail.HasField("lowest_removal_pct")
            bisection.record(limit.from_pct(max(min(held), limit.as_pct(value))), found)
        else:
            bisection.record(value, found)
    return bisection.feasible


def _dated_shortfall(
    limit: RelaxableLimit, best: float, nearest: PlantPlan, worst: Margin, broken: Event, start: str
) -> str:
    """`nearest` is the schedule that comes nearest to the limit. `broken` is its first breach."""
    first = next(iter((*nearest.outages, *nearest.tail.outages)), None)
    if first and first.start_date <= start:
        start = first.end_date
    from_the_start = broken.date == start and broken.day.is_integer()
    outage = ""
    if first and first.start_date == worst.date:
        outage = f"its first outage{', which is assumed,' * first.assumed} on {worst.date}"

    if not _is_on_removal(limit):
        when = f"The schedule that comes nearest breaks that limit on {broken.date}"
        if from_the_start:
            when = f"It breaks that limit from the start, on {broken.date}"
        elif outage:
            when = f"It breaks that limit on {broken.date}, before {outage}"
        return f"{shortfall_of(limit, best)}. {when}"
    floor, lowest = f"its floor of {shown(limit)}", shown(limit, rounded(limit, best))
    if worst.required > nearest.target_pct:
        aim = short(nearest.target_pct, -1, digits=4)
        return f"aims for {aim} % at most, below {floor}, and can hold {lowest}"
    if from_the_start:
        return (
            f"starts below {floor} on {broken.date}, and at best falls to {lowest} by {worst.date}"
        )
    if outage:
        return f"falls below {floor} on {broken.date} and is at {lowest} by {outage}"
    return (
        f"cannot hold {floor}: the schedule that comes nearest falls below it on {broken.date} "
        f"and is at {lowest} by {worst.date}"
    )
