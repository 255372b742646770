"""One plant's rounds: solve its model at given prices, and let the method cut off the answer."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.columns import FIGURES, Column, Pool, figures_of
from denox.optimizer.methods.flow.judge import Judge
from denox.optimizer.methods.flow.model import FlowModel
from denox.optimizer.methods.flow.network import Network
from denox.optimizer.services import Services
from denox.optimizer.solver import Program, Solution, Solver, Status
from denox.serving.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet

# Given the values of a solution, it must cut off at least that flow. It may cut off an allowed
# schedule only once the judge has scored it.
Cut = Callable[[Floats], None]
# Prepares a plant's model for a method.
Cutter = Callable[[FlowModel, Judge], Cut]

_LARGEST_COST = 1e3


class PlantLoop:
    """Each allowed schedule is in the pool, or has a value of at least `rest` at the prices."""

    def __init__(
        self,
        network: Network,
        index: int,
        cutter: Cutter,
        fleet: Fleet,
        services: Services,
        pool: Pool,
    ) -> None:
        self._network, self._index, self._cutter, self._pool = network, index, cutter, pool
        self._judge, self._solver = Judge(fleet, index, services, pool), services.solver
        self._prices: Floats = np.zeros(len(FIGURES))
        self.rest = -math.inf
        self.best: Column | None = None  # of the pool
        self.best_value = math.inf
        self.stalled = False  # a limit on the solver keeps it from going on
        self.cut_short = False  # its last MILP was not solved to the end
        self.out_of_time = False  # and that was because its turn was over
        self.rounds = self.cuts = 0

    @cached_property
    def model(self) -> FlowModel:
        """Built in the first round, so that a time limit need not wait for it."""
        return FlowModel(self._network, self._index)

    @property
    def bound(self) -> float:
        return min(self.rest, self.best_value)

    @property
    def columns(self) -> list[Column]:
        return self._pool.of(self._index)

    def set_prices(self, prices: Floats) -> None:
        if self.rest < math.inf and not np.array_equal(prices, self._prices):
            self.rest = -math.inf if prices[1:].any() else 0.0
        self._prices, self.stalled = prices, False
        self._find_best()

    def take_round(self, ceiling: float, deadline: Deadline) -> None:
        """Look for the lowest value below the ceiling."""
        model, cut = self.model, self._cut
        constant = float(model.constants @ self._prices)
        weights = model.figures @ self._prices
        unit = set_objective(model.program, weights, constant)
        without_rows = constant + float(np.minimum(0.0, weights) @ model.program.uppers)
        self.rest = max(self.rest, without_rows)
        if self.rest >= ceiling:
            return
        solution = _solve_up_to(self._solver, model.program, (ceiling - constant) / unit, deadline)
        self.rounds += 1
        self.cut_short = solution.status is Status.STOPPED
        self.out_of_time = self.cut_short and deadline.expired
        self.rest = max(self.rest, constant + solution.bound * unit)
        if solution.status is Status.INFEASIBLE:
            self.rest = max(self.rest, ceiling)
        if solution.values is None:
            self.stalled = self.cut_short and not self.out_of_time
            return
        rows = len(model.program.rows)
        cut(solution.values)
        self.cuts += len(model.program.rows) - rows
        self._find_best()

    @cached_property
    def _cut(self) -> Cut:
        return self._cutter(self.model, self._judge)

    def _find_best(self) -> None:
        if columns := self.columns:
            values = figures_of(columns) @ self._prices
            self.best, self.best_value = columns[values.argmin()], float(values.min())


def set_objective(program: Program, weights: Floats, constant: float = 0.0) -> float:
    """Scales the weights for the solver, and returns what one unit of its objective is worth."""
    unit = max(float(np.abs(weights).max()), 1e-6 * abs(constant)) / _LARGEST_COST or 1.0
    program.costs = (weights / unit).tolist()
    return unit


def _solve_up_to(solver: Solver, program: Program, ceiling: float, deadline: Deadline) -> Solution:
    """The cutoff is higher by the solver's tolerances, so that "infeasible" proves the ceiling."""
    cutoff = ceiling + 1e-6 + 2e-9 * abs(ceiling)
    return solver.solve(program, deadline, cutoff=cutoff if cutoff < math.inf else None)
