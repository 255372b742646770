"""Copies of a plant or a fleet with some of its limits or locks lifted."""

import copy
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from typing import TypeVar

from denox.api.convert.periods import occurrences
from denox.optimizer.what_if.limits import Lever, fleet_levers, plant_levers
from denox.v1.fleet_pb2 import Fleet, Plant, Settings

Owner = TypeVar("Owner", Fleet, Plant)


def lifted(owner: Owner, levers: Iterable[Lever]) -> Owner:
    variant = copy.deepcopy(owner)
    for lever in levers:
        lever.lift(variant)
    return variant


def set_to(owner: Owner, lever: Lever, value: float) -> Owner:
    variant = copy.deepcopy(owner)
    lever.set(variant, value)
    return variant


def without_fleet_limits(fleet: Fleet) -> Fleet:
    return lifted(fleet, fleet_levers(fleet))


def unlimited(plant: Plant, settings: Settings) -> Plant:
    """With none of its own limits. The high setpoint, which removes most, stays as it was."""
    return lifted(plant, plant_levers(plant, settings))


def year_by_year(owner: Owner, lever: Lever, settings: Settings) -> Iterator[tuple[str, Owner]]:
    """For a period's limit that is lifted in `owner`: copies with it back in one year alone."""
    if lever.row is None:
        return
    horizon = map(date.fromisoformat, (settings.horizon_start, settings.horizon_end))
    for name, first, after in occurrences(owner.periods[lever.row], *horizon):
        variant = copy.deepcopy(owner)
        variant.periods.add(period=lever.name, start_date=str(first), end_date=str(after))
        lever._replace(row=-1).set(variant, lever.required)
        yield name, variant


def unlocked(plant: Plant, start_dates: Collection[str]) -> Plant:
    variant = copy.deepcopy(plant)
    for outage in variant.outages:
        outage.locked &= outage.start_date not in start_dates
    return variant
