"""Finds the most NOx that several budgets can remove, with few solves and in one time limit."""

import copy
import math
from collections.abc import Iterator, Sequence

from denox.api.convert.pool import is_pooled
from denox.optimizer.analyses.diagnosis import add_diagnosis
from denox.optimizer.analyses.trade_offs.answers import Answers
from denox.optimizer.analyses.trade_offs.fleet_front import FleetStaircase, add_up
from denox.optimizer.analyses.trade_offs.plant_fronts import Survey
from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.statistics import add_statistics
from denox.optimizer.core.plans import with_schedules
from denox.optimizer.solve.planner import Planner
from denox.v1 import fleet_pb2, solve_pb2
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveOptions, SolveResponse, Statistics

ANY_COST = math.inf
_MOST_PLANTS_SURVEYED = 100  # adding up their staircases takes time with the cube of their number
_FINISHED = solve_pb2.STOP_REASON_FINISHED


class Budgets:
    def __init__(self, fleet: fleet_pb2.Fleet, options: SolveOptions, backends: Backends) -> None:
        if fleet.settings.change_penalty_usd:
            fleet = copy.deepcopy(fleet)
            fleet.settings.ClearField("change_penalty_usd")
        self._fleet, self._options, self._backends = fleet, options, backends
        self._planner = Planner(fleet, options, backends)
        self._answers = Answers(self._planner.gap)
        self._staircase: FleetStaircase | None = None
        self._staircase_is_whole = False
        self._steps_scored: set[int] = set()
        self._statistics = Statistics()
        self.current_plan = self._planner.current_plan
        self.least_cost = SolveResponse()

    def survey(self) -> None:
        """Look for the whole frontier at once, which costs about as much as two solves.

        It takes no account of what else ties the plants together, so its bounds always hold but
        its plans may not be allowed. Budgets that it leaves open are solved one by one.
        """
        is_pricing = self._options.method in (
            solve_pb2.METHOD_UNSPECIFIED,
            solve_pb2.METHOD_PRICING,
        )
        fleet = self._fleet
        if not is_pricing or is_pooled(fleet) or len(fleet.plants) > _MOST_PLANTS_SURVEYED:
            return
        survey = Survey(fleet, self._backends, self._planner.deadline.share(1 / 2))
        is_whole = survey.run()
        self._planner.count_work(self._statistics, Statistics(rounds=survey.rounds))
        self._staircase = add_up(survey.staircases, self._planner.deadline.share(1 / 2))
        if self._staircase and is_whole:
            self._staircase_is_whole = True
            self._answers.least_usd = float(self._staircase.cost_usd[0])
        if (plan := self._score_step(0)) and is_whole:
            self.least_cost = SolveResponse(
                status=solve_pb2.STATUS_OPTIMAL, plan=plan, stop_reason=_FINISHED
            )

    def find_ends(self, highest_usd: float) -> None:
        """Find the most removal, and then the least cost.

        In this order a method that serves only cost refuses at once. The cheapest plan gets most
        of the time, because it is the plan to fall back on at every budget.
        """
        self._read_staircase(highest_usd)
        if self._answers.is_open(highest_usd):
            self._solve_at(highest_usd, share=1 / 4)
        if not self.least_cost.status:
            self._solve_for_cost(share=1 / 2)
        if (
            self.least_cost.status == solve_pb2.STATUS_NO_PLAN
            and not self._planner.deadline.expired
        ):
            self._solve_for_cost(share=1)
        if self.least_cost.status == solve_pb2.STATUS_INFEASIBLE:
            self._diagnose()

    def work_through(self, budgets_usd: Sequence[float]) -> Iterator[tuple[float, bool]]:
        """Yields each budget once its answer stands, and again if spare time is spent on it.

        With it comes whether a solve was needed, which may have changed other answers too.
        """
        for budget in budgets_usd:
            if not self._planner.deadline.expired:
                self._read_staircase(budget)
        waiting = []
        for budget in budgets_usd:
            if self._needs_time(budget):
                waiting.append(budget)
            else:
                yield budget, False
        # From the top, a solve also settles every lower budget that covers its plan.
        waiting.sort(reverse=True)
        while waiting:
            for place, budget in enumerate(waiting):
                if solving := self._needs_time(budget):
                    self._solve_at(budget, share=1 / max(1, self._count_open(waiting[place:])))
                yield budget, solving
            waiting = [budget for budget in waiting if self._needs_time(budget)]

    def answer(self, budget_usd: float) -> SolveResponse:
        return self._answers.at(budget_usd)

    def statistics(self) -> Statistics:
        self._planner.count_work(self._statistics, self._backends.take_statistics())
        return self._statistics

    def _needs_time(self, budget_usd: float) -> bool:
        return not self._planner.deadline.expired and self._answers.is_open(budget_usd)

    def _count_open(self, budgets_usd: Sequence[float]) -> int:
        return sum(map(self._answers.is_open, budgets_usd))

    def _read_staircase(self, budget_usd: float) -> None:
        if staircase := self._staircase:
            self._score_step(staircase.best_step(budget_usd))
            if self._staircase_is_whole:
                self._answers.add_bound(budget_usd, staircase.most_tons(budget_usd))

    def _score_step(self, step: int | None) -> Plan | None:
        """Its plan, if that is new and allowed."""
        if not self._staircase or step is None or step in self._steps_scored:
            return None
        self._steps_scored.add(step)
        planned = with_schedules(self._fleet, self._staircase.schedules(step))
        planned.settings.ClearField("budget_usd")
        plan = self._backends.simulate(planned)
        if plan.violations:
            return None
        self._answers.add_plan(plan, is_cheapest=self._staircase_is_whole)
        return plan

    def _solve_for_cost(self, share: float) -> None:
        self.least_cost = self._solve(fleet_pb2.OBJECTIVE_MIN_COST, ANY_COST, share)
        no_plan = self.least_cost.status == solve_pb2.STATUS_INFEASIBLE
        least_usd = math.inf if no_plan else self.least_cost.bound
        self._answers.least_usd = max(self._answers.least_usd, least_usd)

    def _diagnose(self) -> None:
        add_diagnosis(
            self._planner, self.least_cost, self._variant(fleet_pb2.OBJECTIVE_MIN_COST, ANY_COST)
        )
        add_statistics(self._statistics, self.least_cost.statistics)
        self.least_cost.ClearField("statistics")

    def _solve_at(self, budget_usd: float, share: float) -> None:
        solved = self._solve(fleet_pb2.OBJECTIVE_MAX_REMOVAL, budget_usd, share)
        self._answers.stops[budget_usd] = solved.stop_reason
        if solved.status == solve_pb2.STATUS_INFEASIBLE:
            self._answers.add_bound(budget_usd, -math.inf)
        elif solved.HasField("bound"):
            self._answers.add_bound(budget_usd, solved.bound)

    def _variant(self, objective: fleet_pb2.Objective, budget_usd: float) -> fleet_pb2.Fleet:
        variant = copy.deepcopy(self._fleet)
        variant.settings.objective = objective
        variant.settings.ClearField("budget_usd")
        if budget_usd < ANY_COST:
            variant.settings.budget_usd = budget_usd
        return variant

    def _solve(
        self, objective: fleet_pb2.Objective, budget_usd: float, share: float
    ) -> SolveResponse:
        variant = self._variant(objective, budget_usd)
        solved = self._planner.solve(variant, self._planner.deadline.share(share))
        add_statistics(self._statistics, solved.statistics)
        solved.ClearField("statistics")
        if solved.status in (solve_pb2.STATUS_OPTIMAL, solve_pb2.STATUS_FEASIBLE):
            self._answers.add_plan(solved.plan, is_cheapest=solved.stop_reason == _FINISHED)
        return solved
