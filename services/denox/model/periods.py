"""Periods, the resources that are added up over them, and the segments between their dates."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from denox.model.loads import FULL_LOAD, Loads

# A schedule's use of NOX_RATE is the tons that it emits beyond those that the rate allows for its
# heat input. It may be negative, and the sum may not be above 0.
EMITTED_TONS, WORK_USD, LAYERS, NOX_RATE = KINDS = range(4)


class Period(NamedTuple):
    """A period, cut to the horizon and its tail. A yearly period gives one for each year."""

    name: str
    first_day: int
    end_day: int
    limits: tuple[float, ...]  # for each of KINDS, the last in lb/MMBtu; infinite if there is none
    allowance_usd_per_ton: float
    hours_per_day: float | None
    floor: float
    max_lb_per_mmbtu: float
    is_season: bool
    wear: float | None
    station: str
    given_name: str  # without the year, as loads name it

    def at_station(self, station: str) -> "Period":
        """The period as a plant of this station has it: with no days, if it is for another."""
        return self if self.station in ("", station) else self._replace(first_day=0, end_day=0)


class PeriodResource(NamedTuple):
    """Something that a schedule uses in a period, such as tons emitted or dollars of work."""

    period: Period
    kind: int

    @property
    def limit(self) -> float:
        """The most that may be used."""
        return 0.0 if self.kind == NOX_RATE else self.period.limits[self.kind]


class Segment(NamedTuple):
    """Days with constant conditions. It lasts until the next one begins."""

    first_day: int
    hours_per_day: float
    min_removal: float  # a share of the inlet NOx
    max_outlet: float = math.inf  # the floor in lb/MMBtu, as a share of the inlet's at full load
    allowance_usd_per_ton: float = 0.0
    in_season: bool = False
    wear: float = 1.0  # the hours by which an operating hour ages a layer
    loads: Loads = FULL_LOAD
    in_tail: bool = False
    is_limited: bool = True  # whether the plant's limits apply; see Settings.tail_only

    def floor_at(self, inlet_nox: float = 1.0) -> float:
        """The least removal in a band with this inlet concentration, against full load."""
        return max(self.min_removal, 1 - self.max_outlet / inlet_nox)

    @property
    def highest_floor(self) -> float:
        """The highest floor of any band that has ammonia."""
        floors = (self.floor_at(band.inlet_nox) for band in self.loads.bands if band.ammonia)
        return max(floors, default=0.0)


def limited(periods: Sequence[Period]) -> list[PeriodResource]:
    """The resources of these periods that have a limit, period by period."""
    return [PeriodResource(p, kind) for p in periods for kind in KINDS if p.limits[kind] < math.inf]


def segments(
    usual: Segment,
    periods: Sequence[Period],
    loads: Mapping[str, Loads],
    inlet_lb_per_mmbtu: float,
    horizon_days: int,
    end_day: int,
) -> Iterator[Segment]:
    """Cut the days before `end_day` at each period's dates, and where the tail begins.

    Where periods overlap, the last sets the hours, the wear and the loads.
    """
    edges = {usual.first_day, horizon_days, *(day for p in periods for day in p[1:3])}
    for day in sorted(edge for edge in edges if usual.first_day <= edge < end_day):
        segment = usual._replace(first_day=day)
        if day >= horizon_days:
            segment = segment._replace(in_tail=True, is_limited=True)
        for period in periods:
            if period.first_day <= day < period.end_day:
                segment = _within(period, segment, loads, inlet_lb_per_mmbtu)
        # Tons are added up segment by segment, so equal neighbours must not be merged.
        yield segment


def outlet_share(lb_per_mmbtu: float, inlet_lb_per_mmbtu: float) -> float:
    """A limit on outlet NOx, as a share of the inlet's rate. It is infinite for no limit."""
    is_limit = lb_per_mmbtu and inlet_lb_per_mmbtu
    return lb_per_mmbtu / inlet_lb_per_mmbtu if is_limit else math.inf


def _within(period: Period, segment: Segment, loads: Mapping[str, Loads], inlet: float) -> Segment:
    hours = period.hours_per_day
    return segment._replace(
        hours_per_day=segment.hours_per_day if hours is None else hours,
        min_removal=max(segment.min_removal, period.floor),
        max_outlet=min(segment.max_outlet, outlet_share(period.max_lb_per_mmbtu, inlet)),
        allowance_usd_per_ton=segment.allowance_usd_per_ton + period.allowance_usd_per_ton,
        in_season=segment.in_season or period.is_season,
        wear=period.wear or segment.wear,
        loads=loads.get(period.given_name, segment.loads),
    )
