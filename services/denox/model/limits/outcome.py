"""The results of a simulated schedule that the checks of a plant's limits read."""

from collections.abc import Mapping
from typing import NamedTuple

from denox.model.properties import LayerProperty


class SpanEnd(NamedTuple):
    """A reactor at the end of a span or of the reserve, where it is nearest to every limit."""

    day: float
    in_tail: bool
    is_limited: bool  # whether the plant's limits apply then
    rp: float
    # Removal is a share of the inlet NOx. It is infinite if no band has ammonia.
    lowest_removal: float
    removal: float  # in the band that is nearest to its floor
    floor: float  # of that band
    outlet: float  # emitted over heat input, as a share of the inlet's rate at full load
    slip: float  # the highest in any band, as a share of the inlet concentration at full load


class Totals(NamedTuple):
    """Sums over the horizon or over the tail. All but the first are in hours at full load."""

    hours: float
    inlet: float
    heat: float
    average_removal: float  # the tons removed, as a share of the inlet tons


class Outcome(NamedTuple):
    """The results of one schedule in the event simulator."""

    figures: Mapping[str, float]  # of the horizon, by their names in PlantPlan
    horizon: Totals
    tail: Totals | None  # None if the tail has no operating hours
    ends: list[SpanEnd]  # by date
    reserve_end: SpanEnd | None
    # For each property that the fleet gives, its figure at each of `ends`, and then at the
    # reserve's end if there is one.
    properties: Mapping[LayerProperty, list[float]]

    @property
    def every_end(self) -> list[SpanEnd]:
        return [*self.ends, self.reserve_end] if self.reserve_end else self.ends
