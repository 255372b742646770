"""When a plan is allowed. The kernel holds schedules to these limits; here are their terms."""

from enum import IntEnum

import numpy as np

from denox import kernel
from denox.model.arrays import Flags, Floats
from denox.model.curves import Curve
from denox.model.plant import Plant

TOLERANCE = 1e-9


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
    PERIOD_EMISSIONS = 12
    PERIOD_BUDGET = 13
    PERIOD_LAYERS = 14
    LEAD_TIME = 15


# For each kind of resource.
PERIOD_LIMITS = Limit.PERIOD_EMISSIONS, Limit.PERIOD_BUDGET, Limit.PERIOD_LAYERS


def least(minimum: float) -> float:
    """The lowest figure that still meets a minimum."""
    return minimum * (1 - TOLERANCE)


def most(maximum: float) -> float:
    """The highest figure that still meets a maximum."""
    return maximum * (1 + TOLERANCE)


def reserve_hours(plant: Plant) -> float:
    return plant.settings.reserve_days * plant.hours_per_day


def spare_removal(plant: Plant, curve: Curve) -> float:
    """How far removal may sag below its target on average."""
    return curve.target - least(plant.min_average)


def breaks_oldest_first(worked: Flags, filled: Flags, age_hours: Floats) -> Flags:
    """Whether work passed over a slot that was due first. All are [slots, n], before the work."""
    shape = slots, count = np.broadcast_shapes(worked.shape, filled.shape, age_hours.shape)
    bits = 1 << np.arange(slots, dtype=np.int64)
    masks = [bits @ np.broadcast_to(flags, shape) for flags in (worked, filled)]
    born = np.ascontiguousarray(-np.broadcast_to(age_hours, shape).T, float)
    broken = np.empty(count, bool)
    kernel.quick.check_oldest_first(count, slots, *(a.ctypes.data for a in (*masks, born, broken)))
    return broken
