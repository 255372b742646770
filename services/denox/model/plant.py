"""A plant, with everything that its figures depend on.

An attribute of Settings, Catalysts or Plant that is named like a field of the API is filled from
that field, or from its default in the table of input fields.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from denox.model.arrays import Flags, Floats
from denox.model.calendar import Outage
from denox.model.curves import Curve
from denox.model.periods import Period, Segment
from denox.model.setpoints import Levels
from denox.model.tables import Table


@dataclass(frozen=True)
class Settings:
    """The fleet's settings. A plant that retires gets a copy with a shorter horizon or reserve."""

    horizon_start: date
    horizon_days: int
    oldest_first: bool
    max_layers_per_outage: int
    reserve_days: float
    ammonia_usd_per_ton: float
    electricity_usd_per_mwh: float
    disposal_usd_per_m3: float
    discount_rate_pct: float

    @cached_property
    def discount_per_day(self) -> float:
        return math.log1p(self.discount_rate_pct / 100) / 365.25

    def date_of(self, day: float) -> date:
        return self.horizon_start + timedelta(days=math.floor(day))


@dataclass(frozen=True)
class Catalysts:
    """Each attribute has an entry for each catalyst."""

    names: tuple[str, ...]
    activity: tuple[float, ...]  # as a share of a slot's k0_m_per_h
    life: tuple[float, ...]  # as a share of a slot's decay_hours
    price_usd_per_m3: tuple[float, ...]
    labor_usd: tuple[float, ...]
    work_days: tuple[float, ...]
    lead_days: tuple[int, ...]

    def too_soon(self, outage: Outage) -> int:
        """A bit for each catalyst that cannot arrive in time. Locked work is already ordered."""
        day = max(0, outage.first_day)
        if outage.locked or day >= self._longest_lead_days:
            return 0
        return sum(1 << at for at, days in enumerate(self.lead_days) if day < days)

    @cached_property
    def _longest_lead_days(self) -> int:
        return max(self.lead_days, default=0)


@dataclass(frozen=True)
class Slots:
    """The places for layers, by rising layer number.

    Column 0 of `rp` and `rate` is what a slot holds at the horizon's start (an RP of 0 if
    nothing), and column 1 + c is a fresh layer of catalyst c.
    """

    layers: tuple[int, ...]
    volume_m3: list[float]  # [slots]
    filled_bits: int  # at the horizon's start
    ages: list[float]  # [slots], in operating hours at the horizon's start
    rp_rows: list[list[float]]  # [slots, 1 + catalysts]
    rate_rows: list[list[float]]  # [slots, 1 + catalysts], per operating hour
    blockage_rates: list[float]  # [slots]: the part of those rates that is not decay

    def __len__(self) -> int:
        return len(self.layers)

    # A plain solve needs only the lists, so their numpy forms are made on demand.
    @cached_property
    def filled(self) -> Flags:
        return np.array([bool(self.filled_bits >> slot & 1) for slot in range(len(self))])

    @cached_property
    def age_hours(self) -> Floats:
        return np.array(self.ages)

    @cached_property
    def rp(self) -> Floats:
        return np.array(self.rp_rows)

    @cached_property
    def rate(self) -> Floats:
        return np.array(self.rate_rows)

    @property
    def highest_rp(self) -> float:
        return sum(map(max, self.rp_rows))

    @property
    def fastest_rate(self) -> float:
        return max(map(max, self.rate_rows))

    @property
    def slowest_rate(self) -> float:
        return min(map(min, self.rate_rows))


@dataclass(frozen=True, eq=False)
class Plant:
    name: str
    capacity_mw: float
    hours_per_day: float  # outside periods that set their own
    inlet_ppm: float
    inlet_tons_per_h: float
    floor: float  # like min_average, a share of the inlet NOx
    min_average: float
    fan_kw_per_layer: float
    max_cost_usd: float  # infinite without a budget
    retires: bool  # within the horizon
    levels: Levels
    curve_at: Callable[[float], Curve]  # from a target, or under fixed slip a slip limit
    table: Table | None
    slots: Slots
    outages: tuple[Outage, ...]  # those that touch its horizon, by date
    segments: tuple[Segment, ...]
    own_periods: tuple[Period, ...]
    fleet_periods: tuple[Period, ...]
    catalysts: Catalysts
    settings: Settings

    @property
    def reserve_hours(self) -> float:
        return self.settings.reserve_days * self.hours_per_day

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        """The curve at each level."""
        names = map(self.levels.name, range(self.levels.size))
        return tuple(self.curve_at(self.levels.value(name)) for name in names)

    def curves_named(self, usual: str, in_season: str) -> tuple[Curve, Curve]:
        """The curves of a plan's two setpoints, which may lie between the levels."""
        curve = self._curve_named(usual)
        return curve, curve if in_season == usual else self._curve_named(in_season)

    def _curve_named(self, setpoint: str) -> Curve:
        level = self.levels.level(setpoint)
        return self.curve_at(float(setpoint)) if level is None else self.curves[level]

    def curves_of(self, setpoint: int) -> tuple[Curve, Curve]:
        """The curve outside the season, and the one in it."""
        usual, in_season = self.levels.pair(setpoint)
        return self.curves[usual], self.curves[in_season]

    @property
    def setpoints(self) -> range:
        """The setpoint numbers to try. Only a plant with a season and other days needs pairs."""
        kinds_of_day = len({segment.in_season for segment in self.segments})
        return range(self.levels.size**kinds_of_day)
