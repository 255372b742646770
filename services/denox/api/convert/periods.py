"""From checked Period messages to the model's periods."""

import math
from collections.abc import Iterable, Iterator
from datetime import date

from denox.api.convert.tail import tail_end, years_on
from denox.model.limits import PERIOD_LIMITS
from denox.model.periods import Period, PeriodResource, limited
from denox.v1 import fleet_pb2

LIMIT_FIELDS = tuple(limit.field for limit in PERIOD_LIMITS)
_SEASON_FIELDS = {
    "allowance_usd_per_ton",
    *(each.field for each in PERIOD_LIMITS if each.makes_season),
}


def read_periods(
    messages: Iterable[fleet_pb2.Period], settings: fleet_pb2.Settings
) -> tuple[Period, ...]:
    """The periods in the order of the messages, with a yearly one repeated for each year."""
    return tuple(period for message in messages for period in _periods(message, settings))


def in_rank(of_fleet: Iterable[Period], own: Iterable[Period]) -> list[Period]:
    """The fleet's periods, a station's, and a plant's own. Where they overlap, the last wins."""
    return [*sorted(of_fleet, key=lambda period: bool(period.station)), *own]


def fleet_period_limits(fleet: fleet_pb2.Fleet) -> list[PeriodResource]:
    """The resources of the fleet's periods that have a limit, and so link the plants."""
    return limited(read_periods(fleet.periods, fleet.settings))


def occurrences(
    message: fleet_pb2.Period, first_day: date, end_day: date
) -> Iterator[tuple[str, date, date]]:
    """The name and dates of each occurrence of a period that touches these days."""
    start, end = date.fromisoformat(message.start_date), date.fromisoformat(message.end_date)
    yearly = message.repeat == fleet_pb2.REPEAT_YEARLY
    shifts = range(first_day.year - end.year, end_day.year - start.year + 1)
    for years in shifts if yearly else [0]:
        first, after = years_on(start, years), years_on(end, years)
        if max(first, first_day) < min(after, end_day):
            yield f"{message.period} {first.year}" if yearly else message.period, first, after


def _periods(message: fleet_pb2.Period, settings: fleet_pb2.Settings) -> Iterator[Period]:
    start, end = map(date.fromisoformat, (settings.horizon_start, tail_end(settings)))
    given = {field.name: value for field, value in message.ListFields()}
    for name, first, after in occurrences(message, start, end):
        is_set_aside = settings.tail_only and after.isoformat() <= settings.horizon_end
        is_set_aside |= first.isoformat() < message.limits_from
        yield Period(
            name=name,
            first_day=(max(first, start) - start).days,
            end_day=(min(after, end) - start).days,
            limits=tuple(
                math.inf if is_set_aside else given.get(f, math.inf) for f in LIMIT_FIELDS
            ),
            allowance_usd_per_ton=message.allowance_usd_per_ton,
            hours_per_day=24 * given["operating_pct"] / 100 if "operating_pct" in given else None,
            floor=message.min_removal_pct / 100,
            max_lb_per_mmbtu=given.get("max_nox_lb_per_mmbtu", math.inf),
            is_season=not _SEASON_FIELDS.isdisjoint(given),
            wear=message.wear_pct / 100 or None,
            station=message.station,
            given_name=message.period,
        )
