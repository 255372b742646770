"""Check the prices and the limits that a search has on the rows of shared warehouses."""

import numpy as np

from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList
from denox.model.stock import DAYS
from denox.v1.generator_pb2 import SearchRequest, StockRows

_MOST_SETS = 1e15


def check_stock_rows(found: ProblemList, request: SearchRequest) -> None:
    plants, modules = request.fleet.plants, set[str]()
    items = len({catalyst.uses for catalyst in request.fleet.catalysts} - {""})
    for here, rows in found.each(("prices",), request.prices, "stock", ranges.MAX_PLANTS):
        found.name(here, "module", rows.module, modules)
        _check_rows(found, here, rows, items, (0, ranges.MAX_LISTED_PRICE))
    for index, search in enumerate(request.searches):
        if search.HasField("stock_limits"):
            here = ("searches", index, "stock_limits")
            _check_rows(found, here, search.stock_limits, items, (-_MOST_SETS, _MOST_SETS))
            if search.plant < len(plants) and not plants[search.plant].module:
                found.add(here[:2], "stock_limits", "They are only for a plant with a module.")


def _check_rows(
    found: ProblemList, path: Path, rows: StockRows, item_count: int, allowed: tuple[float, float]
) -> None:
    items, days = np.array(rows.items, np.int64), np.array(rows.days, np.int64)
    values, (least, most) = np.array(rows.values), allowed
    if not len(items) == len(days) == len(values):
        found.add(path, "values", "There must be as many values as items and days.")
    elif (items >= item_count).any():
        found.add(path, "items", f"The catalysts use {item_count} items, counted from 0.")
    elif (days >= DAYS).any() or (np.diff(items * DAYS + days) <= 0).any():
        found.add(path, "days", f"Rows must rise by item and then by day, below day {DAYS:,}.")
    elif not ((least <= values) & (values <= most)).all():
        found.add(path, "values", f"Each must be from {least:g} to {most:g}.")
