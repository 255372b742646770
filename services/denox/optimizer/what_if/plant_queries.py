"""Searches of single plants, batched so that all plants share each call to the services.

The diagnosis of one plant is a coroutine that yields a query and is sent its answer. `run_together`
advances the coroutines of all plants in step.
"""

import copy
import math
from collections import defaultdict
from collections.abc import Callable, Generator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from denox.api.convert.nox import level_count
from denox.model.limits.relaxation import Holder
from denox.optimizer.backends.timeline_fleet import TimelineFleetBuilder, as_one_fleet
from denox.optimizer.core.columns import Column, weights_of
from denox.optimizer.core.plans import with_schedules
from denox.optimizer.methods.pricing.subproblem import Subproblem, solve_subproblems
from denox.optimizer.what_if.limits import shared_limits, without
from denox.optimizer.what_if.solves import UndecidedError, VariantSolver
from denox.v1.fleet_pb2 import OUTAGE_RULE_OWN, Fleet, Plant
from denox.v1.plan_pb2 import PlantPlan


class PlantQuery(NamedTuple):
    """Asks for a schedule within the plant's limits.

    The answer is that schedule as the event simulator scores it, or None if there is provably none.
    """

    plant: Plant
    objective: str = ""  # one of FIGURES; empty if any feasible schedule will do
    reserve: bool = True  # whether the limits must hold after the horizon too
    # A variant to score the schedule at: with events, the high setpoint and no floor of a period.
    judged: Plant | None = None


Query = TypeVar("Query")
Answer = TypeVar("Answer")
Result = TypeVar("Result")
Queries = Generator[PlantQuery, PlantPlan | None, Result]


def known_feasible(answer: PlantPlan | None) -> PlantPlan:
    """Unwrap an answer that earlier ones imply. Only rounding at a limit can make it None."""
    if answer is None:
        raise UndecidedError
    return answer


def in_step(
    coroutines: Sequence[Generator[Query, Answer, Result]],
    answer: Callable[[dict[int, Query]], Mapping[int, Answer]],
) -> list[Result | None]:
    """What each coroutine returns, or None if one of its queries could not be decided.

    `answer` gets the next query of each by its number, and leaves out those that it cannot decide.
    """
    results: list[Result | None] = [None] * len(coroutines)
    answers: Mapping[int, Any] = dict.fromkeys(range(len(coroutines)))
    while answers:
        queries = {}
        for number, last in answers.items():
            try:
                queries[number] = coroutines[number].send(last)
            except StopIteration as end:
                results[number] = end.value
            except UndecidedError:
                continue
        answers = answer(queries)
    return results


def run_together(
    coroutines: Sequence[tuple[Subproblem, Queries[Result]]], solver: VariantSolver
) -> list[Result | None]:
    """As `in_step`. With each coroutine comes the subproblem of the plant that it asks about."""

    def answer(queries: dict[int, PlantQuery]) -> dict[int, PlantPlan | None]:
        batches: dict[object, dict[int, tuple[Subproblem, PlantQuery]]] = defaultdict(dict)
        for number, query in queries.items():
            about = coroutines[number][0]
            kind = id(about.fleet), query.objective, query.reserve, not query.judged
            batches[kind][number] = about, query
        return {n: plan for batch in batches.values() for n, plan in _answer(batch, solver).items()}

    return in_step([coroutine for _, coroutine in coroutines], answer)


def _answer(
    batch: Mapping[int, tuple[Subproblem, PlantQuery]], solver: VariantSolver
) -> dict[int, PlantPlan | None]:
    """Answer queries that differ only in their plants. Those that stay undecided are left out."""
    (fleet, *_), (_, figure, reserve, judged) = next(iter(batch.values()))
    backends, deadline, _ = solver
    if not reserve:
        fleet = copy.deepcopy(fleet)
        fleet.settings.reserve_days = 0
    prices = weights_of(figure or "cost_usd")
    asked = [about._replace(fleet=fleet, variant=query.plant) for about, query in batch.values()]
    results = solve_subproblems(asked, prices, backends, deadline, feasibility_only=not figure)
    answers: dict[int, PlantPlan | None] = {}
    found: dict[int, Column] = {}
    for number, result in zip(batch, results, strict=True):
        if result.bound == math.inf:
            answers[number] = None
        elif result.column and (not figure or result.is_proven(prices)):
            found[number] = result.column
    if not found or deadline.expired:
        return answers

    def placed(variants: Mapping[int, Plant | None]) -> Fleet:
        place = TimelineFleetBuilder(fleet).plant
        plants = (
            place(batch[n][0].plant, c.schedule.timeline, variants[n]) for n, c in found.items()
        )
        merged = as_one_fleet([fleet], plants)
        merged.settings.outage_rule = OUTAGE_RULE_OWN  # each holds the outages of its schedule
        return merged

    searched = placed({number: query.plant for number, (_, query) in batch.items()})
    plan = backends.simulate_columns(searched, [*enumerate(found.values())])
    if judged:
        others = placed({number: query.judged for number, (_, query) in batch.items()})
        others = without(others, shared_limits(others, Holder.PERIOD))
        high = level_count(fleet.settings) - 1  # this setpoint is high in the season too
        schedules = [column.schedule._replace(setpoint=high) for column in found.values()]
        plan = backends.simulate(with_schedules(others, schedules), events=True)
    return answers | dict(zip(found, plan.plants, strict=True))
