"""Periods, the resources that are added up over them, and the segments between their dates."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

EMITTED_TONS, WORK_USD, LAYERS = KINDS = range(3)


class Period(NamedTuple):
    """A period, cut to the horizon. A yearly period becomes one of these for each year."""

    name: str
    first_day: int
    end_day: int
    limits: tuple[float, ...]  # for each of KINDS; infinite where there is none
    allowance_usd_per_ton: float | None
    hours_per_day: float | None
    floor: float
    max_lb_per_mmbtu: float

    @property
    def is_season(self) -> bool:
        return self.limits[EMITTED_TONS] < math.inf or self.allowance_usd_per_ton is not None


class PeriodResource(NamedTuple):
    """Something that a schedule uses in a period: tons emitted, dollars of work, or layers."""

    period: Period
    kind: int

    @property
    def limit(self) -> float:
        return self.period.limits[self.kind]


class Segment(NamedTuple):
    """Days with constant conditions, as no period begins or ends. It lasts until the next one."""

    first_day: int
    hours_per_day: float
    floor: float
    allowance_usd_per_ton: float = 0.0
    in_season: bool = False


def limited(periods: Sequence[Period]) -> list[PeriodResource]:
    """The resources of these periods that have a limit, period by period."""
    resources = (PeriodResource(period, kind) for period in periods for kind in KINDS)
    return [resource for resource in resources if resource.limit < math.inf]


def segments(
    usual: Segment, periods: Sequence[Period], horizon_days: int, inlet_lb_per_mmbtu: float
) -> Iterator[Segment]:
    """Cut the horizon at each period's dates. Where periods overlap, the last sets the hours."""
    edges = {0, *(p.first_day for p in periods), *(p.end_day for p in periods)}
    for day in sorted(edge for edge in edges if edge < horizon_days):
        segment = usual._replace(first_day=day)
        for period in periods:
            if period.first_day <= day < period.end_day:
                segment = _within(period, segment, inlet_lb_per_mmbtu)
        # Tons are added up segment by segment, so equal neighbours must not be merged.
        yield segment


def _within(period: Period, segment: Segment, inlet_lb_per_mmbtu: float) -> Segment:
    floor = max(segment.floor, period.floor)
    if period.max_lb_per_mmbtu < inlet_lb_per_mmbtu:
        floor = max(floor, 1 - period.max_lb_per_mmbtu / inlet_lb_per_mmbtu)
    return Segment(
        segment.first_day,
        segment.hours_per_day if period.hours_per_day is None else period.hours_per_day,
        floor,
        segment.allowance_usd_per_ton + (period.allowance_usd_per_ton or 0.0),
        segment.in_season or period.is_season,
    )
