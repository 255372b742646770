"""The master's LP relaxation, in which a plant may take a convex combination of its columns."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Flags, Floats, Ints
from denox.optimizer.core.columns import Column, figures_of
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.master.duals import Duals
from denox.optimizer.master.links import Links
from denox.optimizer.mip import Solver, Status
from denox.optimizer.mip.program import Entries
from denox.rpc.deadline import Deadline

# The objective and the rows are scaled to these and not to 1. The solver's tolerance on them is
# then finer, which makes the bound stronger.
OBJECTIVE_SCALE, _ROW_SCALE = 1e4, 1e3
_MOST_GROWTH = 100  # entries may outgrow their scale by this factor before the LP is scaled anew
_IN_USE = 1e-9


class Relaxation(NamedTuple):
    """A solution of the master's LP."""

    duals: Duals
    value: float  # of the objective; if the LP is infeasible, of the rows' priced excess
    shares: list[list[tuple[Column, float]]]  # for each plant, the columns in use
    is_boxed: bool = False  # whether a box holds the duals back; the shares then break some rows


class Box(NamedTuple):
    """Holds the price of each pooled outage and of each set within `width` of that in `centre`."""

    centre: Duals
    width: float


class LinearMaster:
    """It keeps every column that it has been given, so that a solve can start from the last.

    Its rows are one for each plant, the problem's rows, and the links. Its first variables carry
    sets forward, exceed a row, or leave a link unused; the columns follow. A plant's entries are
    measured from those of its first column, so that the solver's tolerances apply to what the
    choice of columns can change, and not to totals that are a thousand times larger.
    """

    def __init__(self, problem: FleetProblem, solver: Solver) -> None:
        self._problem, self._solver, self._links = problem, solver, Links(problem)
        self._weights = np.vstack([problem.objective, problem.rows])
        self._columns: list[Column] = []
        self._places: dict[tuple[int, int], int] = {}  # by a column's plant and identity
        self._plants: Ints = np.zeros(0, np.int64)
        self._entries = np.zeros((len(self._weights), 0))
        sizes = [0, len(self._links.carrying), len(problem.rows), *[len(self._links)] * 2]
        ends = np.cumsum(sizes).tolist()
        _, self._excess, self._bought, self._sold = map(slice, ends, ends[1:])
        self._first_column: int = ends[-1]

    def solve(
        self, columns: Sequence[Sequence[Column]], deadline: Deadline, box: Box | None = None
    ) -> Relaxation | None:
        """Solve the LP of these columns, of which each plant must have one. None if stopped.

        If it is infeasible, minimise the rows' excess instead.
        """
        allowed = self._include(columns)
        costs = np.append(np.zeros(self._first_column), self._entries[0] / self._units[0])
        is_open = np.append(np.arange(self._first_column) < self._excess.start, allowed)
        if box:
            centre = self._links.join(box.centre.outages, box.centre.stock)
            costs[self._bought] = (centre + box.width) / self._units[0]
            costs[self._sold] = (box.width - centre) / self._units[0]
            is_open[self._bought] = is_open[self._sold] = True
        if relaxation := self._solved(costs, is_open, deadline, with_objective=True):
            return relaxation
        costs[:], is_open[self._sold] = 0.0, False
        for artificials in (self._excess, self._bought):
            costs[artificials], is_open[artificials] = 1.0, True
        return self._solved(costs, is_open, deadline, with_objective=False)

    def _include(self, columns: Sequence[Sequence[Column]]) -> Flags:
        """Add those of the columns that are new. Returns which of all columns these are."""
        places, before = self._places, len(self._columns)
        new = [
            (at, c) for at, some in enumerate(columns) for c in some if (at, id(c)) not in places
        ]
        if new:
            places.update(((at, id(c)), place) for place, (at, c) in enumerate(new, before))
            self._columns += [column for _, column in new]
            plants = np.array([plant for plant, _ in new])
            entries = self._weights @ figures_of(self._columns[before:]).T
            if not before:
                self._origins = entries[:, plants.searchsorted(np.arange(len(columns)))]
            self._plants = np.append(self._plants, plants)
            self._entries = np.hstack([self._entries, entries - self._origins[:, plants]])
            ranges = np.abs(self._entries).max(axis=1)
            if not before or (ranges > _MOST_GROWTH * self._ranges).any():
                self._start_afresh(ranges)
                before = 0
            self._add_columns(before)
        allowed = np.zeros(len(self._columns), bool)
        allowed[[places[at, id(c)] for at, some in enumerate(columns) for c in some]] = True
        return allowed

    def _start_afresh(self, ranges: Floats) -> None:
        from denox.optimizer.mip.simplex import Simplex  # a plain solve never loads HiGHS

        problem, links = self._problem, self._links
        rhs = problem.limits - self._origins[1:].sum(axis=1)
        self._ranges = np.maximum(ranges, np.append(0.0, np.abs(rhs)))
        sizes = np.where(self._ranges > 0, self._ranges, np.abs(self._origins).max(axis=1))
        scales = [OBJECTIVE_SCALE, *[_ROW_SCALE] * len(rhs)]
        self._units = np.where(sizes > 0, sizes, 1.0) / scales
        highest = np.concatenate([np.ones(problem.plants), rhs / self._units[1:], links.supply])
        lowest = np.where(np.arange(len(highest)) < problem.plants, 1.0, -math.inf)
        self._simplex, first_link = Simplex(), problem.plants + len(rhs)
        self._simplex.start(lowest, highest)
        self._simplex.add_variables(len(links.carrying), links.carry_entries().shifted(first_link))
        for first, sign in ((problem.plants, -1.0), (first_link, 1.0)):
            rows = np.arange(first, len(highest))
            self._simplex.add_variables(
                len(rows), Entries(rows, rows - first, np.full(len(rows), sign))
            )

    def _add_columns(self, first: int) -> None:
        plants, count = self._plants[first:], self._problem.plants
        scaled = self._entries[1:, first:] / self._units[1:, None]
        rows, columns = scaled.nonzero()
        parts = (
            Entries(plants, np.arange(len(plants)), np.ones(len(plants))),
            Entries(rows, columns, scaled[rows, columns]).shifted(count),
            self._links.entries(self._columns[first:], plants).shifted(count + len(scaled)),
        )
        self._simplex.add_variables(len(plants), Entries.joined(parts))

    def _solved(
        self, costs: Floats, is_open: Flags, deadline: Deadline, *, with_objective: bool
    ) -> Relaxation | None:
        uppers = np.where(is_open, math.inf, 0.0)
        solution = self._solver.run(partial(self._simplex.solve, costs, uppers), deadline)
        if solution.status is not Status.OPTIMAL:
            return None
        assert solution.values is not None and solution.duals is not None
        unit, plants = self._units[0] if with_objective else 1.0, self._problem.plants
        prices = np.maximum(0.0, -solution.duals[plants:]) * unit
        on_rows, on_links = np.split(prices, [len(self._units) - 1])
        duals = Duals(with_objective, on_rows / self._units[1:], *self._links.split(on_links))
        shares: list[list[tuple[Column, float]]] = [[] for _ in range(plants)]
        taken = solution.values[self._first_column :]
        for at in np.flatnonzero(taken > _IN_USE):
            shares[self._plants[at]].append((self._columns[at], float(taken[at])))
        value = solution.objective * unit + self._origins[0].sum() * with_objective
        traded = solution.values[self._bought.start : self._sold.stop] > _IN_USE
        return Relaxation(duals, float(value), shares, with_objective and bool(traded.any()))
