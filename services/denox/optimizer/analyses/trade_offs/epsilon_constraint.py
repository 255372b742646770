"""The epsilon-constraint method: maximise removal at several budgets, within one time limit."""

import copy
import math
from collections.abc import Iterator, Sequence

from denox.api.convert.pool import is_pooled
from denox.optimizer.analyses.diagnosis import add_diagnosis
from denox.optimizer.analyses.trade_offs.answers import Answers
from denox.optimizer.analyses.trade_offs.fleet_front import FleetFront, add_fronts
from denox.optimizer.analyses.trade_offs.plant_fronts import FrontSearch
from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.statistics import add_statistics
from denox.optimizer.solve.planner import Planner
from denox.rpc.deadline import Deadline
from denox.v1 import solve_pb2
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_REMOVAL, OBJECTIVE_MIN_COST, Fleet, Objective
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveOptions, SolveResponse, Statistics

ANY_COST = math.inf
MAX_PLANTS_FOR_FRONTS = 100  # the time to add their fronts grows with the cube of their number
_FINISHED = solve_pb2.STOP_REASON_FINISHED


class BudgetSweep:
    def __init__(self, fleet: Fleet, options: SolveOptions, backends: Backends) -> None:
        if fleet.settings.change_penalty_usd:
            fleet = copy.deepcopy(fleet)
            fleet.settings.ClearField("change_penalty_usd")
        self._fleet, self._backends = fleet, backends
        self._is_pricing = options.method in (
            solve_pb2.METHOD_UNSPECIFIED,
            solve_pb2.METHOD_PRICING,
        )
        self._is_timed = bool(options.time_limit_seconds)
        self._planner = Planner(fleet, options, backends)
        self._deadline, self._statistics = self._planner.deadline, Statistics()
        self._front: FleetFront | None = None
        self._front_is_complete = False
        self._simulated_points: set[int] = set()
        self.answers, self.current_plan = Answers(self._planner.gap), self._planner.current_plan
        self.least_cost = SolveResponse()

    def find_front(self) -> None:
        """Search for the whole Pareto front at once, which costs about as much as two solves.

        The front ignores the other coupling limits. So its bounds always hold, but its plans may be
        infeasible. The budgets that it leaves open are solved one by one.
        """
        fleet = self._fleet
        if not self._is_pricing or is_pooled(fleet) or len(fleet.plants) > MAX_PLANTS_FOR_FRONTS:
            return
        if fleet.settings.lookahead_years:  # it has two figures, and the tail's cost is a third
            return
        if self._is_timed and self._planner.problem().has_many_rows:
            return  # its plans would hardly ever fit the rows, and the points need the time
        search = FrontSearch(fleet, self._backends, self._deadline.share(1 / 2))
        self._front_is_complete = search.run()
        self._planner.count_work(self._statistics, Statistics(rounds=search.rounds))
        self._front = add_fronts(search.fronts, self._deadline.share(1 / 2))
        cheapest = self._simulate_point(0)
        if self._front and self._front_is_complete:
            self.answers.least_usd = float(self._front.cost_usd[0])
            if cheapest:
                status = solve_pb2.STATUS_OPTIMAL
                self.least_cost = SolveResponse(status=status, plan=cheapest, stop_reason=_FINISHED)

    def find_ends(self, highest_usd: float) -> None:
        """Find the least cost and the most removal.

        Under a time limit the cheapest plan comes first: it is the plan to fall back on at every
        budget, and one for the other solves to start from.
        """
        self._read_front(highest_usd)
        cheapest_first = self._is_timed and self._is_pricing
        if not cheapest_first and self.answers.is_open(highest_usd):
            self.solve_at(highest_usd, share=1 / 4)  # a method for least cost alone refuses here
        if not self.least_cost.status:
            self._solve_for_cost(share=1 / 3 if cheapest_first else 1 / 2)
        if self.least_cost.status == solve_pb2.STATUS_INFEASIBLE:
            add_diagnosis(self._planner, self.least_cost, self._variant(OBJECTIVE_MIN_COST))
            self._take_statistics(self.least_cost)
        if cheapest_first and self._needs_time(highest_usd):
            self._draft([highest_usd], self._deadline.share(1 / 4))
        # The budgets lie between the two ends, so it is worth a second turn to set them apart.
        for share in (1 / 3, 2 / 3) if cheapest_first else ():
            if self._needs_time(highest_usd):
                self.solve_at(highest_usd, share)
            if self.answers.most_tons(highest_usd) > self.least_cost.plan.nox_removed_tons:
                break

    def run(self, budgets_usd: Sequence[float]) -> Iterator[tuple[float, bool]]:
        """Yields each budget once it has an answer, and again if spare time is spent on it.

        With it comes whether it took a solve, which may have improved other answers too.
        """
        for budget in budgets_usd:
            if not self._deadline.expired:
                self._read_front(budget)
        if self._is_timed and self._is_pricing:
            self._draft(sorted(filter(self._needs_time, budgets_usd)), self._deadline)
        # The highest go first, because a solve also answers each lower budget that covers its plan.
        waiting = sorted(filter(self._needs_time, budgets_usd), reverse=True)
        yield from ((budget, False) for budget in budgets_usd if budget not in waiting)
        while waiting:
            for place, budget in enumerate(waiting):
                if solving := self._needs_time(budget):
                    still_open = sum(map(self.answers.is_open, waiting[place:]))
                    self.solve_at(budget, share=1 / max(1, still_open))
                yield budget, solving
            waiting = sorted(filter(self._needs_time, budgets_usd), reverse=True)

    def solve_at(self, budget_usd: float, share: float) -> None:
        """Maximise removal within a budget, in this share of the time that is left."""
        solved = self._solve(self._variant(OBJECTIVE_MAX_REMOVAL, budget_usd), share)
        self.answers.stops[budget_usd] = solved.stop_reason
        if solved.status == solve_pb2.STATUS_INFEASIBLE:
            self.answers.add_bound(budget_usd, -math.inf)
        elif solved.HasField("bound"):
            self.answers.add_bound(budget_usd, solved.bound)

    def statistics(self) -> Statistics:
        self._planner.count_work(self._statistics, self._backends.take_statistics())
        return self._statistics

    def _needs_time(self, budget_usd: float) -> bool:
        return not self._deadline.expired and self.answers.is_open(budget_usd)

    def _draft(self, budgets_usd: Sequence[float], deadline: Deadline) -> None:
        """Give every budget a plan of its own before any time goes into a proof."""
        # Every eighth budget goes before every fourth, and so on, in case time runs out.
        for place in sorted(range(len(budgets_usd)), key=lambda at: -(at & -at)):
            if deadline.expired:
                return
            variant = self._variant(OBJECTIVE_MAX_REMOVAL, budgets_usd[place])
            if plan := self._planner.draft(variant, deadline):
                self.answers.add_plan(plan, is_cheapest=False)

    def _read_front(self, budget_usd: float) -> None:
        if self._front:
            self._simulate_point(self._front.best_point(budget_usd))
            if self._front_is_complete:
                self.answers.add_bound(budget_usd, self._front.most_tons(budget_usd))

    def _simulate_point(self, point: int | None) -> Plan | None:
        """Add the plan of a point of the front to the answers, if it is new and feasible."""
        if not self._front or point is None or point in self._simulated_points:
            return None
        self._simulated_points.add(point)
        problem = self._planner.problem(self._variant(OBJECTIVE_MIN_COST))
        if (plan := self._backends.simulate_plan(problem, self._front.plan(point))).violations:
            return None
        self.answers.add_plan(plan, is_cheapest=self._front_is_complete)
        return plan

    def _solve_for_cost(self, share: float) -> None:
        self.least_cost = self._solve(self._variant(OBJECTIVE_MIN_COST), share, until_plan=True)
        no_plan = self.least_cost.status == solve_pb2.STATUS_INFEASIBLE
        # With a tail, the bound is of the sum, and says nothing of what a budget must be.
        bound_usd = 0.0 if self._fleet.settings.lookahead_years else self.least_cost.bound
        least_usd = math.inf if no_plan else bound_usd
        self.answers.least_usd = max(self.answers.least_usd, least_usd)

    def _variant(self, objective: Objective, budget_usd: float = ANY_COST) -> Fleet:
        variant = copy.deepcopy(self._fleet)
        variant.settings.objective = objective
        variant.settings.ClearField("budget_usd")
        if budget_usd < ANY_COST:
            variant.settings.budget_usd = budget_usd
        return variant

    def _solve(self, variant: Fleet, share: float, *, until_plan: bool = False) -> SolveResponse:
        solved = self._planner.solve(variant, self._deadline.share(share), until_plan=until_plan)
        self._take_statistics(solved)
        if solved.status in (solve_pb2.STATUS_OPTIMAL, solve_pb2.STATUS_FEASIBLE):
            settings, is_cheapest = variant.settings, solved.stop_reason == _FINISHED
            budget_usd = settings.budget_usd if settings.HasField("budget_usd") else ANY_COST
            self.answers.add_plan(solved.plan, is_cheapest=is_cheapest, within_usd=budget_usd)
        return solved

    def _take_statistics(self, solved: SolveResponse) -> None:
        add_statistics(self._statistics, solved.statistics)
        solved.ClearField("statistics")
