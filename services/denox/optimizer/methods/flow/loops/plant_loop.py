"""One plant's cutting-plane rounds: solve its model at given prices, and cut off the solution."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.core.columns import (
    COST,
    FIGURES,
    NO_CHARGES,
    TOTAL,
    Charges,
    Column,
    figures_of,
    values_of,
)
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle
from denox.optimizer.methods.flow.formulation import FlowModel
from denox.optimizer.methods.flow.formulation.solving import set_objective, solve_up_to
from denox.optimizer.mip import Status
from denox.rpc.deadline import Deadline

# A separator takes the values of a solution, and must cut off at least its flow. It may cut off a
# feasible schedule only after the oracle has scored it.
Separator = Callable[[Floats], None]
# One of these defines a method. It may add rows to a plant's model, and returns its separator.
SeparatorFactory = Callable[[FlowModel, FeasibilityOracle], Separator]


class PlantLoop:
    """Every feasible schedule is no better than one in the pool, or than `unscored_bound`."""

    def __init__(self, oracle: FeasibilityOracle, make_separator: SeparatorFactory) -> None:
        self._oracle, self._make_separator = oracle, make_separator
        self._prices: Floats = np.zeros(len(FIGURES))
        self._charges = NO_CHARGES
        self.unscored_bound = -math.inf
        self.best: Column | None = None  # the pool's column of lowest value at the prices
        self.best_value = math.inf
        self.stalled = False  # whether one of the solver's limits keeps it from going on
        self.cut_short = False  # whether its last MILP was not solved to the end
        self.out_of_time = False  # whether that was because its turn was over
        self.rounds = self.cuts = 0

    @cached_property
    def model(self) -> FlowModel:
        """It is built in the first round, so that a time limit need not wait for it."""
        return FlowModel(self._oracle.network)

    @property
    def bound(self) -> float:
        return min(self.unscored_bound, self.best_value)

    @property
    def columns(self) -> list[Column]:
        return self._oracle.pool.of(self._oracle.network.index)

    @property
    def size(self) -> float:
        """What rounding errors in the value of the best column are relative to."""
        priced = np.abs(self.best.figures) @ self._prices if self.best else 0.0
        return float(priced + self._charges.sets.values.sum())

    def set_prices(self, prices: Floats, charges: Charges) -> None:
        sets = charges.sets if charges.sets.values.any() else NO_CHARGES.sets
        is_same = np.array_equal(prices, self._prices)
        is_same &= np.array_equal(sets.values, self._charges.sets.values)
        if self.unscored_bound < math.inf and not is_same:
            may_gain = sets or np.delete(prices, [COST, TOTAL]).any()
            self.unscored_bound = -math.inf if may_gain else 0.0
        self._prices, self._charges, self.stalled = prices, Charges(sets=sets), False
        self._find_best()

    def take_round(self, cutoff: float, deadline: Deadline) -> None:
        """Find the model's solution of lowest value below the cutoff, and have it cut off."""
        model, separate, solver = self.model, self._separator, self._oracle.backends.solver
        constant = float(model.constants @ self._prices)
        weights = model.weights(self._prices, self._charges.sets)
        unit = set_objective(model.program, weights, constant)
        self.unscored_bound = max(self.unscored_bound, constant + model.least(weights))
        if self.unscored_bound >= cutoff:
            return
        if cutoff > constant + model.most(weights):
            cutoff = math.inf  # so that "infeasible" means that no schedule is left
        solution = solve_up_to(solver, model.program, (cutoff - constant) / unit, deadline)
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
        separate(solution.values)
        self.cuts += len(model.program.rows) - rows
        self._find_best()

    def cut_dominated(self, problem: FleetProblem) -> int:
        """If a scored schedule is the best possible in every fleet row, cut off all dearer ones.

        Returns the number of cuts added.
        """
        if problem.stock.rows_of(self._oracle.network.index):
            return 0  # a dearer schedule may leave a set that another plant needs
        model, cost = self.model, TOTAL if problem.objective[TOTAL] else COST
        figures, rows = figures_of(self.columns), problem.rows[problem.rows[:, cost] == 0]
        ideals = np.array([model.constants @ row + model.least(model.weights(row)) for row in rows])
        ideal = (figures @ rows.T <= ideals + 1e-14 * np.abs(ideals)).all(axis=1)
        model.limit_cost(figures[ideal, cost].min(initial=math.inf), figure=cost)
        return int(ideal.any())

    @cached_property
    def _separator(self) -> Separator:
        self._oracle.check_known_work()
        return self._make_separator(self.model, self._oracle)

    def _find_best(self) -> None:
        if columns := self.columns:
            values = values_of(columns, self._prices, self._charges)
            self.best, self.best_value = columns[values.argmin()], float(values.min())
