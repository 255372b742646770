"""Everything that one plant can do: its routes, the work open on them, and the layers."""

from collections.abc import Sequence

import numpy as np

from denox.generator.choices import Choices, choices_at
from denox.generator.routes import Routes
from denox.model.plant import Plant
from denox.model.timelines import OutagePool, chain, holds
from denox.v1.generator_pb2 import Branch, PlantSearch


class Space:
    """A layer is known by its origin: 0 for what a slot starts with, else by stop and catalyst."""

    def __init__(
        self, plant: Plant, routes: Routes, branches: Sequence[Branch], *, pooled: bool
    ) -> None:
        self.plant, self.routes, self.pooled = plant, routes, pooled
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
        # A timeline without a running day is not allowed.
        self.fewest_hours = max(1.0, float(routes.fewest_days[0, -1])) * plant.hours_per_day
        self.most_hours = float(routes.most_days[0, -1]) * plant.hours_per_day

    def first_origin(self, stop: int) -> int:
        """That of catalyst 0 installed at this stop; the other catalysts follow."""
        return 1 + (stop - 1) * self.catalysts


def spaces(plant: Plant, asked: PlantSearch, pool: OutagePool | None) -> list[Space]:
    """Between them they hold each of the plant's timelines that the branches admit."""
    branches, horizon_days = asked.branches, plant.settings.horizon_days
    if pool is None:
        routes = Routes(plant.outages, chain(tuple(range(len(plant.outages)))), horizon_days)
        return [Space(plant, routes, branches, pooled=False)]
    taken = {b.outage for b in branches if b.HasField("outage") and b.taken}
    taken |= {b.work.outage for b in branches if b.HasField("work") and b.taken}
    barred = {b.outage for b in branches if b.HasField("outage") and not b.taken}
    own, graph = pool.own[asked.plant], pool.graph(asked.plant, taken, barred)
    graphs = [graph] if graph else []
    if taken <= set(own) and barred.isdisjoint(own) and not holds(graph, own):
        graphs.insert(0, chain(own))
    all_routes = [Routes(pool.outages, graph, horizon_days) for graph in graphs]
    return [Space(plant, r, branches, pooled=True) for r in all_routes if r.most_days[0, -1]]
