"""Sets of catalyst that are owned: how schedules move them, and the rows that limit those moves.

A row is one item at the end of one day. A schedule's use of it is the sets taken until then, less
those left. The plants of a warehouse may together use no more than the fleet's stock has brought.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Flags, Floats, Ints
from denox.model.calendar import Outage
from denox.model.planning.schedules import Batch
from denox.model.plant import Arrival, Catalysts, Plant

DAYS = 1 << 16  # more than the longest horizon and tail have
NO_MOVES: Ints = np.zeros(0, np.int64)


class Moves(NamedTuple):
    """The sets that the schedules of a batch take and leave, numbered as in the API's Scores."""

    owners: Ints  # the schedule of each move, in rising order
    numbers: Ints

    @classmethod
    def of(cls, by_schedule: Sequence[Ints]) -> "Moves":
        owners = np.arange(len(by_schedule)).repeat([*map(len, by_schedule)])
        return cls(owners, np.concatenate([NO_MOVES, *by_schedule]))


def moves_of(plant: Plant, batch: Batch) -> Moves:
    catalysts = plant.catalysts
    days = np.array([outage.first_day for outage in plant.outages], np.int64)[batch.outages]
    take_days = days - np.array(catalysts.turnaround_days)[batch.catalysts]
    # The last entry stands for an empty slot.
    left = np.array([*catalysts.left_items, -1])[_catalysts_out(plant, batch)]
    items = np.column_stack([left, np.array(catalysts.used_items)[batch.catalysts]])
    numbers = 2 * (items * DAYS + np.maximum(0, np.column_stack([days, take_days]))) + [0, 1]
    return Moves(batch.owners.repeat(2)[(items >= 0).ravel()], numbers[items >= 0])


def _catalysts_out(plant: Plant, batch: Batch) -> Ints:
    """The catalyst of the layer that each action takes out, or -1 for an addition."""
    order = np.lexsort((batch.outages, batch.slots, batch.owners))
    owners, slots = batch.owners[order], batch.slots[order]
    firsts = [-1 if first is None else first for first in plant.slots.first_catalysts]
    before = np.array(firsts)[slots]
    follows = np.flatnonzero((owners[1:] == owners[:-1]) & (slots[1:] == slots[:-1]))
    before[follows + 1] = batch.catalysts[order[follows]]
    catalysts = np.empty_like(before)
    catalysts[order] = before
    return np.where(batch.changes, catalysts, -1)


@dataclass(frozen=True, eq=False)
class StockRows:
    """Some rows of one warehouse, by item and then by day, with a number for each."""

    items: Ints
    days: Ints
    values: Floats  # the most that may be used, or a price

    def __len__(self) -> int:
        return len(self.items)

    def with_values(self, values: Floats) -> "StockRows":
        return StockRows(self.items, self.days, values)

    def first_rows(self, numbers: Ints) -> Ints:
        """The first row that each move counts in, or `len(self)` if there is none."""
        rows = self._keys.searchsorted(numbers >> 1)
        return np.where(self._padded_items[rows] == (numbers >> 1) // DAYS, rows, len(self))

    def use(self, moves: Moves, count: int) -> Ints:
        """The use of each row by each of `count` schedules, as [schedules, rows]."""
        width = len(self) + 1
        places = moves.owners.astype(np.int64) * width + self.first_rows(moves.numbers)
        use = np.bincount(places, sets_taken(moves.numbers), count * width).astype(np.int16)
        use = use.reshape(count, width)[:, :-1]
        for rows in self.by_item:
            np.cumsum(use[:, rows], axis=1, out=use[:, rows])
        return use

    def are_exceeded(self, moves: Moves, count: int) -> Flags:
        return np.asarray((self.use(moves, count) > self.values).any(axis=1))

    def charges(self, numbers: Ints) -> Floats:
        """What each move adds to a schedule's value, if the values are the rows' prices."""
        return np.asarray(self.set_prices[self.first_rows(numbers)] * sets_taken(numbers))

    @cached_property
    def set_prices(self) -> Floats:
        """The price of a set that counts in a row, and so in its item's later ones; then a 0."""
        prices = np.zeros(len(self) + 1)
        for rows in self.by_item:
            prices[rows] = self.values[rows][::-1].cumsum()[::-1]
        return prices

    @cached_property
    def by_item(self) -> list[slice]:
        firsts = np.flatnonzero(np.diff(self.items, prepend=-1)).tolist()
        return [slice(*ends) for ends in pairwise([*firsts, len(self)])]

    @cached_property
    def _keys(self) -> Ints:
        return np.asarray(self.items * DAYS + self.days)

    @cached_property
    def _padded_items(self) -> Ints:
        return np.append(self.items, -1)


NO_ROWS = StockRows(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))


def sets_taken(numbers: Ints) -> Ints:
    """For each move, 1 if it takes a set and -1 if it leaves one."""
    return 2 * (numbers & 1) - 1


def stock_limits(
    catalysts: Catalysts,
    slots: int,
    outages: Sequence[Outage],
    arrivals: Sequence[Arrival],
    open_from: int = 0,
) -> StockRows:
    """The rows that keep a warehouse from falling short, whatever is done in these outages.

    Stock falls only when a set is taken. So a row is needed only for the last day on which one can
    be taken before one can come. The rows begin with the first that an outage from `open_from` on
    can affect. There is none for so many sets that all `slots` could take one in every outage.
    """
    starts, rows = sorted({max(0, outage.first_day) for outage in outages}), []
    opened = starts[bisect_right(starts, open_from - 1) :]
    for item, name in enumerate(catalysts.items if opened else ()):
        uses = zip(catalysts.uses, catalysts.turnaround_days, strict=True)
        waits = {days for used, days in uses if used == name}
        first = opened[0] - max(waits)
        takes = sorted({max(0, day - wait) for day in starts for wait in waits})
        own = sorted((each.day, each.sets) for each in arrivals if each.item == name)
        comes = sorted([day for day, _ in own] + starts * (item in catalysts.left_items))
        rows += [
            (item, day, sum(sets for arrives, sets in own if arrives <= day))
            for day, following in zip(takes, [*takes[1:], None], strict=True)
            if day >= first
            and (following is None or bisect_right(comes, day) < bisect_right(comes, following))
        ]
    binding = [row for row in rows if row[2] < slots * len(outages)]
    items, days, sets = np.array(binding, np.int64).reshape(-1, 3).T
    return StockRows(items, days, sets.astype(float))


def own_limits(plant: Plant, outages: Sequence[Outage] | None = None) -> StockRows:
    """The rows of a plant's own warehouse, for its outages or for those given."""
    settings = plant.settings
    return stock_limits(
        plant.catalysts,
        len(plant.slots),
        plant.outages if outages is None else outages,
        plant.arrivals,
        settings.horizon_days * settings.tail_only,
    )
