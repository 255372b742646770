"""A plant's outages after the horizon: those that it lists, and those that are assumed."""

from datetime import date, timedelta
from itertools import count, pairwise
from statistics import median

from denox.v1 import fleet_pb2 as pb
from tests.oracle.periods import tail_end


def assumed_outages(settings, plant):
    listed = sorted(
        (date.fromisoformat(outage.start_date), date.fromisoformat(outage.end_date))
        for outage in plant.outages
    )
    if not listed or not settings.lookahead_years:
        return []
    length = timedelta(round(median((end - start).days for start, end in listed)))
    interval = round(median([(b[0] - a[0]).days for a, b in pairwise(listed)] or [365]))
    (last_start, back), assumed = listed[-1], []
    for start in (last_start + timedelta(n * interval) for n in count(1)):
        if str(start) >= _end(settings, plant):
            break
        if start >= back:
            back = start + length
            assumed.append(pb.Outage(start_date=str(start), end_date=str(back), assumed=True))
    return [outage for outage in assumed if outage.start_date >= settings.horizon_end]


def tail_outages(settings, plant):
    """Those that start in the plant's tail, by date."""
    every = sorted([*plant.outages, *assumed_outages(settings, plant)], key=lambda o: o.start_date)
    return [o for o in every if settings.horizon_end <= o.start_date < _end(settings, plant)]


def with_outages(settings, plant, outages):
    """A copy of the plant that stops in these outages, and for which none is assumed.

    To that end it lists one more, after the tail.
    """
    copy = pb.Plant()
    copy.CopyFrom(plant)
    copy.ClearField("outages")
    copy.outages.extend(outages)
    for outage in copy.outages:
        outage.assumed = False
    if settings.lookahead_years:
        after = date.fromisoformat(max([tail_end(settings), *(o.end_date for o in outages)]))
        copy.outages.add(start_date=str(after), end_date=str(after + timedelta(1)))
    return copy


def _end(settings, plant):
    return min(tail_end(settings), plant.retirement_date or "9999")
