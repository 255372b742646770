"""The row type of a limit on one plant's whole schedule, and the results that its check reads."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from denox.model.limits.relaxation import Relaxation
from denox.model.plant import Plant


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


class PlantLimit(NamedTuple):
    id: str  # as in the API's enum Limit
    # Returns None if the limit is met, or else a message that follows the plant's name.
    check: Callable[[Plant, Outcome], str | None]
    relaxation: Relaxation
