"""Everything that one plant can do: its routes, the work open on them, and the layers."""

from collections.abc import Sequence

import numpy as np

from denox.generator.choices import Choices, choices_at
from denox.generator.routes import Routes
from denox.model.plant import Plant
from denox.v1.generator_pb2 import Branch


class Space:
    """A layer is known by its origin: 0 for what a slot starts with, else by stop and catalyst."""

    def __init__(self, plant: Plant, routes: Routes, branches: Sequence[Branch]) -> None:
        self.plant, self.routes = plant, routes
        self.choices: list[Choices | None] = [
            choices_at(plant, stop.outage, stop.number, branches) if stop.outage else None
            for stop in routes.stops
        ]
        self.catalysts = len(plant.catalysts.names)
        outages = routes.end - 1
        # [origins]: the stop at which such a layer went in, and its column in Slots.rp
        self.stop_of = np.concatenate([[0], np.repeat(1 + np.arange(outages), self.catalysts)])
        self.kind_of = np.concatenate([[0], np.tile(1 + np.arange(self.catalysts), outages)])
        self.rp = plant.slots.rp[:, self.kind_of]  # [slots, origins]
        self.rate = plant.slots.rate[:, self.kind_of]
        self.slot_column = np.arange(len(plant.slots))[:, None]
        self.fewest_hours = float(routes.fewest_days[0, -1]) * plant.hours_per_day
        self.most_hours = float(routes.most_days[0, -1]) * plant.hours_per_day

    def first_origin(self, stop: int) -> int:
        """That of catalyst 0 installed at this stop; the other catalysts follow."""
        return 1 + (stop - 1) * self.catalysts
