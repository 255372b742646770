"""The set-partitioning program (3.8) to (3.13): one column for each plant, within the rows."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats, Ints
from denox.optimizer.core.columns import Column, figures_of, values_of
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.integer import IntegerMaster
from denox.optimizer.master.linear import LinearMaster, unit_of
from denox.optimizer.master.tabu_search import better_plans
from denox.optimizer.mip import Solver

_OBJECTIVE_SCALE = 1e4


class Duals(NamedTuple):
    """Prices on the rows.

    Those of an infeasible LP leave out the objective (Farkas pricing). They can find columns that
    make it feasible, or prove that no plan exists.
    """

    with_objective: bool
    rows: Floats
    outages: Floats  # on the rows (3.10), if outages are pooled

    @classmethod
    def zero(cls, problem: FleetProblem) -> "Duals":
        return cls(True, np.zeros(len(problem.rows)), np.zeros(problem.pooled_outages))

    def prices(self, problem: FleetProblem) -> Floats:
        """The price of each figure of a column."""
        return np.asarray(problem.objective * self.with_objective + self.rows @ problem.rows)

    def values(self, problem: FleetProblem, columns: Sequence[Sequence[Column]]) -> list[Floats]:
        """The value of each column of each plant."""
        prices, outage_prices = self.prices(problem), self.outages.tolist()
        return [values_of(some, prices, outage_prices) for some in columns]

    def priced_rhs(self, problem: FleetProblem) -> float:
        return float(self.rows @ problem.limits + self.outages.sum())


class Relaxation(NamedTuple):
    """A solution of the master's LP."""

    duals: Duals
    value: float  # of the objective; if the LP is infeasible, of the rows' priced excess
    shares: list[list[tuple[Column, float]]]  # for each plant, the columns in use


class Master:
    """The restricted master problem on some columns, of which each plant must have at least one.

    Each plant's lowest entry is subtracted from its entries in the objective and in every row.
    What is left is what the choice of columns can change. The solver's tolerances then apply to
    that, and not to totals that are a thousand times larger.
    """

    def __init__(
        self, columns: Sequence[Sequence[Column]], state: SolveState, solver: Solver
    ) -> None:
        self._state, self._solver = state, solver
        problem = state.problem
        self._columns = [column for some in columns for column in some]
        self._plant = np.repeat(np.arange(len(columns)), [len(some) for some in columns])
        self._firsts = np.searchsorted(self._plant, np.arange(len(columns)))
        entries = np.vstack([problem.objective, problem.rows]) @ figures_of(self._columns).T
        least = np.minimum.reduceat(entries, self._firsts, axis=1)
        entries -= least[:, self._plant]
        self._costs, self._rows = entries[0], entries[1:]
        self._constant, self._rhs = float(least[0].sum()), problem.limits - least[1:].sum(axis=1)

    def solve_relaxation(self) -> Relaxation | None:
        """Solve the LP; if it is infeasible, minimise the rows' excess instead. None if stopped."""
        users = self._contested(np.arange(len(self._columns)))
        if relaxation := self._solved(self._linear(users), with_objective=True):
            return relaxation
        linear = LinearMaster(0 * self._costs, 1.0, self._rows, self._rhs, self._firsts, users)
        linear.add_artificials()
        return self._solved(linear, with_objective=False)

    def duals_within(self, centre: Floats, width: float) -> Duals | None:
        """The best duals with outage prices within `width` of `centre`, if the LP is feasible."""
        linear = self._linear(self._users(np.arange(len(self._columns))))
        linear.add_dual_box(centre - width, centre + width)
        relaxation = self._solved(linear, with_objective=True)
        return relaxation.duals if relaxation else None

    def tabu_search(self, duals: Duals, steps: int) -> None:
        """Offer the plans that a tabu search finds. It cannot handle pooled outages."""
        state, terms = self._state, (self._costs, self._rows, self._rhs, self._plant)
        for chosen in better_plans(*terms, duals.rows, steps, state.deadline):
            state.offer([self._columns[at] for at in chosen])
            if state.gap_closed:
                return

    def solve_integer(self, most_nodes: int | None = None) -> float:
        """Offer the best plan of these columns, and return a lower bound on all plans made of them.

        Plans that cannot beat the incumbent are left out of the program, so the incumbent's value
        is all that is proven of them. With `most_nodes` the plan may not be the best, and the bound
        is that of the solver's open nodes.
        """
        state = self._state
        rhs = self._rhs + 1e-14 * np.abs(state.problem.limits - self._rhs)
        # No entry is negative, so a column that by itself breaks a row, or reaches the incumbent's
        # value, is in no better plan.
        fits = (self._rows <= rhs[:, None]).all(axis=0)
        fits &= self._constant + self._costs < state.value
        if not np.logical_or.reduceat(fits, self._firsts).all():
            return state.value
        kept = np.flatnonzero(fits)
        entries = np.vstack([self._costs, self._rows])[:, kept]
        least = np.minimum.reduceat(entries[0], np.searchsorted(kept, self._firsts))
        entries[0] -= least[self._plant[kept]]
        constant = self._constant + float(least.sum())
        units = np.array([unit_of(row) for row in entries])
        units[0] /= _OBJECTIVE_SCALE
        scaled = (entries / units[:, None], self._plant[kept], rhs / units[1:])
        integer = IntegerMaster(*scaled, grouped=not state.problem.pooled_outages)
        for users in self._contested(kept).values():
            integer.at_most(users, 1)
        while True:
            incumbent, cutoff = state.value, (state.value - constant) / units[0]
            solution = self._solver.solve(
                integer.program,
                state.deadline,
                absolute_gap=state.absolute_gap / units[0],
                most_nodes=most_nodes,
                cutoff=cutoff,
            )
            bound = min(incumbent, constant + max(0.0, solution.bound) * float(units[0]))
            if solution.values is None:
                return bound
            chosen = integer.chosen(solution.values)
            if state.offer(plan := [self._columns[kept[place]] for place in chosen]):
                state.problem.check_bound(plan, bound)
                return bound
            # The solver's tolerance is looser than the model's, so cut this plan off and try again.
            if integer.has_groups:
                integer = IntegerMaster(*scaled, grouped=False)
            integer.at_most(chosen, len(chosen) - 1)
            state.cuts += 1

    def _linear(self, users: dict[int, list[int]]) -> LinearMaster:
        unit = unit_of(self._costs) / _OBJECTIVE_SCALE
        return LinearMaster(self._costs, unit, self._rows, self._rhs, self._firsts, users)

    def _solved(self, linear: LinearMaster, *, with_objective: bool) -> Relaxation | None:
        if not (optimum := linear.solve(self._solver, self._state.deadline)):
            return None
        on_outages = np.zeros(self._state.problem.pooled_outages)
        on_outages[list(optimum.outage_prices)] = list(optimum.outage_prices.values())
        shares: list[list[tuple[Column, float]]] = [[] for _ in self._firsts]
        for at in np.flatnonzero(optimum.shares > 1e-9):
            shares[self._plant[at]].append((self._columns[at], float(optimum.shares[at])))
        value = optimum.value + self._constant * with_objective
        return Relaxation(Duals(with_objective, optimum.row_prices, on_outages), value, shares)

    def _users(self, kept: Ints) -> dict[int, list[int]]:
        """For each pooled outage, the positions in `kept` of the columns that use it."""
        users: dict[int, list[int]] = defaultdict(list)
        for place, at in enumerate(kept.tolist()):
            for outage in self._columns[at].schedule.timeline:
                users[outage].append(place)
        return users

    def _contested(self, kept: Ints) -> dict[int, list[int]]:
        """Like `_users`, but only for the outages that columns of several plants use."""
        plant, users = self._plant[kept], self._users(kept)
        return {outage: some for outage, some in users.items() if plant[some[0]] != plant[some[-1]]}
