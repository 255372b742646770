"""The runs between a plant's outages, cut at the ends of periods."""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from denox.model.periods import Segment
from denox.model.plant import Plant

_FIRST_DAY = attrgetter("first_day")


class Span(NamedTuple):
    """The part of a run that lies in one segment."""

    first_day: float
    days: float
    hours: float
    paid_hours: float  # the integral of the discount factor
    segment: Segment


def spans(plant: Plant, first_day: float, end_day: float) -> list[Span]:
    """The spans within these days that have operating hours, ignoring outages."""
    found, rate = [], plant.settings.discount_per_day
    since = max(0, bisect_right(plant.segments, first_day, key=_FIRST_DAY) - 1)
    segments = plant.segments[since : bisect_left(plant.segments, end_day, key=_FIRST_DAY) + 1]
    edges = [*map(_FIRST_DAY, segments), plant.settings.end_day]
    for segment, (begins, ends) in zip(segments, pairwise(edges), strict=True):
        first = max(first_day, begins)
        if (days := min(end_day, ends) - first) > 0 and (hours := days * segment.hours_per_day):
            mean_discount = -math.expm1(-rate * days) / (rate * days) if rate else 1.0
            paid_hours = hours * math.exp(-rate * first) * mean_discount
            found.append(Span(first, days, hours, paid_hours, segment))
    return found


def runs(plant: Plant) -> list[list[Span]]:
    """The spans of the run before each of the plant's own outages, and of the last run."""
    firsts = [0, *(outage.end_day for outage in plant.outages)]
    ends = [*(outage.first_day for outage in plant.outages), plant.settings.end_day]
    return [spans(plant, first, end) for first, end in zip(firsts, ends, strict=True)]
