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
RATE = "max_avg_nox_lb_per_mmbtu"
# What is tallied for each span. The excess is the tons beyond those that the span's rate allows.
USES = ("tons", "usd", "layers", "excess_tons", "mmbtu")


class Span(NamedTuple):
    """One occurrence of a period. A yearly period has one in each year."""

    name: str
    days: range
    period: pb.Period


def day_of(settings, text):
    return (date.fromisoformat(text) - date.fromisoformat(settings.horizon_start)).days


def tail_end(settings):
    """Without a tail, this is the horizon's end."""
    return _in_year(settings.horizon_end, int(settings.horizon_end[:4]) + settings.lookahead_years)


def spans(settings, periods):
    """The occurrences in the horizon and its tail, cut to those, in the order of Plan.periods."""
    found = []
    for period in periods:
        for name, start, end in _times(settings, period):
            held = period if start >= period.limits_from else _without_limits(period)
            start, end = max(start, settings.horizon_start), min(end, tail_end(settings))
            if start < end:
                days = range(day_of(settings, start), day_of(settings, end))
                found.append(Span(name, days, held))
    return found


def limits_of(listed):
    """Each limit on these spans: its place among their resources, which are USES, and its size."""
    return [
        (len(USES) * at + kind, 0.0 if field == RATE else getattr(span.period, field))
        for at, span in enumerate(listed)
        for kind, field in enumerate([*PERIOD_LIMITS, RATE])
        if span.period.HasField(field)
    ]


def limit_name(place):
    return [*PERIOD_LIMITS.values(), "PERIOD_RATE"][place % len(USES)]


def lasting_limits_of(settings, listed):
    """Those of the limits that reach into the tail."""
    end = day_of(settings, settings.horizon_end)
    return [limit for limit in limits_of(listed) if listed[limit[0] // len(USES)].days.stop > end]


def _without_limits(period):
    copy = pb.Period.FromString(period.SerializeToString())
    if copy.HasField("max_nox_tons") or copy.HasField(RATE):
        copy.allowance_usd_per_ton += 0  # a price, if only of 0, keeps its days a season
    for field in (*PERIOD_LIMITS, RATE):
        copy.ClearField(field)
    return copy


def _times(settings, period):
    if period.repeat != pb.REPEAT_YEARLY:
        yield period.period, period.start_date, period.end_date
        return
    years = int(period.end_date[:4]) - int(period.start_date[:4])
    for year in range(int(settings.horizon_start[:4]) - years, int(tail_end(settings)[:4]) + 1):
        start, end = _in_year(period.start_date, year), _in_year(period.end_date, year + years)
        yield f"{period.period} {year}", start, end


def _in_year(text, year):
    missing = text.endswith("02-29") and not calendar.isleap(year)
    return f"{year}-03-01" if missing else f"{year}{text[4:]}"
