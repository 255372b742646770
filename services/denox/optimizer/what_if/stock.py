"""The items in a fleet's warehouses, and copies of the fleet with more sets of them.

One more set never takes a plan away, because a set that is left over costs nothing.
"""

import copy
from collections.abc import Iterable
from typing import NamedTuple

from denox.api.convert.stock import has_stock
from denox.api.fields.tables import MAX_SETS
from denox.v1.diagnosis_pb2 import InputChange
from denox.v1.fleet_pb2 import Fleet, Plant, Stock


class StockItem(NamedTuple):
    """One item in one warehouse, which is a module's or else a plant's own."""

    module: str
    plant: str
    item: str

    @classmethod
    def of(cls, change: InputChange) -> "StockItem":
        return cls(change.stock.module, change.plant, change.stock.item)

    def serves(self, plant: Plant) -> bool:
        return plant.module == self.module if self.module else plant.plant == self.plant

    def added(self, sets: int = MAX_SETS, from_date: str = "") -> InputChange:
        """The change that adds sets. By default they are more than any plan can take."""
        row = Stock(module=self.module, item=self.item, sets=sets, from_date=from_date)
        return InputChange(plant=self.plant, stock=row)


def stock_items(fleet: Fleet, plants: Iterable[Plant] | None = None) -> list[StockItem]:
    """Each item that a catalyst uses, in the warehouse of each of these plants, or of all."""
    items = [catalyst.uses for catalyst in fleet.catalysts if catalyst.uses]
    every = (
        StockItem(plant.module, "" if plant.module else plant.plant, item)
        for plant in (fleet.plants if plants is None else plants)
        for item in items
    )
    return list(dict.fromkeys(every))


def with_ample_stock(fleet: Fleet) -> Fleet:
    """A copy in which no warehouse can fall short, and none links plants. Turnarounds stay."""
    ample = copy.deepcopy(fleet)
    if has_stock(fleet):
        ample.ClearField("stock")
        for plant in ample.plants:
            plant.module = ""
            plant.ClearField("stock")
            plant.stock.extend(each.added().stock for each in stock_items(ample, [plant]))
    return ample


def restore_stock(variant: Fleet, fleet: Fleet) -> None:
    """Give the warehouses of `fleet` back to a variant that has the same plants."""
    variant.ClearField("stock")
    variant.stock.extend(fleet.stock)
    for plant, given in zip(variant.plants, fleet.plants, strict=True):
        plant.module = given.module
        plant.ClearField("stock")
        plant.stock.extend(given.stock)
