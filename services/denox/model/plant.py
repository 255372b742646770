"""A plant, with everything that its figures depend on."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from denox.model.arrays import Flags, Floats
from denox.model.calendar import Outage
from denox.model.curves import Curve

LB_PER_TON = 2000
NO2_G_PER_MOL = 46.0055


def nox_lb_per_h_per_ppm(flue_gas_nm3_per_h: float) -> float:
    return 1e-6 * flue_gas_nm3_per_h / 22.414 * NO2_G_PER_MOL / 0.45359237


@dataclass(frozen=True)
class Settings:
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
    """Each array is [catalysts]."""

    names: tuple[str, ...]
    activity: Floats  # shares of a slot's K0 and T
    life: Floats
    price_usd_per_m3: Floats
    labor_usd: Floats
    work_days: Floats


@dataclass(frozen=True)
class Slots:
    """By rising layer number.

    Column 0 of `rp` and `rate` is what a slot holds at the horizon's start (an RP of 0 if
    nothing), and column 1 + c is a fresh layer of catalyst c.
    """

    layers: tuple[int, ...]
    volume_m3: Floats  # [slots]
    filled: Flags  # [slots], at the horizon's start
    age_hours: Floats  # [slots], at the horizon's start
    rp: Floats  # [slots, 1 + catalysts]
    rate: Floats  # [slots, 1 + catalysts], per operating hour

    def __len__(self) -> int:
        return len(self.layers)

    @cached_property
    def highest_rp(self) -> float:
        return float(self.rp.max(axis=1).sum())

    @cached_property
    def fastest_rate(self) -> float:
        return float(self.rate.max())

    @cached_property
    def slowest_rate(self) -> float:
        return float(np.min(self.rate))


@dataclass(frozen=True)
class Plant:
    name: str
    capacity_mw: float
    hours_per_day: float
    inlet_ppm: float
    inlet_tons_per_h: float
    floor: float  # shares of the inlet NOx
    min_average: float
    fan_kw_per_layer: float
    max_cost_usd: float  # infinite without a budget
    curves: tuple[Curve, ...]  # one for each setpoint
    slots: Slots
    outages: tuple[Outage, ...]  # those that touch the horizon, by date
    catalysts: Catalysts
    settings: Settings
