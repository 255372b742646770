"""Check the stock of the fleet's modules, or that of one plant's own warehouse."""

from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList
from denox.api.validate.wording import quoted
from denox.v1.fleet_pb2 import Fleet, Plant


def check_stock(found: ProblemList, path: Path, owner: Fleet | Plant) -> None:
    for here, row in found.each(path, owner, "stock", ranges.MAX_STOCK_ROWS, "rows of stock"):
        if isinstance(owner, Fleet):
            found.name(here, "module", row.module, set())
        elif owner.module:
            why = f"Plant {quoted(owner.plant)} shares the warehouse of module"
            found.add(here, "module", f"{why} {quoted(owner.module)}. List the sets under that.")
        elif row.module:
            found.add(here, "module", "A plant's own stock has no module. List it in the fleet's.")
        found.name(here, "item", row.item, set())
        found.numbers(here, row, ranges.STOCK)
        if row.from_date:
            found.day(here, "from_date", row.from_date)
