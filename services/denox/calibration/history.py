"""The age and the catalyst of a plant's layers on any day, if its current plan is followed."""

import math
from typing import NamedTuple

from denox.model.calendar import Outage
from denox.model.plant import Plant
from denox.model.runs import runs


class Layer(NamedTuple):
    age_hours: float
    catalyst: int | None = None  # None for what the slot held at the horizon's start
    outage: Outage | None = None  # the outage in which it was installed


class LayerHistory:
    """Days count from the horizon's start."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._spans = [span for run in runs(plant) for span in run]

    def hours(self, first_day: float = 0, end_day: float = math.inf) -> float:
        """The operating hours between two days, counting only those within the horizon."""
        return math.fsum(
            span.segment.hours_per_day * days
            for span in self._spans
            if (days := min(end_day, span.first_day + span.days) - max(first_day, span.first_day))
            > 0
        )

    def layers(self, day: int) -> dict[int, Layer]:
        """The layer in each filled slot as the day begins. Work counts on an outage's first day."""
        slots, hours = self.plant.slots, self.hours(0, day)
        layers = {at: Layer(age + hours) for at, age in enumerate(slots.ages) if slots.filled[at]}
        for outage in self.plant.outages:
            if outage.work and outage.first_day < day:
                age = self.hours(outage.first_day, day)
                layers |= {work.slot: Layer(age, work.catalyst, outage) for work in outage.work}
        return layers
