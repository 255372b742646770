"""The rows of its warehouse that a plant's search prices, and those that it must keep to."""

from collections.abc import Sequence

import numpy as np

from denox.kernel.labeling.search import Stock
from denox.model.arrays import Ints
from denox.model.calendar import Outage
from denox.model.plant import Plant
from denox.model.stock import DAYS, StockRows, own_limits


def search_stock(
    plant: Plant,
    outages: Sequence[Outage],
    priced: StockRows,
    limited: StockRows,
    *,
    is_listed: bool,
) -> Stock | None:
    """`outages` are all that the plant may take. Rows that it cannot tell apart become one."""
    limited = limited if plant.module else own_limits(plant, outages)
    if not (priced or limited):
        return None
    move_days = _move_days(plant, outages)
    items, days = np.append(priced.items, limited.items), np.append(priced.days, limited.days)
    # A row's use is that on the last day until then on which the plant can move a set.
    days = move_days[move_days.searchsorted(days, "right") - 1]
    keys, rows = np.unique(items * DAYS + days, return_inverse=True)
    items, days = np.divmod(keys, DAYS)
    limits = np.full(len(keys), np.inf)
    np.minimum.at(limits, rows[len(priced) :], limited.values)
    row_prices = np.bincount(rows[: len(priced)], priced.values, len(keys)).astype(float)
    return Stock(items, days, row_prices, limits, is_listed and bool(priced))


def _move_days(plant: Plant, outages: Sequence[Outage]) -> Ints:
    days = np.array([0, *(outage.first_day for outage in outages)])
    return np.unique(np.maximum(0, days[:, None] - [0, *plant.catalysts.turnaround_days]))
