"""A plant whose figures can be worked out by hand."""

import math
from datetime import date, timedelta

from denox.files import read_fleet

FRESH_RP = 40 * 268.8 * 400 / 2_325_000
HOURS_PER_DAY, DECAY_HOURS = 24 * 0.9, 60_000


def two_layer_fleet(cases):
    """Two new layers that decay alike, so that each crossing has a closed form."""
    fleet = read_fleet(cases / "one-plant")
    plant = fleet.plants[0]
    del plant.outages[:], plant.slots[:2]
    for slot in plant.slots:
        slot.catalyst, slot.installed = "new", "2010-01-01"
        slot.k0_m_per_h, slot.decay_hours, slot.blockage_pct_per_1000h = 40, DECAY_HOURS, 0
    plant.min_removal_pct, plant.min_avg_removal_pct, plant.max_removal_pct = 0, 0, 80
    plant.setpoint, fleet.settings.reserve_days = "high", 0
    return fleet


def day_of(removal):
    """When the harmonic curve gives this removal at a slip of 4 ppm in 260."""
    rp = math.log((1 + removal * 260 / 4) / (1 - removal)) / 2
    return DECAY_HOURS * math.log(2 * FRESH_RP / rp) / HOURS_PER_DAY


def rp_on(day):
    return 2 * FRESH_RP * math.exp(-day * HOURS_PER_DAY / DECAY_HOURS)


def removal_at(rp):
    """The harmonic curve, with slip at its limit."""
    left, slip = math.exp(-2 * rp), 4 / 260
    return slip * (1 - left) / (left + slip)


def in_lb_per_mmbtu(plant):
    """Give the plant a heat rate, and return its inlet NOx in lb/MMBtu."""
    plant.heat_rate_btu_per_kwh = 10_000
    return 260e-6 * 2_325_000 / 22.414 * 46.0055 / 0.45359237 / 7_500


def on(day):
    return (date(2010, 1, 1) + timedelta(math.floor(day))).isoformat()
