"""The best plan that can be made of safe schedules, within the limits on the whole fleet."""

from collections.abc import Callable, Sequence

from denox.model.arrays import Floats
from denox.optimizer.analyses.risk.safe_pricing import Candidates
from denox.optimizer.core.columns import Column
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.master import Duals, Master
from denox.optimizer.mip import Solver

_MOST_ROUNDS = 12
_CHOICES = 16  # safe schedules of each plant, near its best, for the integer master
# A proof by the master is of no use here, and could take the time that the check needs.
_MOST_SWAPS, _MOST_NODES = 1_500, 1_000

# The plants whose schedules fail on fresh samples.
Check = Callable[[Sequence[Column]], list[int]]


class Designer:
    """Column generation, with a search for safe schedules in place of the exact one."""

    def __init__(
        self, state: SolveState, candidates: Candidates, solver: Solver, check: Check
    ) -> None:
        self._state, self._problem = state, state.problem
        self._candidates, self._solver, self._check = candidates, solver, check
        self._duals = Duals.zero(state.problem)  # the latest that have the objective

    def run(self) -> None:
        """Offers plans to the progress as they pass the check. Raises TimeoutError if stopped."""
        candidates, prices = self._candidates, self._problem.objective
        candidates.bisect(prices)
        self._choose(prices)  # so that a stop soon has a plan to return
        candidates.descend(prices)
        if self._problem.is_coupled and all(candidates.safe()):
            if (last := self._generate(prices)) is None:
                return
            prices = last
        self._choose(prices)
        while self._problem.is_coupled and (plan := self._state.plan):
            candidates.expand((plant, column.schedule) for plant, column in enumerate(plan))
            candidates.decide(prices, _CHOICES)
            self._choose(prices)
            if self._state.plan is plan:
                return

    def _generate(self, prices: Floats) -> Floats | None:
        """Returns the last prices, or None if no mix of the schedules found meets the limits."""
        for _ in range(_MOST_ROUNDS):
            self._state.rounds += 1
            relaxation = Master(
                self._candidates.safe(), self._state, self._solver
            ).solve_relaxation()
            if not relaxation or not relaxation.duals.rows.any():
                break
            prices = relaxation.duals.prices(self._problem)
            if relaxation.duals.with_objective:
                self._duals = relaxation.duals
                if not self._state.plan:
                    self._choose(prices)  # the first chance of a plan for a stop to return
            before = self._least_value(prices)
            self._candidates.bisect(prices)
            self._candidates.descend(prices)
            after, duals = self._least_value(prices), relaxation.duals
            # Give up if another round that gains as much would leave the limits out of reach.
            excess = after - duals.priced_rhs(self._problem)
            if not duals.with_objective and excess > before - after:
                return None
            if before - after <= self._state.wanted_gap * abs(before):
                break
        self._candidates.decide(prices, _CHOICES)
        return prices

    def _least_value(self, prices: Floats) -> float:
        safe = self._candidates.safe()
        return sum(min(float(column.figures @ prices) for column in some) for some in safe)

    def _choose(self, prices: Floats) -> None:
        while plan := self._better_plan():
            if not (failing := self._check(plan)):
                self._state.offer(plan)
                return
            for plant in failing:
                self._candidates.turn_down(plant, plan[plant])
            self._candidates.decide(prices, 1)

    def _better_plan(self) -> list[Column] | None:
        problem, safe, state = self._problem, self._candidates.safe(), self._state
        if not all(safe):
            return None
        unchecked = SolveState(problem, state.wanted_gap, state.deadline, state.value)
        unchecked.raise_bound(state.bound)  # the wanted gap is a share of it
        best = [min(some, key=lambda column: column.figures @ problem.objective) for some in safe]
        if not unchecked.offer(best):
            master = Master(safe, unchecked, self._solver)
            if problem.has_many_rows:
                master.tabu_search(self._duals, min(_MOST_SWAPS, 3 * sum(map(len, safe))))
            if not unchecked.gap_closed:
                master.solve_integer(_MOST_NODES)
        if not unchecked.plan and state.deadline.expired:
            raise TimeoutError
        return unchecked.plan
