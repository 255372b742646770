"""A plan's warehouses: what each holds over time, and where each set comes from and goes."""

from denox.report.view.blocks import Table
from denox.report.view.words import counted, first_names
from denox.v1.stock_pb2 import SetStay, Warehouse


def warehouse_title(warehouse: Warehouse) -> str:
    if warehouse.module:
        return f"Warehouse {warehouse.module}"
    return f"The warehouse of {first_names(warehouse.plants)}"


def warehouse_summary(warehouse: Warehouse) -> str:
    stays = warehouse.stays
    pulled = sum(bool(stay.from_plant) for stay in stays)
    listed = sum(stay.sets for stay in stays if stay.added_date) - pulled
    missing = sum(not stay.added_date for stay in stays)
    left = sum(stay.sets for stay in stays if not stay.taken_date)
    return (
        f"It serves {first_names(warehouse.plants)}. " * bool(warehouse.module)
        + f"Sets listed as stock: {listed:,}. Pulled from a reactor: {pulled:,}. "
        + f"Installed: {listed + pulled + missing - left:,}. Left over: {left:,}."
        + f" The plan takes {counted(missing, 'set')} that it does not have then." * bool(missing)
    )


def sets_table(warehouse: Warehouse) -> Table:
    """A row for each stay of a set. The stays of one set follow each other."""
    heads = "Set", "Item", "Comes from", "In stock on", "Sent on", "Back and installed", "Goes into"
    stays = sorted(warehouse.stays, key=lambda stay: (stay.set, stay.added_date))
    rows = [
        (
            _numbers(stay),
            stay.item,
            _origin(stay),
            stay.added_date,
            stay.taken_date if stay.taken_date < stay.installed_date else "",
            stay.installed_date,
            _destination(stay),
        )
        for stay in stays
    ]
    return Table("The history of each set", heads, rows, "<<<>>><").without_empty_columns()


def levels_table(warehouse: Warehouse) -> Table:
    heads = "Day", "Item", "Added", "Taken", "In the warehouse", "At the regenerator"
    rows = [
        (
            level.date,
            level.item,
            *(f"{sets:,}" if sets else "" for sets in (level.added, level.taken)),
            f"{level.sets:,}" if level.sets >= 0 else f"{-level.sets:,} short",
            f"{level.at_regenerator:,}" if level.at_regenerator else "",
        )
        for level in sorted(warehouse.levels, key=lambda level: level.date)
    ]
    return Table("Sets at the end of each day", heads, rows, "<<>>>>").without_empty_columns()


def _numbers(stay: SetStay) -> str:
    last = stay.set + stay.sets - 1
    return f"Sets {stay.set} to {last}" if last > stay.set else f"Set {stay.set}"


def _origin(stay: SetStay) -> str:
    if stay.from_plant:
        return _place(stay.from_plant, stay.from_layer)
    return "the listed stock" if stay.added_date else "nowhere: it is not in stock"


def _destination(stay: SetStay) -> str:
    if not stay.to_plant:
        return "left over"
    return f"{_place(stay.to_plant, stay.to_layer)}, as {stay.catalyst}"


def _place(plant: str, layer: int) -> str:
    return "plant " * (not plant[0].isalpha()) + f"{plant}, layer {layer}"
