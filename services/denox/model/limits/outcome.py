"""The results of a simulated schedule that the checks of a plant's limits read."""

from collections.abc import Mapping
from typing import NamedTuple


class Moment(NamedTuple):
    """A plant's removal and its floor at one point in time."""

    day: float
    removal: float  # like the floor, a share of the inlet NOx
    floor: float


class Outcome(NamedTuple):
    """The results of one schedule in the event simulator."""

    figures: Mapping[str, float]  # by their names in PlantPlan
    nearest_floor: Moment  # the first moment at which removal minus the floor is lowest
    lowest_rp: float  # in any operating hour
    highest_rp: float
    reserve_rp: float  # at the end of the reserve
    reserve_removal: float
