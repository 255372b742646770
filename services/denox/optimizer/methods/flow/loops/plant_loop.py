"""One plant's rounds: solve its model at given prices, and let the method cut off the answer."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import FIGURES, Column, ColumnPool, figures_of
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle
from denox.optimizer.methods.flow.formulation.model import COST, FlowModel
from denox.optimizer.methods.flow.formulation.network import Network
from denox.optimizer.methods.flow.formulation.solving import set_objective, solve_up_to
from denox.optimizer.mip import Status
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet

# Given the values of a solution, it must cut off at least that flow. It may cut off an allowed
# schedule only once the judge has scored it.
Separator = Callable[[Floats], None]
# Prepares a plant's model for a method.
SeparatorFactory = Callable[[FlowModel, FeasibilityOracle], Separator]


class PlantLoop:
    """An allowed schedule is no better than one in the pool, or than `unscored_bound`."""

    def __init__(
        self,
        network: Network,
        index: int,
        make_separator: SeparatorFactory,
        fleet: Fleet,
        backends: Backends,
        pool: ColumnPool,
    ) -> None:
        self._network, self._index, self._make_separator, self._pool = (
            network,
            index,
            make_separator,
            pool,
        )
        self._oracle, self._solver = (
            FeasibilityOracle(fleet, index, backends, pool),
            backends.solver,
        )
        self._prices: Floats = np.zeros(len(FIGURES))
        self.unscored_bound = -math.inf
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
        return min(self.unscored_bound, self.best_value)

    @property
    def columns(self) -> list[Column]:
        return self._pool.of(self._index)

    def set_prices(self, prices: Floats) -> None:
        if self.unscored_bound < math.inf and not np.array_equal(prices, self._prices):
            self.unscored_bound = -math.inf if prices[1:].any() else 0.0
        self._prices, self.stalled = prices, False
        self._find_best()

    def take_round(self, cutoff: float, deadline: Deadline) -> None:
        """Look for the lowest value below the ceiling."""
        model, cut = self.model, self._cut
        constant = float(model.constants @ self._prices)
        unit = set_objective(model.program, model.figures @ self._prices, constant)
        self.unscored_bound = max(self.unscored_bound, model.least(self._prices))
        if self.unscored_bound >= cutoff:
            return
        if cutoff > model.most(self._prices):
            cutoff = math.inf  # so that "infeasible" says that no schedule is left
        solution = solve_up_to(self._solver, model.program, (cutoff - constant) / unit, deadline)
        self.rounds += 1
        self.cut_short = solution.status is Status.STOPPED
        self.out_of_time = self.cut_short and deadline.expired
        self.unscored_bound = max(self.unscored_bound, constant + solution.bound * unit)
        if solution.status is Status.INFEASIBLE:
            self.unscored_bound = max(self.unscored_bound, cutoff)
        if solution.values is None:
            self.stalled = self.cut_short and not self.out_of_time
            return
        rows = len(model.program.rows)
        cut(solution.values)
        self.cuts += len(model.program.rows) - rows
        self._find_best()

    def cut_dominated(self, rows: Floats) -> int:
        """If a scored schedule does all that any could for the fleet's rows, cut off dearer ones.

        Returns the number of cuts.
        """
        figures, rows = figures_of(self.columns), rows[rows[:, COST] == 0]
        ideals = np.array([self.model.least(row) for row in rows])
        ideal = (figures @ rows.T <= ideals + 1e-14 * np.abs(ideals)).all(axis=1)
        self.model.limit_cost(figures[ideal, COST].min(initial=math.inf))
        return int(ideal.any())

    @cached_property
    def _cut(self) -> Separator:
        return self._make_separator(self.model, self._oracle)

    def _find_best(self) -> None:
        if columns := self.columns:
            values = figures_of(columns) @ self._prices
            self.best, self.best_value = columns[values.argmin()], float(values.min())
