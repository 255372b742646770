"""The master on known columns, as a multiple-choice, multidimensional knapsack."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from denox.model.arrays import Flags, Floats, Ints

_ROUNDING = 1e-13  # of sums of entries that are scaled to 1


@dataclass(frozen=True)
class Knapsack:
    """Choose one column for each plant, at the least cost, within `rhs` in every row."""

    costs: Floats  # [columns], which are sorted by plant
    use: Floats  # [columns, rows]
    rhs: Floats
    plants: Ints  # [columns]

    @cached_property
    def firsts(self) -> Ints:
        """Each plant's first column."""
        return np.flatnonzero(np.diff(self.plants, prepend=-1))

    def of(self, columns: Ints | Flags) -> "Knapsack":
        return Knapsack(self.costs[columns], self.use[columns], self.rhs, self.plants[columns])

    def priced(self, prices: Floats) -> tuple[float, Floats]:
        """The Lagrangian bound at these prices on the rows, and each column's reduced cost."""
        values = self.costs + self.use @ prices
        least = np.minimum.reduceat(values, self.firsts)
        bound = least.sum() - prices @ self.rhs - _ROUNDING * len(least) * prices.sum()
        return float(bound), values - least[self.plants]

    def cheapest(self, reduced_costs: Floats) -> Ints:
        """For each plant, a column with no reduced cost."""
        free = np.flatnonzero(reduced_costs == 0)
        return free[free.searchsorted(self.firsts)]

    def fitting(self) -> Flags:
        """The columns that keep every row if each other plant uses the least of it that it can."""
        least = np.minimum.reduceat(self.use, self.firsts)
        most = least + (self.rhs - least.sum(axis=0) + _ROUNDING * len(least))
        return np.asarray((self.use <= most[self.plants]).all(axis=1))
