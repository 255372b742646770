"""The rows of the fleet's problem that keep its shared warehouses from falling short."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from denox.api.convert.plants import PlantReader
from denox.api.convert.pool import is_pooled, read_pool
from denox.api.convert.stock import has_stock, module_arrivals, shared_warehouses
from denox.model.arrays import Floats
from denox.model.stock import NO_ROWS, Moves, StockRows, stock_limits
from denox.optimizer.core.columns import Column, moves_of
from denox.v1.fleet_pb2 import Fleet


class Warehouse(NamedTuple):
    plants: list[int]
    limits: StockRows
    rows: slice  # its place among the rows of all warehouses

    def spare(self, columns: Sequence[Column]) -> Floats:
        """What these columns together leave of each row's limit."""
        numbers = moves_of(columns).numbers
        return np.asarray(self.limits.values - self.limits.use(Moves(0 * numbers, numbers), 1)[0])


class SharedStock:
    """A plant's own warehouse is not here: it is one of that plant's limits."""

    def __init__(self, fleet: Fleet) -> None:
        self.warehouses: dict[str, Warehouse] = {}  # by module
        self._of_plant: dict[int, Warehouse] = {}
        self.row_count = 0
        if not (has_stock(fleet) and (modules := shared_warehouses(fleet))):
            return
        reader, pooled = PlantReader(fleet), read_pool(fleet).outages if is_pooled(fleet) else ()
        open_from = reader.settings.horizon_days * reader.settings.tail_only
        for module, plants in modules.items():
            outages = [*pooled, *(outage for at in plants for outage in reader[at].outages)]
            arrivals = module_arrivals(fleet, module)
            slots = max(len(reader[at].slots) for at in plants)
            if limits := stock_limits(
                reader[plants[0]].catalysts, slots, outages, arrivals, open_from
            ):
                rows = slice(self.row_count, self.row_count + len(limits))
                self.warehouses[module], self.row_count = Warehouse(plants, limits, rows), rows.stop
                self._of_plant.update(dict.fromkeys(plants, self.warehouses[module]))

    def warehouse_of(self, plant: int) -> Warehouse | None:
        return self._of_plant.get(plant)

    def rows_of(self, plant: int) -> StockRows:
        return warehouse.limits if (warehouse := self._of_plant.get(plant)) else NO_ROWS

    @property
    def limits(self) -> Floats:
        return np.concatenate([[], *(each.limits.values for each in self.warehouses.values())])

    def priced(self, prices: Floats) -> dict[str, StockRows]:
        """Each warehouse's rows, with their part of the prices of all rows."""
        return {
            module: warehouse.limits.with_values(prices[warehouse.rows])
            for module, warehouse in self.warehouses.items()
        }

    def allows(self, plan: Sequence[Column]) -> bool:
        return all(
            warehouse.spare([plan[plant] for plant in warehouse.plants]).min() >= 0
            for warehouse in self.warehouses.values()
        )
