"""Prices on the master's rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.core.columns import Charges, Column, LinkPrices, values_of
from denox.optimizer.core.problem import FleetProblem


class Duals(NamedTuple):
    """None is negative.

    Those of an infeasible LP leave out the objective (Farkas pricing). They can find columns that
    make it feasible, or prove that no plan exists.
    """

    with_objective: bool
    rows: Floats
    outages: Floats  # on the rows (3.10), if outages are pooled
    stock: Floats  # on the rows of the shared warehouses

    @classmethod
    def zero(cls, problem: FleetProblem) -> "Duals":
        counts = len(problem.rows), problem.pooled_outages, problem.stock.row_count
        return cls(True, *map(np.zeros, counts))

    def prices(self, problem: FleetProblem) -> Floats:
        """The price of each figure of a column."""
        return np.asarray(problem.objective * self.with_objective + self.rows @ problem.rows)

    def links(self, problem: FleetProblem) -> LinkPrices:
        return LinkPrices(self.outages.tolist(), problem.stock.priced(self.stock))

    def charges(self, problem: FleetProblem, plant: int) -> Charges:
        if not (warehouse := problem.stock.warehouse_of(plant)):
            return Charges(self.outages.tolist())
        return Charges(
            self.outages.tolist(), warehouse.limits.with_values(self.stock[warehouse.rows])
        )

    def values(self, problem: FleetProblem, columns: Sequence[Sequence[Column]]) -> list[Floats]:
        """The value of each column of each plant."""
        prices, links = self.prices(problem), self.links(problem)
        return [
            values_of(some, prices, links.charges(plant.module))
            for some, plant in zip(columns, problem.fleet.plants, strict=True)
        ]

    def priced_rhs(self, problem: FleetProblem) -> float:
        on_links = self.outages.sum() + self.stock @ problem.stock.limits
        return float(self.rows @ problem.limits + on_links)
