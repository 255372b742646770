"""The four kinds of cost, in dollars discounted to the horizon's start."""

import math

import numpy as np

from denox.model.arrays import Floats
from denox.model.calendar import Outage
from denox.model.plant import NO2_G_PER_MOL, Plant

_AMMONIA_PER_NOX = 17.031 / NO2_G_PER_MOL


def discount(plant: Plant, day: float) -> float:
    return math.exp(-plant.settings.discount_per_day * day)


def discounts(plant: Plant, days: Floats | float) -> Floats:
    return np.asarray(np.exp(-plant.settings.discount_per_day * days))


def discount_per_hour(plant: Plant) -> float:
    """The rate at which the discount factor falls, in operating hours."""
    return plant.settings.discount_per_day / plant.hours_per_day


def discounted_hours(plant: Plant, first_day: Floats | float, hours: Floats) -> Floats:
    """The integral of the discount factor over a run."""
    rate = discount_per_hour(plant)
    return discounts(plant, first_day) * (-np.expm1(-rate * hours) / rate if rate else hours)


def install_usd(plant: Plant, outage: Outage) -> Floats:
    """What a layer costs to buy and install, [slots, catalysts]."""
    catalysts = plant.catalysts
    usd = plant.slots.volume_m3[:, None] * catalysts.price_usd_per_m3 + catalysts.labor_usd
    return usd * discount(plant, outage.first_day)


def disposal_usd(plant: Plant, outage: Outage) -> Floats:
    """What a change adds to that, [slots]."""
    usd = plant.slots.volume_m3 * plant.settings.disposal_usd_per_m3
    return usd * discount(plant, outage.first_day)


def lost_mwh(plant: Plant, outage: Outage, work_days: Floats) -> Floats:
    return np.maximum(0.0, work_days - outage.days) * (plant.hours_per_day * plant.capacity_mw)


def lost_usd_per_mwh(plant: Plant, outage: Outage) -> float:
    return plant.settings.electricity_usd_per_mwh * discount(plant, outage.first_day)


def reagent_usd_per_hour(plant: Plant) -> float:
    """Before discounting, for as much ammonia as there is inlet NOx."""
    return plant.inlet_tons_per_h * _AMMONIA_PER_NOX * plant.settings.ammonia_usd_per_ton


def fan_usd(plant: Plant, first_day: Floats | float, hours: Floats) -> Floats:
    """What one layer costs in fan power over a run."""
    usd_per_hour = plant.fan_kw_per_layer / 1000 * plant.settings.electricity_usd_per_mwh
    return usd_per_hour * discounted_hours(plant, first_day, hours)
