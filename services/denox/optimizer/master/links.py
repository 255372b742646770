"""The master's sparse rows: one for each pooled outage, and then those of the shared warehouses.

Each says that no more is used than is supplied. A warehouse's rows are balances here: a set counts
only in the first row that it affects, and what is not used is carried into the item's next row.
"""

from collections.abc import Sequence

import numpy as np

from denox.model.arrays import Floats, Ints
from denox.model.stock import sets_taken
from denox.optimizer.core.columns import Column, moves_of
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.mip.program import Entries


class Links:
    def __init__(self, problem: FleetProblem) -> None:
        self._stock, self._outages = problem.stock, problem.pooled_outages
        carries = [
            np.diff(each.limits.items, append=-1) == 0 for each in self._stock.warehouses.values()
        ]
        self.carrying: Ints = self._outages + np.flatnonzero(np.concatenate([[], *carries]))
        cumulative = np.append(np.ones(self._outages), self._stock.limits)
        self.supply: Floats = cumulative.copy()
        self.supply[self.carrying + 1] -= cumulative[self.carrying]

    def __len__(self) -> int:
        return len(self.supply)

    def entries(self, columns: Sequence[Column], plants: Ints) -> Entries:
        """The columns' use of the rows. `plants` has the plant of each, in rising order."""
        timelines = [column.schedule.timeline for column in columns] if self._outages else []
        rows = np.array([outage for timeline in timelines for outage in timeline], np.int64)
        owners = np.arange(len(timelines)).repeat(np.array([*map(len, timelines)], np.int64))
        parts = [Entries(rows, owners, np.ones(len(rows)))]
        owners, numbers = moves_of(columns if self._stock.row_count else [])
        for warehouse in self._stock.warehouses.values():
            own = np.flatnonzero(np.isin(plants[owners], warehouse.plants))
            rows = warehouse.limits.first_rows(numbers[own])
            own, rows = own[rows < len(warehouse.limits)], rows[rows < len(warehouse.limits)]
            first = self._outages + warehouse.rows.start
            parts.append(Entries(first + rows, owners[own], sets_taken(numbers[own]).astype(float)))
        return Entries.joined(parts)

    def dense(self, columns: Sequence[Column], plants: Ints) -> Floats:
        """The same use as [rows, columns], with a set counted in every row that it affects."""
        rows, owners, values = self.entries(columns, plants)
        use = np.zeros((len(self), len(columns)))
        np.add.at(use, (rows, owners), values)
        for row in self.carrying.tolist():
            use[row + 1] += use[row]
        return use

    def carry_entries(self) -> Entries:
        """The entries of a variable for what each row carries into the next."""
        count = len(self.carrying)
        rows, ones = np.append(self.carrying, self.carrying + 1), np.ones(count)
        return Entries(rows, np.tile(np.arange(count), 2), np.append(ones, -ones))

    def split(self, prices: Floats) -> tuple[Floats, Floats]:
        """From prices on these rows to those on the outages, and on the problem's rows of stock."""
        falls = prices.copy()
        falls[self.carrying] -= prices[self.carrying + 1]
        return prices[: self._outages], np.maximum(0.0, falls[self._outages :])

    def join(self, outages: Floats, stock: Floats) -> Floats:
        """The reverse of `split`."""
        priced = self._stock.priced(stock).values()
        return np.concatenate([outages, *(rows.set_prices[:-1] for rows in priced)])
