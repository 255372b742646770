"""When a plan is allowed. Each rule says which candidates break it."""

from enum import IntEnum

import numpy as np

from denox.model import decay
from denox.model.arrays import Flags, Floats
from denox.model.curves import Curve
from denox.model.plant import Plant

TOLERANCE = 1e-9
_SAME_AGE_HOURS = 1e-6


class Limit(IntEnum):
    """Numbered as in the API."""

    FLOOR = 1
    RESERVE = 2
    AVERAGE = 3
    PLANT_BUDGET = 4
    SLOT = 5
    OUTAGE_UNDER_WAY = 6
    LAYERS_PER_OUTAGE = 7
    CHANGE_RULE = 8
    FLEET_BUDGET = 9
    GENERATION = 10
    FLEET_REMOVAL = 11


def least(minimum: float) -> float:
    """The lowest figure that still meets a minimum."""
    return minimum * (1 - TOLERANCE)


def most(maximum: float) -> float:
    """The highest figure that still meets a maximum."""
    return maximum * (1 + TOLERANCE)


def breaks_floor(plant: Plant, removal: Floats) -> Flags:
    return removal < least(plant.floor)


def reserve_hours(plant: Plant) -> float:
    return plant.settings.reserve_days * plant.hours_per_day


def removal_after_reserve(plant: Plant, curve: Curve, rp: Floats, rate: Floats) -> Floats:
    """From the layers at the horizon's end, [slots, n]."""
    return curve.removal(decay.aged(rp, rate, reserve_hours(plant)).sum(axis=0))


def breaks_reserve(plant: Plant, removal: Floats) -> Flags:
    return breaks_floor(plant, removal) & (plant.settings.reserve_days > 0)


def spare_removal(plant: Plant, curve: Curve) -> float:
    """How far removal may sag below its target on average."""
    return curve.target - least(plant.min_average)


def breaks_average(plant: Plant, curve: Curve, sag_hours: Floats, hours: Floats) -> Flags:
    return (sag_hours > spare_removal(plant, curve) * hours) & (plant.min_average > 0)


def breaks_budget(plant: Plant, cost_usd: Floats) -> Flags:
    return cost_usd > most(plant.max_cost_usd)


def breaks_oldest_first(worked: Flags, filled: Flags, age_hours: Floats) -> Flags:
    """Whether work passed over a slot that was due first. All are [slots, n], before the work."""
    slots = np.arange(len(worked))
    higher = (slots[None, :] > slots[:, None])[:, :, None]  # [worked slot, other slot, 1]
    older_by = age_hours[None] - age_hours[:, None]
    older = (older_by > _SAME_AGE_HOURS) | ((older_by >= -_SAME_AGE_HOURS) & higher)
    due_first = np.where(filled[:, None], filled[None] & older, ~filled[None] & higher)
    return np.asarray((worked[:, None] & ~worked[None] & due_first).any(axis=(0, 1)))
