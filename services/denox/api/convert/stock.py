"""From checked messages to the model's stock, and back."""

from collections.abc import Iterable

import numpy as np

from denox.api.convert.tail import ordinal
from denox.model.plant import Arrival
from denox.model.stock import StockRows
from denox.v1 import generator_pb2
from denox.v1.fleet_pb2 import Fleet, Settings, Stock


def has_stock(fleet: Fleet) -> bool:
    """Whether the sets in a warehouse can limit a plan."""
    return any(catalyst.uses for catalyst in fleet.catalysts)


def shared_warehouses(fleet: Fleet) -> dict[str, list[int]]:
    """The indexes of the plants of each module."""
    modules: dict[str, list[int]] = {}
    for index, plant in enumerate(fleet.plants):
        if plant.module:
            modules.setdefault(plant.module, []).append(index)
    return modules


def read_arrivals(rows: Iterable[Stock], settings: Settings) -> tuple[Arrival, ...]:
    start = settings.horizon_start
    return tuple(
        Arrival(row.item, ordinal(max(row.from_date, start)) - ordinal(start), row.sets)
        for row in rows
    )


def module_arrivals(fleet: Fleet, module: str) -> tuple[Arrival, ...]:
    return read_arrivals((row for row in fleet.stock if row.module == module), fleet.settings)


def read_rows(message: generator_pb2.StockRows) -> StockRows:
    items, days = np.array(message.items, np.int64), np.array(message.days, np.int64)
    return StockRows(items, days, np.array(message.values))


def write_rows(rows: StockRows, module: str = "") -> generator_pb2.StockRows:
    return generator_pb2.StockRows(
        module=module,
        items=rows.items.tolist(),
        days=rows.days.tolist(),
        values=rows.values.tolist(),
    )
