"""What applies to a plant on one day, and how its reactor does at one moment."""

import math
from typing import NamedTuple

from tests.oracle.loads import Load, loads_of


class Band(NamedTuple):
    """A load band at a setpoint. `rp` is always the reactor's at full load."""

    load: Load
    control: tuple
    scale: float  # from that RP to the one at which the curve is read
    floor_pct: float

    def removal(self, rp):
        return self.control.removal(self.scale * rp) if self.load.ammonia else 0.0


class Day(NamedTuple):
    hours: float
    control: tuple  # at full load, and without the design point
    floor_pct: float  # at full load
    usd_per_ton: float
    wear: float
    bands: tuple
    # The next four are means over the bands, as shares of those at full load.
    output: float
    flow: float
    inlet_tons: float
    fan: float


class Moment(NamedTuple):
    """A reactor's figures at one moment, or the worst of each over many."""

    removal_pct: float = math.inf  # in the worst band with ammonia
    rp: float = math.inf
    hg_oxidation_pct: float = math.inf
    # From here on, more is worse. Those in lb/MMBtu are 0 without a heat rate.
    nox_lb_per_mmbtu: float = 0.0  # over all bands together
    band_nox_lb_per_mmbtu: float = 0.0  # in the worst band with ammonia
    so2_conversion_pct: float = 0.0
    pressure_drop_pa: float = 0.0
    slip_ppm: float = 0.0

    def worst(self, other):
        return Moment(*map(min, self[:3], other[:3]), *map(max, self[3:], other[3:]))


def is_season(period):
    limits = ("max_nox_tons", "max_avg_nox_lb_per_mmbtu", "allowance_usd_per_ton")
    return any(map(period.HasField, limits))


def day_under(permit, periods, setpoint):
    """`periods` are those that hold on the day, of which the last ranks highest."""
    plant = permit.plant
    loads = loads_of(permit.fleet, plant, periods)

    def last(field, default):
        return [default, *(getattr(p, field) for p in periods if p.HasField(field))][-1]

    def floor_pct(inlet):
        return max(permit.floor_pct_of(each, inlet) for each in (plant, *periods))

    def band(load):
        scale = permit.design_scale * load.activity / load.flow
        return Band(load, permit.control(setpoint, load.inlet), scale, floor_pct(load.inlet))

    return Day(
        hours=24 * last("operating_pct", plant.operating_pct or 100) / 100,
        control=permit.control(setpoint),
        floor_pct=floor_pct(1),
        usd_per_ton=sum(period.allowance_usd_per_ton for period in periods),
        wear=last("wear_pct", 100) / 100,
        bands=tuple(map(band, loads)),
        output=sum(load.hours * load.output for load in loads),
        flow=sum(load.hours * load.flow for load in loads),
        inlet_tons=sum(load.tons for load in loads),
        fan=sum(load.hours * load.flow**2 for load in loads),
    )


def moment_of(permit, day, in_place):
    """`in_place` holds the Layer, the Catalyst and the age of each layer in the reactor."""
    rp = so2 = drop = hg = 0.0
    for layer, catalyst, age in in_place:
        rp += layer.rp * math.exp(-layer.rate * age)
        hg += catalyst.hg_potential * math.exp(-layer.rate * age)
        drop += catalyst.pressure_drop_pa * math.exp(layer.blockage * age)
        so2 += catalyst.so2_conversion_pct
    inlet_rate = permit.lb_per_mmbtu(0) if permit.mmbtu_per_h else 0.0
    removal, emitted, band_rate, slip = math.inf, 0.0, 0.0, 0.0
    for band in day.bands:
        removed = band.removal(rp)
        emitted += band.load.tons * (1 - removed)
        if band.load.ammonia:
            removal = min(removal, removed)
            band_rate = max(band_rate, inlet_rate * band.load.inlet * (1 - removed))
            slip = max(slip, band.control.slip(band.scale * rp) * permit.ppm * band.load.inlet)
    rate = inlet_rate * emitted / day.flow
    return Moment(100 * removal, rp, -100 * math.expm1(-hg), rate, band_rate, so2, drop, slip)
