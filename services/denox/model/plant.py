"""A plant, with everything that its figures depend on.

An attribute of Settings, Catalysts or Plant that is named like a field of the API is filled from
that field, or from its default in the table of input fields.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Flags, Floats
from denox.model.calendar import Outage
from denox.model.chemistry.curves import Curve
from denox.model.chemistry.tables import Table
from denox.model.loads import FULL_LOAD, Loads
from denox.model.modes import Mode
from denox.model.periods import Period, Segment, outlet_share
from denox.model.setpoints import Levels


@dataclass(frozen=True)
class Settings:
    """The fleet's settings. A plant that retires gets a copy in which its days end sooner."""

    horizon_start: date
    horizon_days: int
    end_day: int  # of the tail; without one it is `horizon_days`
    tail_only: bool  # the horizon's work is given, and its limits are set aside
    oldest_first: bool
    max_layers_per_outage: int
    reserve_days: float
    ammonia_usd_per_ton: float
    electricity_usd_per_mwh: float
    disposal_usd_per_m3: float
    discount_rate_pct: float
    escalation_pct: float

    @cached_property
    def escalation_per_day(self) -> float:
        return math.log1p(self.escalation_pct / 100) / 365.25

    @cached_property
    def discount_per_day(self) -> float:
        """The rate for costs at the prices of day 0. It is negative if prices rise faster."""
        return math.log1p(self.discount_rate_pct / 100) / 365.25 - self.escalation_per_day

    def date_of(self, day: float) -> date:
        return date.fromordinal(self.horizon_start.toordinal() + math.floor(day))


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
    so2_conversion_pct: tuple[float, ...]
    pressure_drop_pa: tuple[float, ...]
    hg_potential: tuple[float, ...]
    # These three are 0 where a slot's own figure holds.
    k0_m_per_h: tuple[float, ...]
    area_m2_per_m3: tuple[float, ...]
    volume_m3: tuple[float, ...]
    uses: tuple[str, ...]  # like `leaves`, the name of an item, or empty
    leaves: tuple[str, ...]
    turnaround_days: tuple[int, ...]  # 0 without `uses`

    @cached_property
    def items(self) -> tuple[str, ...]:
        """The items that can limit a plan, which are those that some catalyst uses."""
        return tuple(dict.fromkeys(filter(None, self.uses)))

    @cached_property
    def used_items(self) -> tuple[int, ...]:
        """Like `left_items`, an index in `items` for each catalyst, or -1."""
        return tuple(self.items.index(name) if name else -1 for name in self.uses)

    @cached_property
    def left_items(self) -> tuple[int, ...]:
        return tuple(self.items.index(name) if name in self.items else -1 for name in self.leaves)

    def too_soon(self, outage: Outage) -> int:
        """A bit for each catalyst that cannot arrive in time. Locked work is already ordered."""
        day = max(0, outage.first_day)
        if outage.locked or day >= self._longest_notice_days:
            return 0
        return sum(1 << at for at, days in enumerate(self._notice_days) if day < days)

    @cached_property
    def _notice_days(self) -> list[int]:
        return [*map(max, self.lead_days, self.turnaround_days)]

    @cached_property
    def _longest_notice_days(self) -> int:
        return max(self._notice_days, default=0)


class Arrival(NamedTuple):
    """Sets that the fleet's stock brings to a warehouse."""

    item: str
    day: int  # not before day 0
    sets: int


@dataclass(frozen=True)
class Slots:
    """The places for layers, by rising layer number.

    The rows have a column for each kind of layer. Kind 0 is what a slot holds at the horizon's
    start (an RP of 0 if nothing), and kind 1 + c is a fresh layer of catalyst c.
    """

    layers: tuple[int, ...]
    first_catalysts: list[int | None]  # [slots], at the horizon's start; None if it is empty
    ages: list[float]  # [slots], in operating hours at the horizon's start
    volume_rows: list[list[float]]  # [slots, 1 + catalysts], in m3
    rp_rows: list[list[float]]  # [slots, 1 + catalysts]
    rate_rows: list[list[float]]  # [slots, 1 + catalysts], per hour of wear
    blockage_rates: list[float]  # [slots]: the part of those rates that is not decay

    def __len__(self) -> int:
        return len(self.layers)

    def catalyst_of(self, slot: int, kind: int) -> int | None:
        return kind - 1 if kind else self.first_catalysts[slot]

    @cached_property
    def filled_bits(self) -> int:
        return sum((first is not None) << slot for slot, first in enumerate(self.first_catalysts))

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


Setpoints = tuple[str, str]  # as a plan names them: outside the season, and in it


class Family:
    """Stands for plants that differ only in their outages, as a key to what they have in common."""


@dataclass(frozen=True, eq=False)
class Plant:
    """Inlet NOx, heat input and fan power are those at full load."""

    name: str
    capacity_mw: float
    mmbtu_per_h: float  # like inlet_lb_per_mmbtu, 0 without a heat rate
    inlet_ppm: float
    inlet_tons_per_h: float
    inlet_lb_per_mmbtu: float
    fan_kw_per_layer: float
    # The limits. A minimum that is not given is 0, and a maximum is infinite.
    min_avg_removal: float  # a share of the inlet NOx
    max_avg_outlet: float  # a share of inlet_lb_per_mmbtu
    max_30day_nox_lb_per_mmbtu: float
    min_rp: float
    max_so2_conversion_pct: float
    max_pressure_drop_pa: float
    min_hg_oxidation_pct: float
    max_cost_usd: float
    retires: bool  # within the horizon or the tail
    levels: Levels
    mode_at: Callable[[float, Loads], Mode]  # from a target, or under fixed slip a slip limit
    table: Table | None
    slots: Slots
    outages: tuple[Outage, ...]  # those that touch its horizon or start in its tail, by date
    usual: Segment  # its conditions outside all periods
    segments: tuple[Segment, ...]
    own_periods: tuple[Period, ...]
    fleet_periods: tuple[Period, ...]  # those of other stations have no days
    catalysts: Catalysts
    settings: Settings
    module: str  # of the warehouse that it shares; empty if it has its own
    arrivals: tuple[Arrival, ...]  # at its own warehouse
    averages_tail: bool  # whether its averages hold over the tail too
    _modes: dict[tuple[str, Loads], Mode] = field(default_factory=dict, init=False, repr=False)
    family: Family = field(default_factory=Family, init=False, repr=False)

    def with_outages(self, outages: tuple[Outage, ...]) -> "Plant":
        """Unlike a copy by `replace`, it keeps its family, and the modes that were made."""
        plant = object.__new__(Plant)
        vars(plant).update(vars(self), outages=outages)
        return plant

    @property
    def floor(self) -> float:
        """The least removal outside all periods, in the band where that is highest."""
        return self.usual.highest_floor

    @property
    def max_30day_outlet(self) -> float:
        return outlet_share(self.max_30day_nox_lb_per_mmbtu, self.inlet_lb_per_mmbtu)

    def needed_average(self, inlet: float, heat: float) -> float:
        """The share of these inlet tons that the averages need removed, for this heat input."""
        return max(self.min_avg_removal, 1 - self.max_avg_outlet * heat / inlet)

    @property
    def min_average(self) -> float:
        """The least average removal, at the usual loads."""
        return self.needed_average(self.usual.loads.inlet, self.usual.loads.heat)

    @property
    def average_can_bind(self) -> bool:
        """False if holding the floor is sure to meet the averages too."""
        return any(
            self.needed_average(each.loads.inlet, each.loads.heat) * each.loads.inlet
            > sum(b.inlet * each.floor_at(b.inlet_nox) for b in each.loads.bands if b.ammonia)
            for each in self.segments
        )

    @property
    def reserve_hours(self) -> float:
        return self.settings.reserve_days * self.usual.hours_per_day

    @cached_property
    def reserve(self) -> Segment:
        """The reserve runs as usual, but at the setpoint and the wear of the last day."""
        last = self.segments[-1]
        return self.usual._replace(
            first_day=self.settings.end_day,
            in_season=last.in_season,
            wear=last.wear,
            in_tail=last.in_tail,
            is_limited=last.is_limited,
        )

    @property
    def horizon_outages(self) -> tuple[Outage, ...]:
        return tuple(o for o in self.outages if o.first_day < self.settings.horizon_days)

    @property
    def tail_outages(self) -> tuple[Outage, ...]:
        return tuple(o for o in self.outages if o.first_day >= self.settings.horizon_days)

    def mode(self, setpoint: str, loads: Loads = FULL_LOAD) -> Mode:
        """The setpoint is named as in a plan, and may lie between the levels."""
        if not (mode := self._modes.get((setpoint, loads))):
            mode = self._modes[setpoint, loads] = self.mode_at(self.levels.value(setpoint), loads)
        return mode

    def mode_in(self, segment: Segment, setpoints: Setpoints) -> Mode:
        return self.mode(setpoints[segment.in_season], segment.loads)

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        """The curve at each level, at full load and not scaled to a design point."""
        names = map(self.levels.name, range(self.levels.size))
        return tuple(self.mode(name).points[0].curve for name in names)

    @property
    def setpoints(self) -> range:
        """The setpoint numbers to try. Only a plant with a season and other days needs pairs."""
        kinds_of_day = len({segment.in_season for segment in self.segments})
        return range(1 if self.levels.given else self.levels.size**kinds_of_day)
