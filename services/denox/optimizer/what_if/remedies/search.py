"""Finds the fewest and smallest of some changes that give a fleet a plan.

A search returns only changes that it was told give one, so it need not assume that more always
helps.
"""

import copy
from collections.abc import Sequence

from denox.api.convert.tail import list_assumed_outages, ordinal, outages_in_tail, planned_outages
from denox.optimizer.what_if.changes import days_of, with_changes
from denox.optimizer.what_if.obstacles.bisection import Bisection, rounded
from denox.optimizer.what_if.obstacles.shortages import fewest_sets, latest_date
from denox.optimizer.what_if.remedies.levers import Lever, new_outage, runs_of
from denox.optimizer.what_if.solves import Search
from denox.optimizer.what_if.stock import StockItem
from denox.v1.diagnosis_pb2 import InputChange
from denox.v1.fleet_pb2 import Fleet

Changes = list[InputChange]

_MOST_CHANGES = 12  # a remedy with more is no advice
_PRECISION = 0.03  # as a share of a number's change


def smallest_changes(fleet: Fleet, levers: Sequence[Lever]) -> Search[list[Changes]]:
    """The remedies that these levers make: none, one, or one that also works by moving an outage.

    Of levers that can replace each other, the later ones are kept.
    """
    if not levers:
        return []
    # A new outage changes those that are assumed after it, so for now they are all listed.
    steady = copy.deepcopy(fleet)
    for plant in steady.plants:
        list_assumed_outages(plant, steady.settings)
    if not (yield _pulled(steady, levers)):
        return []
    kept = yield from _without_needless(steady, levers, levers)
    if len(kept) > _MOST_CHANGES:
        return []
    done: list[Lever] = []
    for at, lever in enumerate(kept):
        others = _pulled(steady, [*done, *kept[at + 1 :]])
        if not (done and (yield others)):  # an earlier outage may have moved to where it does both
            done.append(Lever((yield from _eased(others, lever))))
    changes = [lever.change for lever in done]
    if not any(change.HasField("outage") for change in changes):
        return [changes]
    moved = yield from _by_moving(fleet, changes)
    return [each for each in (moved, (yield from _by_listing(fleet, changes))) if each]


def _pulled(fleet: Fleet, levers: Sequence[Lever]) -> Fleet:
    return with_changes(fleet, (lever.change for lever in levers))


def _without_needless(
    fleet: Fleet, kept: Sequence[Lever], some: Sequence[Lever]
) -> Search[Sequence[Lever]]:
    """`kept` give a plan, but not without all of `some`. Leave out as many of those as can be."""
    middle = len(some) // 2
    for half in (some[:middle], some[middle:]) if middle else ():
        fewer = [lever for lever in kept if lever not in half]
        if fewer and (yield _pulled(fleet, fewer)):
            kept = fewer
        else:
            kept = yield from _without_needless(fleet, kept, half)
    return kept


def _eased(fleet: Fleet, lever: Lever) -> Search[InputChange]:
    """The lever's change, which gives the fleet a plan, made as small or as late as can be."""
    change, limit = lever
    if change.HasField("outage"):
        return (yield from _latest_outage(fleet, change))
    if change.HasField("stock"):
        sets = yield from fewest_sets(fleet, item := StockItem.of(change), 1)
        return item.added(sets, (yield from latest_date(fleet, item, sets)))
    if not limit:
        return change

    def at(value: float) -> InputChange:
        moved = copy.deepcopy(change)
        moved.value = value
        return moved

    bisection = Bisection(limit, _PRECISION)
    if change.value < limit.highest:
        bisection.feasible = change.value
    for value in bisection:
        bisection.record(value, (yield with_changes(fleet, [at(value)])))
    enough = bisection.feasible
    shorter = _roundest(bisection.infeasible, enough), rounded(limit, enough, _PRECISION)
    for value in () if limit.is_whole else shorter:
        if value == enough or (yield with_changes(fleet, [at(value)])):
            return at(value)
    return at(enough)


def _roundest(too_little: float, enough: float) -> float:
    """The number with the fewest digits that lies between these two, or else the second."""
    middle, (low, high) = (too_little + enough) / 2, sorted((too_little, enough))
    numbers = (round(middle, decimals) for decimals in range(-9, 10))
    return next((each for each in numbers if low < each < high or each == enough), enough)


def _latest_outage(fleet: Fleet, change: InputChange) -> Search[InputChange]:
    plant = next(plant for plant in fleet.plants if plant.plant == change.plant)
    works, days = ordinal(change.outage.start_date), days_of(change.outage)
    fails = next(run.stop for run in runs_of(plant, fleet.settings) if works in run) - days + 1
    while fails - works > 1:
        middle = (works + fails) // 2
        if (yield with_changes(fleet, [new_outage(plant.plant, middle, days)])):
            works = middle
        else:
            fails = middle
    return new_outage(plant.plant, works, days)


def _by_moving(fleet: Fleet, changes: Changes) -> Search[Changes]:
    """In place of one new outage, bring the next listed one forward to its date."""
    new, *more = (change for change in changes if change.HasField("outage"))
    plant = next(plant for plant in fleet.plants if plant.plant == new.plant)
    later = (
        o for o in planned_outages(plant, fleet.settings) if o.start_date > new.outage.start_date
    )
    if more or not (outage := next(later, None)) or outage.locked or outage.assumed:
        return []
    moved = new_outage(plant.plant, ordinal(new.outage.start_date), days_of(outage))
    moved.move = outage.start_date
    changes = [moved if change is new else change for change in changes]
    return changes if (yield with_changes(fleet, changes)) else []


def _by_listing(fleet: Fleet, changes: Changes) -> Search[Changes]:
    """Also list the assumed outages before a new one, since none is assumed before a listed one.

    The later ones shift, and if that does harm they are listed too.
    """
    last_new = {c.plant: c.outage.start_date for c in changes if c.HasField("outage")}
    assumed = [
        InputChange(plant=plant.plant, outage=outage)
        for plant in fleet.plants
        if plant.plant in last_new
        for outage in outages_in_tail(plant, fleet.settings)
        if outage not in plant.outages
    ]
    earlier = [each for each in assumed if each.outage.start_date < last_new[each.plant]]
    for listed in (earlier, assumed):
        if (yield with_changes(fleet, [*changes, *listed])):
            return [*changes, *listed]
    return []
