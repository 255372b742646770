"""The master problem over safe schedules: their best plan within the coupling limits."""

from collections.abc import Callable, Mapping, Sequence

from denox.optimizer.analyses.risk.price_list import PriceList
from denox.optimizer.analyses.risk.safe_pricing import SafePricing, Take
from denox.optimizer.core.columns import Column
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.master import Duals, Master
from denox.optimizer.mip import Solver

_MAX_ROUNDS = 12
_CHOICES = 16  # safe schedules of each plant, near its best, for the integer master
# The master is cut short: its proof is of no use here, and could take the time the check needs.
_MAX_SWAPS, _MAX_NODES = 1_500, 1_000

# Tests a plan on fresh samples, and returns the plants whose schedules fail. Each comes with the
# take that is most to blame, if late sets of a shared warehouse are.
Check = Callable[[Sequence[Column]], Mapping[int, Take | None]]


class SafeMaster:
    """Column generation, with the heuristic search for safe schedules as its pricing."""

    def __init__(
        self, state: SolveState, pricing: SafePricing, solver: Solver, check: Check
    ) -> None:
        self._state, self._problem = state, state.problem
        self._pricing, self._solver, self._check = pricing, solver, check
        self._duals = Duals.zero(state.problem)  # the latest from a feasible LP

    def run(self) -> None:
        """Offer plans to the state as they pass the check. Raises TimeoutError if stopped."""
        pricing, prices = self._pricing, PriceList(self._problem.objective)
        pricing.bisect_margins(prices)
        self._choose(prices)  # so that there is a plan to return if the search is stopped early
        pricing.local_search(prices)
        if self._problem.is_coupled and all(pricing.safe()):
            if (last := self._generate(prices)) is None:
                return
            prices = last
        self._choose(prices)
        while self._problem.is_coupled and (plan := self._state.plan):
            pricing.expand((plant, column.schedule) for plant, column in enumerate(plan))
            pricing.decide(prices, _CHOICES)
            self._choose(prices)
            if self._state.plan is plan:
                return

    def _generate(self, prices: PriceList) -> PriceList | None:
        """Generate columns. Returns the last prices, or None if the limits seem out of reach."""
        for _ in range(_MAX_ROUNDS):
            self._state.rounds += 1
            master = Master(self._pricing.safe(), self._state, self._solver)
            if not (relaxation := master.solve_relaxation()):
                break
            if not ((duals := relaxation.duals).rows.any() or duals.stock.any()):
                break
            prices = PriceList(duals.prices(self._problem), duals.links(self._problem))
            if duals.with_objective:
                self._duals = duals
                if not self._state.plan:
                    self._choose(prices)  # the LP has just become feasible, so a plan may exist
            if not all(self._pricing.safe()):  # the check has rejected a plant's last schedule
                return None
            before = self._least_value(duals)
            self._pricing.bisect_margins(prices)
            self._pricing.local_search(prices)
            after = self._least_value(duals)
            # Give up if another round that gains as much would leave the limits out of reach.
            excess = after - duals.priced_rhs(self._problem)
            if not duals.with_objective and excess > before - after:
                return None
            if before - after <= self._state.wanted_gap * abs(before):
                break
        self._pricing.decide(prices, _CHOICES)
        return prices

    def _least_value(self, duals: Duals) -> float:
        return sum(float(own.min()) for own in duals.values(self._problem, self._pricing.safe()))

    def _choose(self, prices: PriceList) -> None:
        """Offer the best plan that passes the check, and reject the schedules that fail it."""
        while plan := self._better_plan():
            if not (failing := self._check(plan)):
                self._state.offer(plan)
                return
            for plant, take in failing.items():
                self._pricing.reject(plant, plan[plant])
                if take:
                    self._pricing.reject_alike(plant, take, prices)
            self._pricing.decide(prices, 1)

    def _better_plan(self) -> list[Column] | None:
        problem, safe, state = self._problem, self._pricing.safe(), self._state
        if not all(safe):
            return None
        unchecked = SolveState(problem, state.wanted_gap, state.deadline, state.value)
        unchecked.raise_bound(state.bound)  # the wanted gap is relative to it
        best = [min(some, key=lambda column: column.figures @ problem.objective) for some in safe]
        if not unchecked.offer(best):
            master = Master(safe, unchecked, self._solver)
            if problem.has_many_rows and not problem.stock.row_count:
                master.tabu_search(self._duals, min(_MAX_SWAPS, 3 * sum(map(len, safe))))
            if not unchecked.gap_closed:
                master.solve_integer(_MAX_NODES)
        if not unchecked.plan and state.deadline.expired:
            raise TimeoutError
        return unchecked.plan
