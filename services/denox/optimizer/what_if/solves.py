"""Solves of variants of a whole fleet. The event simulator checks every plan that they find."""

import math
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from denox.api.convert.nox import level_count
from denox.api.convert.pool import is_pooled
from denox.model.limits import PERIOD_LIMITS
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import FIGURES, ColumnPool, weights_of
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods import pricing
from denox.optimizer.methods.pricing.branching import Decision
from denox.optimizer.methods.pricing.subproblem import (
    Subproblem,
    SubproblemResult,
    solve_subproblems,
)
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import Plan

Result = TypeVar("Result")
# A coroutine that yields variants of a fleet, and is told whether each has a plan.
Search = Generator[Fleet, bool, Result]

_MOST_SECONDS = 60
_ANY_GAP = 2.0  # every cost is within this gap of the bound 0, so the first plan ends the solve
# The search cannot optimise a ratio, but it can optimise the numerator.
_NUMERATORS = dict.fromkeys(("avg_removal_pct", "fleet_removal_pct"), "nox_removed_tons")


class UndecidedError(Exception):
    """Time or memory ran out before there was a proof."""


class VariantSolver(NamedTuple):
    """Each method returns a proven answer, or raises UndecidedError."""

    backends: Backends
    deadline: Deadline
    decisions: tuple[Decision, ...] = ()  # every plan must respect these

    def optimise(
        self, problem: FleetProblem, pool: ColumnPool, figure: str, gap: float
    ) -> tuple[Plan | None, SolveState]:
        """The best plan in one figure, as the event simulator scores it. None if there is none."""
        state = SolveState(replace(problem, objective=weights_of(figure)), gap, self.deadline)
        pricing.solve(state, self.backends, pool, self.decisions)
        if not (state.gap_closed if state.plan else state.bound == math.inf):
            raise UndecidedError
        if not state.plan:
            return None, state
        return self.backends.simulate_columns(problem.fleet, [*enumerate(state.plan)]), state

    def any_plan(self, problem: FleetProblem, pool: ColumnPool) -> Plan | None:
        return self.optimise(problem, pool, "cost_usd", _ANY_GAP)[0]

    def has_plan(self, fleet: Fleet) -> bool:
        return bool(self.any_plan(FleetProblem.of(fleet), ColumnPool(len(fleet.plants))))

    def have_plans(self, fleets: Mapping[int, Fleet], share: float = 1.0) -> dict[int, bool]:
        """Whether each fleet has a plan. This one does not raise: it leaves out the undecided.

        The fleets in which nothing links the plants share each call to the services. Together,
        like each of the others, they get this share of the time that is left.
        """

        def in_turn() -> VariantSolver:
            return self._replace(deadline=self.deadline.share(share))

        linked = {number for number, fleet in fleets.items() if FleetProblem.of(fleet).is_coupled}
        apart = {number: fleet for number, fleet in fleets.items() if number not in linked}
        alone = [
            self._alone(fleet, at) for fleet in apart.values() for at in range(len(fleet.plants))
        ]
        found, answers = iter(in_turn()._search(alone)), {}
        for number, fleet in apart.items():
            results = [next(found) for _ in fleet.plants]
            if any(result.bound == math.inf for result in results):
                answers[number] = False
            elif all(result.column for result in results):
                answers[number] = True
        for number in sorted(linked):
            with suppress(UndecidedError):
                answers[number] = in_turn().has_plan(fleets[number])
        return answers

    def infeasible_plants(self, fleet: Fleet, plants: Sequence[int]) -> list[int]:
        """Those of `plants` that have no feasible schedule even when taken alone."""
        found = self._search([self._alone(fleet, at) for at in plants])
        if not all(result.column or result.bound == math.inf for result in found):
            raise UndecidedError
        return [at for at, result in zip(plants, found, strict=True) if not result.column]

    def search_alone(self, fleet: Fleet, plants: Sequence[int]) -> dict[int, bool]:
        """Whether each of many plants has a schedule when taken alone. It leaves out the undecided.

        Only those that have none at the highest setpoint are searched at every setpoint.
        """
        found = self._search(
            [self.at_highest_setpoint(fleet, [p])._alone(fleet, p) for p in plants]
        )
        rest = [self._alone(fleet, at) for at, r in zip(plants, found, strict=True) if not r.column]
        answers = dict.fromkeys(plants, True)
        for each, result in zip(rest, self._search(rest), strict=True):
            if result.bound == math.inf:
                answers[each.plant] = False
            elif not result.column:
                del answers[each.plant]
        return answers

    def at_highest_setpoint(self, fleet: Fleet, plants: Iterable[int]) -> "VariantSolver":
        """A solver that holds these plants there. If it finds no plan, that proves nothing.

        One setpoint is many times quicker to search than all, and most limits are easiest there.
        """
        high = level_count(fleet.settings) - 1  # this setpoint is high in the season too
        return self._replace(
            decisions=(*self.decisions, *(Decision(p, high, True) for p in plants))
        )

    def _alone(self, fleet: Fleet, plant: int) -> Subproblem:
        return Subproblem(fleet, plant, tuple(d for d in self.decisions if d.plant == plant))

    def _search(self, alone: Sequence[Subproblem]) -> list[SubproblemResult]:
        cost = weights_of("cost_usd")
        return solve_subproblems(alone, cost, self.backends, self.deadline, feasibility_only=True)


def time_for_variants(backends: Backends, deadline: Deadline, share: float = 1.0) -> Deadline:
    """When to stop work that follows a proof of infeasibility, given its share of a time limit."""
    has_limit = deadline.at < backends.deadline.at
    deadline = deadline.share(share) if has_limit else deadline.within(_MOST_SECONDS)
    return deadline.within(backends.deadline.remaining / 2)  # the proof must reach the caller


def objective_for(figure: str, fleet: Fleet) -> str | None:
    """The objective whose optimum is also the best in `figure`, if the search has one.

    On pooled timelines the inlet tons differ, so the most tons removed is not the highest share.
    """
    if figure in FIGURES:
        return figure
    return None if is_pooled(fleet) else _NUMERATORS.get(figure)


def period_use(plan: Plan) -> list[float]:
    """What a plan uses of each limit on the fleet's periods, in the order of a problem's rows."""
    periods: list[Any] = [period for period in plan.periods if not period.plant]
    return [getattr(p, k.figure) for p in periods for k in PERIOD_LIMITS if p.HasField(k.field)]
