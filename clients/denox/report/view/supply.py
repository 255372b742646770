"""Where a plan's layers come from: its warehouses in brief, and what it assumes can be bought."""

from collections import Counter, defaultdict

from denox.report.view.blocks import Table
from denox.report.view.words import counted
from denox.v1.fleet_pb2 import Settings
from denox.v1.plan_pb2 import Plan
from denox.v1.stock_pb2 import AssumedPurchase, Warehouse

_MOST_WAREHOUSES = 12  # more are added up by item
_OWN_SETS = 'A catalyst that is made from your own sets needs their item in its column "uses".'
_COUNTS = "Listed", "Pulled", "Taken", "Left at the end", "Lacking"


def assumed_purchase_words(plan: Plan) -> list[str]:
    """A sentence for each catalyst that is cheaper than new, and is bought in any number."""
    found = [
        f"The plan assumes that {_layers(each)} can be bought." for each in plan.assumed_purchases
    ]
    return [*found[:-1], *(f"{last} {_OWN_SETS}" for last in found[-1:])]


def _layers(bought: AssumedPurchase) -> str:
    layers = f"{counted(bought.layers or bought.tail_layers, 'layer')} of {bought.catalyst}"
    if bought.layers and bought.tail_layers:
        return f"{layers}, and {bought.tail_layers:,} more for the tail,"
    return layers + " for the tail" * (not bought.layers)


def warehouse_name(warehouse: Warehouse) -> str:
    """Its module, or the name of the one plant that owns it."""
    return warehouse.module or warehouse.plants[0]


def stock_table(plan: Plan, settings: Settings) -> Table:
    """The sets of each item that come and go within the horizon."""
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    are_many = len(plan.warehouses) > _MOST_WAREHOUSES
    for warehouse in plan.warehouses:
        name = f"all {len(plan.warehouses):,}" if are_many else warehouse_name(warehouse)
        for stay in warehouse.stays:
            has_come = "" < stay.added_date < settings.horizon_end
            is_taken = "" < stay.taken_date < settings.horizon_end
            sets = (
                has_come and not stay.from_plant,
                has_come and bool(stay.from_plant),
                is_taken,
                has_come and not is_taken,
                is_taken and not stay.added_date,
            )
            if any(sets):
                row = counts[name, stay.item]
                row.update({head: stay.sets * n for head, n in zip(_COUNTS, sets, strict=True)})
    rows = [
        (*key, *(f"{row[head]:,}" if row[head] or head != "Lacking" else "" for head in _COUNTS))
        for key, row in counts.items()
    ]
    title = "Stock, in sets" + ", in the horizon" * plan.HasField("tail")
    return Table(title, ("Warehouse", "Item", *_COUNTS), rows, "<<>>>>>").without_empty_columns()
