"""The age and the catalyst of a plant's layers on any day, if its current plan is followed."""

import math
from collections.abc import Callable
from typing import NamedTuple

from denox.api.convert.fleets import with_plants
from denox.api.convert.plants import read_plants
from denox.model.calendar import Outage
from denox.model.loads import Loads
from denox.model.periods import Segment
from denox.model.plant import Plant
from denox.model.runs import runs
from denox.v1.fleet_pb2 import Fleet


class Layer(NamedTuple):
    age_hours: float  # with each operating hour weighted by its wear
    catalyst: int
    outage: Outage | None = None  # the one in which it was installed, if within the horizon


class LayerHistory:
    """Days count from the horizon's start."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._spans = [span for run in runs(plant) for span in run]

    def total(
        self, per_hour: Callable[[Segment], float], first_day: float = 0, end_day: float = math.inf
    ) -> float:
        """Add a figure up over the operating hours between two days."""
        return math.fsum(
            per_hour(span.segment) * span.segment.hours_per_day * days
            for span in self._spans
            if (days := min(end_day, span.first_day + span.days) - max(first_day, span.first_day))
            > 0
        )

    def hours(self, first_day: float = 0, end_day: float = math.inf) -> float:
        return self.total(lambda _: 1.0, first_day, end_day)

    def heat_mmbtu(self, first_day: float = 0, end_day: float = math.inf) -> float:
        return self.plant.mmbtu_per_h * self.total(lambda s: s.loads.heat, first_day, end_day)

    def over_horizon(self, share: Callable[[Loads], float]) -> float:
        """Add up a figure of the load bands, as hours at full load."""
        return self.total(lambda segment: share(segment.loads), 0, self.plant.settings.horizon_days)

    def inlet_tons(self) -> float:
        return self.plant.inlet_tons_per_h * self.over_horizon(lambda loads: loads.inlet)

    def layers(self, day: int) -> dict[int, Layer]:
        """The layer in each filled slot as the day begins. Work counts on an outage's first day."""
        slots, worn = self.plant.slots, self.worn_hours(0, day)
        layers = {
            at: Layer(slots.ages[at] + worn, catalyst)
            for at, catalyst in enumerate(slots.first_catalysts)
            if catalyst is not None
        }
        for outage in self.plant.outages:
            if outage.work and outage.first_day < day:
                age = self.worn_hours(outage.first_day, day)
                layers |= {work.slot: Layer(age, work.catalyst, outage) for work in outage.work}
        return layers

    def worn_hours(self, first_day: int, end_day: int) -> float:
        return self.total(lambda segment: segment.wear, first_day, end_day)


def without_tail(fleet: Fleet) -> Fleet:
    copy = with_plants(fleet, fleet.plants)
    copy.settings.ClearField("lookahead_years")
    return copy


def read_histories(fleet: Fleet) -> dict[str, LayerHistory]:
    """Each plant's history, by its name. It goes on through any tail."""
    return {plant.name: LayerHistory(plant) for plant in read_plants(fleet)}
