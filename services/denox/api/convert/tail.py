"""The tail of a Fleet message: its dates, and the outages that a plant has in it."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from denox.api.convert.fleets import outages_in_horizon
from denox.v1.fleet_pb2 import Outage, Plant, Settings

_YEAR_DAYS = 365
_LAST_DATE = date(2999, 12, 31)  # that a request may hold


class Stop(NamedTuple):
    """An outage without its work. Its days are ordinals."""

    first: int
    end: int
    assumed: bool


@lru_cache(maxsize=1 << 15)
def ordinal(text: str) -> int:
    return date.fromisoformat(text).toordinal()


def years_on(day: date, years: int) -> date:
    try:
        return day.replace(year=day.year + years)
    except ValueError:  # February 29
        return date(day.year + years, 3, 1)


def tail_end(settings: Settings) -> str:
    """The day after the tail's last. Without a tail it is the horizon's end."""
    if not settings.lookahead_years:
        return settings.horizon_end
    return years_on(date.fromisoformat(settings.horizon_end), settings.lookahead_years).isoformat()


def plant_end(plant: Plant, settings: Settings) -> str:
    """The end of the tail, or the plant's retirement if earlier. ISO dates sort as text."""
    end = tail_end(settings)
    return min(end, plant.retirement_date or end)


def assumed_outages(plant: Plant, first: str, end: str) -> Iterator[Outage]:
    """Continue the plant's calendar, and yield the outages that start from `first` until `end`."""
    for stop in _continued(_listed(plant), ordinal(first), ordinal(end)):
        down, up = (date.fromordinal(day).isoformat() for day in stop[:2])
        yield Outage(start_date=down, end_date=up, assumed=True)


def next_outage(plant: Plant, day: int) -> Stop | None:
    """The first outage, listed or else assumed, that starts on this day or later."""
    listed = _listed(plant)
    if listed and listed[-1][0] >= day:
        return Stop(*next(outage for outage in listed if outage[0] >= day))
    return next(_continued(listed, day, _LAST_DATE.toordinal()), None)


def _listed(plant: Plant) -> list[tuple[int, int, bool]]:
    return sorted([(ordinal(o.start_date), ordinal(o.end_date), o.assumed) for o in plant.outages])


def _continued(listed: list[tuple[int, int, bool]], first: int, end: int) -> Iterator[Stop]:
    if not listed:
        return
    length = _median([up - down for down, up, _ in listed])
    interval = _median([b[0] - a[0] for a, b in pairwise(listed)] or [_YEAR_DAYS])
    last_start, running_from, _ = listed[-1]
    for start in range(last_start + interval, end, interval):
        if start >= running_from:
            running_from = min(start + length, _LAST_DATE.toordinal())
            if start >= first:
                yield Stop(start, running_from, assumed=True)


def outages_in_tail(plant: Plant, settings: Settings) -> list[Outage]:
    """The outages that start in the plant's tail, by date: the listed, and then the assumed."""
    if not settings.lookahead_years:
        return []
    first, end = settings.horizon_end, plant_end(plant, settings)
    listed = [outage for outage in plant.outages if first <= outage.start_date < end]
    listed.sort(key=lambda outage: outage.start_date)
    return [*listed, *assumed_outages(plant, first, end)]


def planned_outages(plant: Plant, settings: Settings) -> list[Outage]:
    """The outages of the horizon and then of the tail, which is how schedules number them."""
    return outages_in_horizon(plant, settings) + outages_in_tail(plant, settings)


def list_assumed_outages(plant: Plant, settings: Settings) -> None:
    """Add the tail's assumed outages to those that the plant lists, so that they can hold work."""
    if settings.lookahead_years:
        first, end = settings.horizon_end, plant_end(plant, settings)
        plant.outages.extend([*assumed_outages(plant, first, end)])
        close_calendar(plant, settings)


def close_calendar(plant: Plant, settings: Settings) -> None:
    """See that no more outages are assumed, by listing one after the tail. It plays no part."""
    if not (settings.lookahead_years and plant.outages):
        return
    end, last = plant_end(plant, settings), max(plant.outages, key=lambda each: each.start_date)
    start = date.fromisoformat(max(end, last.end_date))
    if last.start_date < end and start < _LAST_DATE:
        plant.outages.add(start_date=str(start), end_date=str(start + timedelta(1)), assumed=True)


def _median(days: list[int]) -> int:
    days.sort()
    return round((days[len(days) // 2] + days[(len(days) - 1) // 2]) / 2)
