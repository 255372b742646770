"""The master problem over safe schedules: their best plan within the coupling limits."""

import math
import time
from collections.abc import Callable, Mapping, Sequence

from denox.optimizer.analyses.risk.price_list import PriceList
from denox.optimizer.analyses.risk.safe_pricing import SafePricing, Take
from denox.optimizer.core.columns import Column
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.master import Duals, Master
from denox.optimizer.mip import Solver

_MAX_ROUNDS = 12
_PLANTS_AT_ONCE = 24
_CHECKS_KEPT_BACK = 1.7  # time to check an improved plan, and its borderline plants alone before it
_FIRST_CHOICES, _CHOICES = (
    4,
    16,
)  # safe schedules of each plant, near its best, for the integer master
# The master is cut short: its proof is of no use here, and could take the time the check needs.
_MAX_SWAPS, _MAX_NODES = 1_500, 1_000

# Tests a plan on fresh samples, beginning with the given borderline plants, and returns the plants
# whose schedules fail. Each comes with the take that is most to blame, if late sets of a shared
# warehouse are.
Check = Callable[[Sequence[Column], Sequence[int]], Mapping[int, Take | None]]
Columns = Callable[[], list[list[Column]]]  # each plant's columns, as they are when it is called


class SafeMaster:
    """Column generation, with the heuristic search for safe schedules as its pricing."""

    def __init__(
        self, state: SolveState, pricing: SafePricing, solver: Solver, check: Check
    ) -> None:
        self._state, self._problem = state, state.problem
        self._pricing, self._solver, self._check = pricing, solver, check
        self._duals = Duals.zero(state.problem)  # the latest from a feasible LP
        self._check_seconds = 0.0  # how long the last plan took to pass the check

    def run(self) -> None:
        """Offer plans to the state as they pass the check. Raises TimeoutError if stopped."""
        pricing, prices = self._pricing, PriceList(self._problem.objective)
        self._first_plan(prices)
        if not pricing.serve_every_plant(prices):
            return  # better schedules for the other plants would still make no plan
        try:
            with pricing.keeping_back(_CHECKS_KEPT_BACK * self._check_seconds):
                self._improve_plan(prices)
        except TimeoutError:
            if not self._state.deadline.expired:
                self._choose(prices, pricing.safe)
            raise

    def _improve_plan(self, prices: PriceList) -> None:
        pricing, plants = self._pricing, range(len(self._problem.fleet.plants))
        if not self._problem.is_coupled:
            # A search that is stopped early has then finished some plants, not only begun all.
            for first in plants[::_PLANTS_AT_ONCE]:
                pricing.local_search(prices, group := plants[first : first + _PLANTS_AT_ONCE])
                pricing.settle(prices, group)
            self._choose(prices, pricing.safe)
            return
        pricing.local_search(prices)
        if all(pricing.promising()):
            if (last := self._generate(prices, self._search_widely)) is None:
                pricing.decide(prices)  # so that the plants with no safe schedule can be named
                return
            prices = last
            pricing.screen(prices, _CHOICES)
        pricing.settle(prices)
        self._choose(prices, pricing.promising)
        while plan := self._state.plan:
            pricing.expand((plant, column.schedule) for plant, column in enumerate(plan))
            pricing.screen(prices, _CHOICES)
            self._choose(prices, pricing.promising)
            if self._state.plan is plan:
                return

    def _first_plan(self, prices: PriceList) -> None:
        """Find any safe plan, so that there is one to return if the search is stopped early."""
        self._try_margins(prices)
        if not self._state.plan and self._problem.is_coupled and all(self._pricing.safe()):
            self._generate(prices, self._try_margins, until_a_plan=True)

    def _try_margins(self, prices: PriceList) -> None:
        self._pricing.bisect_margins(prices)
        if self._problem.is_coupled:  # the fleet's limits need more schedules to choose from
            self._pricing.screen(prices, _FIRST_CHOICES)
        self._pricing.find_any_safe(prices)
        self._choose(prices, self._pricing.safe)

    def _search_widely(self, prices: PriceList) -> None:
        self._pricing.bisect_margins(prices)
        self._pricing.local_search(prices)
        self._pricing.find_any_safe(prices)  # a search that is stopped chooses among the safe ones

    def _generate(
        self, prices: PriceList, search: Callable[[PriceList], None], until_a_plan: bool = False
    ) -> PriceList | None:
        """Generate columns. Returns the last prices, or None if the limits seem out of reach."""
        for _ in range(_MAX_ROUNDS):
            self._state.rounds += 1
            master = Master(self._pricing.promising(), self._state, self._solver)
            if not (relaxation := master.solve_relaxation()):
                break
            if not ((duals := relaxation.duals).rows.any() or duals.stock.any()):
                break
            prices = PriceList(duals.prices(self._problem), duals.links(self._problem))
            if duals.with_objective:
                self._duals = duals
                if not (self._state.plan or until_a_plan):  # the LP is feasible, so one may exist
                    self._choose(prices, self._pricing.promising)
            before = self._least_value(duals)
            search(prices)
            if until_a_plan and self._state.plan:
                break
            if math.isinf(after := self._least_value(duals)):  # a plant's last schedule has failed
                return None
            # Give up if another round that gains as much would leave the limits out of reach.
            excess = after - duals.priced_rhs(self._problem)
            if not duals.with_objective and excess > before - after:
                return None
            if before - after <= self._state.wanted_gap * abs(before):
                break
        return prices

    def _least_value(self, duals: Duals) -> float:
        values = duals.values(self._problem, self._pricing.promising())
        return sum(float(own.min(initial=math.inf)) for own in values)

    def _choose(self, prices: PriceList, columns: Columns) -> None:
        """Offer the best plan that passes the check, and reject the schedules that fail it.

        Only the schedules that are chosen get the long runs that decide a close case.
        """
        pricing = self._pricing
        while plan := self._better_plan(columns()):
            if pricing.confirm(plan):
                began = time.monotonic()
                if not (failing := self._check(plan, pricing.borderline(plan))):
                    self._check_seconds = time.monotonic() - began
                    self._state.offer(plan)
                    return
                for plant, take in failing.items():
                    pricing.reject(plant, plan[plant], take, prices)
            pricing.decide(prices, pricing.unsafe_in(plan))

    def _better_plan(self, safe: list[list[Column]]) -> list[Column] | None:
        problem, state = self._problem, self._state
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
