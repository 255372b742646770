"""Warn of items that are supplied but never used or the reverse, and of stock that does nothing."""

from collections.abc import Iterator

from denox.api.fields import tables
from denox.files.dates import days_between, tail_end
from denox.files.errors import quoted
from denox.files.lint.spelling import is_misspelt
from denox.files.lint.typical_ranges import Warnings, atypical
from denox.v1.fleet_pb2 import Catalyst, Fleet, Stock


def stock_warnings(fleet: Fleet) -> Warnings:
    rows = dict(_rows(fleet))
    yield from _items(fleet, rows)
    end = tail_end(fleet.settings)
    for path, row in rows.items():
        yield from atypical(path, row, tables.STOCK)
        if days_between(end, row.from_date) > 0 or "" < end == row.from_date:
            why = f"The years that are planned end on {end}, so these sets come too late."
            yield f"{path}.from_date", f"{why} Check the year."


def catalysts_without_uses(fleet: Fleet) -> Warnings:
    """Warn of a catalyst that can be bought in any number, but seems to be made of owned sets."""
    for index, kind in enumerate(fleet.catalysts):
        for column, why in () if kind.uses else _without_uses(kind, fleet):
            yield f"fleet.catalysts[{index}].{column}", why


def _rows(fleet: Fleet) -> Iterator[tuple[str, Stock]]:
    for at, row in enumerate(fleet.stock):
        yield f"fleet.stock[{at}]", row
    for index, plant in enumerate(fleet.plants):
        for at, row in enumerate(plant.stock):
            yield f"fleet.plants[{index}].stock[{at}]", row


def _items(fleet: Fleet, rows: dict[str, Stock]) -> Warnings:
    """A misspelling leaves one item unused and another unsupplied, but gets only one warning."""
    kinds = {f"fleet.catalysts[{index}]": kind for index, kind in enumerate(fleet.catalysts)}
    used = {kind.uses for kind in fleet.catalysts} - {""}
    stocked = {row.item for row in rows.values()} - {""}
    named = stocked | ({kind.leaves for kind in fleet.catalysts} - {""})
    unused = {item: _meant(item, used) for item in named - used}
    for path, row in rows.items():
        if row.item in unused:
            why = f"No catalyst uses {quoted(row.item)}, so these sets play no part."
            yield f"{path}.item", _with_fix(why, unused[row.item], "Name it in a catalyst's uses.")
    for path, kind in kinds.items():
        if kind.leaves in unused:
            why = f"No catalyst uses {quoted(kind.leaves)}, yet a pulled layer pays no disposal."
            fix = "Name it in a catalyst's uses, or clear this cell."
            yield f"{path}.leaves", _with_fix(why, unused[kind.leaves], fix)
    explained = set(unused.values()) - named
    # An item that nothing names counts as supplied, so that those made from it get no warning too.
    lacking = (used - named - explained) | (used - _supplied(fleet, stocked | (used - named)))
    for path, kind in kinds.items():
        if kind.uses in lacking:
            why = f"Nothing stocks or leaves {quoted(kind.uses)}"
            if kind.uses in named:
                why = f"Nothing stocks {quoted(kind.uses)}, and no reactor can get what leaves it"
            why += ", so no plan can install this catalyst."
            fix = "List its sets in stock.csv, or name it in a catalyst's leaves."
            yield f"{path}.uses", _with_fix(why, _meant(kind.uses, named - {kind.uses}), fix)


def _meant(item: str, others: set[str]) -> str:
    """Return the other item of which this one is a misspelling, or an empty string."""
    return next((each for each in sorted(others) if is_misspelt(item, each, is_alone=True)), "")


def _with_fix(why: str, meant: str, otherwise: str) -> str:
    return f"{why} Did you mean {quoted(meant)}?" if meant else f"{why} {otherwise}"


def _supplied(fleet: Fleet, items: set[str]) -> set[str]:
    """Add to these items all that a kind leaves which is installed, or which can come to be."""
    if not any(kind.uses for kind in fleet.catalysts):
        return items
    installed = {slot.catalyst for plant in fleet.plants for slot in plant.slots}
    items = items | {""}  # a kind that uses nothing can be bought
    while True:
        kinds = (k for k in fleet.catalysts if k.uses in items or k.catalyst in installed)
        if not (more := {kind.leaves for kind in kinds} - items):
            return items
        items |= more


def _without_uses(kind: Catalyst, fleet: Fleet) -> Warnings:
    if kind.turnaround_days:
        fix = "Name the item there. The time from order to delivery goes in lead_days."
        yield "turnaround_days", f"It plays no part, as the column uses is blank. {fix}"
    if kind.HasField("price_usd_per_m3") and not kind.price_usd_per_m3:
        priced = (
            any(q.catalyst == kind.catalyst and q.price_usd_per_m3 for q in plant.quotes)
            for plant in fleet.plants
        )
        if not all(priced):
            why = "It is free, and a plan may install any number of it."
            fix = "For sets that you own, name an item in uses, and list them in stock.csv."
            yield "price_usd_per_m3", f"{why} {fix}"
