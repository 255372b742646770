"""The master's LP relaxation, in which a plant may take a convex combination of its columns."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats, Ints
from denox.optimizer.mip import Program, Solver, Status
from denox.rpc.deadline import Deadline

# Rows are scaled to this and not to 1. The solver's tolerance on them is then finer, which makes
# the bound stronger.
_ROW_SCALE = 1e3

Users = Mapping[int, Sequence[int]]  # for each pooled outage, the columns that use it


class LinearOptimum(NamedTuple):
    """Its values and prices are in the caller's units, not in the solver's."""

    value: float
    shares: Floats  # [columns]
    row_prices: Floats
    outage_prices: dict[int, float]


class LinearMaster:
    """Each plant's shares add up to 1, and each outage's to at most 1. Solve it only once."""

    def __init__(
        self, costs: Floats, unit: float, rows: Floats, rhs: Floats, firsts: Ints, users: Users
    ) -> None:
        """The solver sees `costs` in `unit`s. `firsts` has each plant's first column."""
        self._unit, self._plants, self._count = unit, len(firsts), len(costs)
        self._program = program = Program()
        for cost in (costs / unit).tolist():
            program.add_variable(cost, upper=math.inf)
        for first, end in pairwise([*firsts.tolist(), self._count]):
            program.add_row(range(first, end), [1.0] * (end - first), "==", 1.0)
        units = [unit_of(np.append(*row)) for row in zip(rows, rhs, strict=True)]
        self._units = np.array(units) / _ROW_SCALE
        # These rows are added to the program last, because more variables may still join them.
        self._rows: list[tuple[dict[int, float], float]] = [
            (dict(enumerate(row.tolist())), limit)
            for row, limit in zip(rows / self._units[:, None], rhs / self._units, strict=True)
        ]
        self._outages = {outage: dict.fromkeys(some, 1.0) for outage, some in users.items()}
        self._rows += [(terms, 1.0) for terms in self._outages.values()]

    def add_dual_box(self, lowest: Floats, highest: Floats) -> None:
        """Hold each outage's dual between these prices, by letting the LP buy or sell its use."""
        for outage, terms in self._outages.items():
            terms[self._variable(highest[outage])] = -1.0
            terms[self._variable(-lowest[outage])] = 1.0

    def add_artificials(self) -> None:
        """Let every row be exceeded, at a cost of 1 for each of the solver's units."""
        for terms, _ in self._rows:
            terms[self._variable(1.0)] = -1.0

    def solve(self, solver: Solver, deadline: Deadline) -> LinearOptimum | None:
        """Returns None if the LP is infeasible, or if the solver was stopped."""
        for terms, limit in self._rows:
            self._program.add_row(list(terms), list(terms.values()), "<=", limit)
        solution = solver.solve(self._program, deadline, relaxed=True)
        if solution.status is not Status.OPTIMAL:
            return None
        assert solution.values is not None and solution.duals is not None
        prices = np.maximum(0.0, -solution.duals[self._plants :]) * self._unit
        on_rows, on_outages = np.split(prices, [len(self._units)])
        return LinearOptimum(
            solution.objective * self._unit,
            solution.values[: self._count],
            on_rows / self._units,
            dict(zip(self._outages, on_outages.tolist(), strict=True)),
        )

    def _variable(self, cost: float) -> int:
        return self._program.add_variable(cost / self._unit, upper=math.inf)


def unit_of(entries: Floats) -> float:
    return float(np.abs(entries).max()) or 1.0
