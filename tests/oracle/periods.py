"""The days on which a period holds, counted from the horizon's start."""

import calendar
from datetime import date
from typing import NamedTuple

from denox.v1 import fleet_pb2 as pb

# For the tons, dollars and layers of a period: the field that limits it, and the limit's name.
PERIOD_LIMITS = {
    "max_nox_tons": "PERIOD_EMISSIONS",
    "max_work_usd": "PERIOD_BUDGET",
    "max_layers": "PERIOD_LAYERS",
}


class Span(NamedTuple):
    """One occurrence of a period. A yearly period has one in each year."""

    name: str
    days: range
    period: pb.Period


def day_of(settings, text):
    return (date.fromisoformat(text) - date.fromisoformat(settings.horizon_start)).days


def spans(settings, periods):
    """The occurrences that touch the horizon, cut to it, in the order of Plan.periods."""
    found = []
    for period in periods:
        for name, start, end in _times(settings, period):
            start, end = max(start, settings.horizon_start), min(end, settings.horizon_end)
            if start < end:
                days = range(day_of(settings, start), day_of(settings, end))
                found.append(Span(name, days, period))
    return found


def limits_of(listed):
    """Each limit on these spans: its place among their resources, three to a span, and its size."""
    return [
        (3 * at + kind, getattr(span.period, field))
        for at, span in enumerate(listed)
        for kind, field in enumerate(PERIOD_LIMITS)
        if span.period.HasField(field)
    ]


def _times(settings, period):
    if period.repeat != pb.REPEAT_YEARLY:
        yield period.period, period.start_date, period.end_date
        return
    years = int(period.end_date[:4]) - int(period.start_date[:4])
    for year in range(int(settings.horizon_start[:4]) - years, int(settings.horizon_end[:4]) + 1):
        start, end = _in_year(period.start_date, year), _in_year(period.end_date, year + years)
        yield f"{period.period} {year}", start, end


def _in_year(text, year):
    missing = text.endswith("02-29") and not calendar.isleap(year)
    return f"{year}-03-01" if missing else f"{year}{text[4:]}"
