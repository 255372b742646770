"""The tail of a Fleet message: its dates, and the outages that a plant has in it."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count, pairwise

from denox.api.convert.fleets import outages_in_horizon
from denox.v1.fleet_pb2 import Outage, Plant, Settings

_YEAR_DAYS = 365
_LAST_DATE = date(2999, 12, 31)  # that a request may hold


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
    if not plant.outages or max(outage.start_date for outage in plant.outages) >= end:
        return
    starts = sorted(date.fromisoformat(outage.start_date) for outage in plant.outages)
    ends = sorted(date.fromisoformat(outage.end_date) for outage in plant.outages)
    length = _median([up - down for down, up in zip(starts, ends, strict=True)])
    interval = _median([b - a for a, b in pairwise(starts)] or [timedelta(_YEAR_DAYS)])
    running_from = ends[-1]
    for intervals in count(1):
        start = starts[-1] + intervals * interval
        if start.isoformat() >= end:
            return
        if start >= running_from:
            running_from = min(start + length, _LAST_DATE)
            if start.isoformat() >= first:
                yield Outage(start_date=str(start), end_date=str(running_from), assumed=True)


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


def _median(spans: list[timedelta]) -> timedelta:
    days = sorted(span.days for span in spans)
    return timedelta(round((days[len(days) // 2] + days[(len(days) - 1) // 2]) / 2))
