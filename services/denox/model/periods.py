"""Periods, what is added up over them, and the segments that they cut a horizon into."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

EMITTED_TONS, WORK_USD, LAYERS = KINDS = range(3)


class Period(NamedTuple):
    """One year's, if it is yearly, and only its days within the horizon."""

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
    period: Period
    kind: int

    @property
    def limit(self) -> float:
        return self.period.limits[self.kind]


class Segment(NamedTuple):
    """Days in which no period begins or ends. It lasts until the next one begins."""

    first_day: int
    hours_per_day: float
    floor: float
    allowance_usd_per_ton: float = 0.0
    in_season: bool = False


def resources(periods: Sequence[Period]) -> list[PeriodResource]:
    return [PeriodResource(period, kind) for period in periods for kind in KINDS]


def limited(periods: Sequence[Period]) -> list[PeriodResource]:
    return [resource for resource in resources(periods) if resource.limit < math.inf]


def segments(
    usual: Segment, periods: Sequence[Period], horizon_days: int, inlet_lb_per_mmbtu: float
) -> Iterator[Segment]:
    """Of periods that overlap, the later in the list sets the hours."""
    edges = {0, *(p.first_day for p in periods), *(p.end_day for p in periods)}
    for day in sorted(edge for edge in edges if edge < horizon_days):
        segment = usual._replace(first_day=day)
        for period in periods:
            if period.first_day <= day < period.end_day:
                segment = _within(period, segment, inlet_lb_per_mmbtu)
        # Tons are added up segment by segment, so even segments that are alike stay apart.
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
