"""The prices at which the search for safe schedules values columns."""

from collections.abc import Sequence
from typing import NamedTuple

from denox.model.arrays import Floats
from denox.optimizer.core.columns import NO_LINK_PRICES, Column, LinkPrices, values_of
from denox.v1.fleet_pb2 import Plant


class PriceList(NamedTuple):
    figures: Floats
    links: LinkPrices = NO_LINK_PRICES  # of the sets in shared warehouses

    def values(self, plant: Plant, columns: Sequence[Column]) -> Floats:
        return values_of(columns, self.figures, self.links.charges(plant.module))
