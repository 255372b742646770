"""The set-partitioning program (3.8) to (3.13): one column for each plant, within the rows."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.core.columns import Column, figures_of
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.duals import Duals
from denox.optimizer.master.integer import IntegerMaster
from denox.optimizer.master.knapsack import Knapsack
from denox.optimizer.master.linear import OBJECTIVE_SCALE, LinearMaster, Relaxation
from denox.optimizer.master.links import Links
from denox.optimizer.master.tabu_search import better_plans
from denox.optimizer.mip import Solver

__all__ = ["Duals", "Master"]

_PRUNED_GAP = 0.99  # of the wanted gap, so that rounding cannot leave a finished search short of it


class Master:
    """The restricted master problem on some columns, of which each plant must have at least one.

    Each plant's lowest entry is subtracted from its entries in the objective and in every row.
    What is left is what the choice of columns can change. The solver's tolerances then apply to
    that, and not to totals that are a thousand times larger.
    """

    def __init__(
        self, columns: Sequence[Sequence[Column]], state: SolveState, solver: Solver
    ) -> None:
        self._state, self._solver, self._by_plant = state, solver, columns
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
        linear = LinearMaster(self._state.problem, self._solver)
        return linear.solve(self._by_plant, self._state.deadline)

    def tabu_search(self, duals: Duals, steps: int) -> None:
        """Offer the plans that a tabu search finds. It needs `problem.is_knapsack`."""
        state, (knapsack, prices) = self._state, self._knapsack(duals)
        terms = knapsack.costs, knapsack.use.T, knapsack.rhs, knapsack.plants
        for chosen in better_plans(*terms, prices, steps, state.deadline):
            state.offer([self._columns[at] for at in chosen])
            if state.gap_closed:
                return

    def branch(self, duals: Duals, nodes_per_step: int) -> Iterator[float]:
        """Offer ever better plans of these columns, and after each step yield a bound on them all.

        It needs `problem.is_knapsack`. It ends when the bound is within the wanted gap.
        """
        from denox.optimizer.master.resource_branching import ResourceBranching  # it loads HiGHS

        state, unit = self._state, self._cost_unit
        tree = ResourceBranching(
            *self._knapsack(duals),
            lambda chosen: state.offer([self._columns[at] for at in chosen]),
            lambda: (state.value - _PRUNED_GAP * state.tolerance - self._constant) / unit,
        )
        while not (tree.finished or state.deadline.expired):
            before = tree.nodes
            with self._solver.timed():
                tree.run(nodes_per_step, state.deadline)
            yield min(state.value, self._constant + unit * tree.bound)
            if tree.nodes - before < nodes_per_step:  # it has ended, or an LP has failed
                return

    def _knapsack(self, duals: Duals) -> tuple[Knapsack, Floats]:
        """The master with every row that can bind, the links' too, and the duals of those rows."""
        problem, use = self._state.problem, self._link_use
        least = np.minimum.reduceat(use, self._firsts, axis=1)
        limits = np.append(np.ones(problem.pooled_outages), problem.stock.limits)
        rows = np.vstack([self._rows, use - least[:, self._plant]])
        rhs = np.append(self._loose_rhs, limits - least.sum(axis=1))
        prices = np.concatenate([duals.rows, duals.outages, duals.stock]) * duals.with_objective
        can_bind = np.maximum.reduceat(rows, self._firsts, axis=1).sum(axis=1) > rhs
        rows, rhs, prices = rows[can_bind], rhs[can_bind], prices[can_bind]
        units = np.where(rows.any(axis=1), rows.max(axis=1), np.abs(rhs))
        scaled = self._costs / self._cost_unit, (rows.T / units).copy(), rhs / units
        return Knapsack(*scaled, self._plant), prices * units / self._cost_unit

    @cached_property
    def _link_use(self) -> Floats:
        return Links(self._state.problem).dense(self._columns, self._plant)

    @cached_property
    def _cost_unit(self) -> float:
        return (float(self._costs.max()) or 1.0) / OBJECTIVE_SCALE

    @property
    def _loose_rhs(self) -> Floats:
        """The right-hand sides, with room for the rounding in what was subtracted from them."""
        return np.asarray(self._rhs + 1e-14 * np.abs(self._state.problem.limits - self._rhs))

    def solve_integer(self, most_nodes: int | None = None) -> float:
        """Offer the best plan of these columns, and return a lower bound on all plans made of them.

        Plans that cannot beat the incumbent are left out of the program, so the incumbent's value
        is all that is proven of them. With `most_nodes` the plan may not be the best, and the bound
        is that of the solver's open nodes.
        """
        state, rhs = self._state, self._loose_rhs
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
        units = np.array([float(np.abs(row).max()) or 1.0 for row in entries])
        units[0] /= OBJECTIVE_SCALE
        scaled = (entries / units[:, None], self._plant[kept], rhs / units[1:])
        links = Links(state.problem)
        integer = IntegerMaster(*scaled, grouped=not links)
        if links:
            integer.add_links(
                links, links.entries([self._columns[at] for at in kept], self._plant[kept])
            )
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
