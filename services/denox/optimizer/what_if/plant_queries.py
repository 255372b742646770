"""Searches of single plants, batched so that all plants share each call to the services.

The diagnosis of one plant is a coroutine that yields a query and is sent its answer. `run_together`
advances the coroutines of all plants in step.
"""

import copy
import math
from collections import defaultdict
from collections.abc import Generator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from denox.api.convert.nox import level_count
from denox.optimizer.backends.timeline_fleet import TimelineFleetBuilder, as_one_fleet
from denox.optimizer.core.columns import Column, weights_of
from denox.optimizer.core.plans import with_schedules
from denox.optimizer.methods.pricing.subproblem import Subproblem, solve_subproblems
from denox.optimizer.what_if.solves import UndecidedError, VariantSolver
from denox.v1.fleet_pb2 import OUTAGE_RULE_OWN, Plant
from denox.v1.plan_pb2 import PlantPlan


class PlantQuery(NamedTuple):
    """Asks for a schedule within the plant's limits.

    The answer is that schedule as the event simulator scores it, or None if there is provably none.
    """

    plant: Plant
    objective: str = ""  # one of FIGURES; empty if any feasible schedule will do
    reserve: bool = True  # whether the floor must hold after the horizon too
    traced: bool = False  # simulate the schedule with a trace, and at the high setpoint


Result = TypeVar("Result")
Queries = Generator[PlantQuery, PlantPlan | None, Result]


def known_feasible(answer: PlantPlan | None) -> PlantPlan:
    """Unwrap an answer that earlier ones imply. Only rounding at a limit can make it None."""
    if answer is None:
        raise UndecidedError
    return answer


def run_together(
    coroutines: Sequence[tuple[Subproblem, Queries[Result]]], solver: VariantSolver
) -> list[Result | None]:
    """What each coroutine returns, or None if one of its queries could not be decided.

    With each coroutine comes the subproblem of the plant that it asks about.
    """
    results: list[Result | None] = [None] * len(coroutines)
    answers: dict[int, PlantPlan | None] = dict.fromkeys(range(len(coroutines)))
    while answers:
        batches: dict[tuple[int, str, bool, bool], dict[int, Subproblem]] = defaultdict(dict)
        for number, answer in answers.items():
            about, coroutine = coroutines[number]
            try:
                query = coroutine.send(answer)
                batches[id(about.fleet), *query[1:]][number] = about._replace(variant=query.plant)
            except StopIteration as end:
                results[number] = end.value
            except UndecidedError:
                continue
        answers = {}
        for key, batch in batches.items():
            answers |= _answer(batch, solver, *key[1:])
    return results


def _answer(
    batch: Mapping[int, Subproblem], solver: VariantSolver, figure: str, reserve: bool, traced: bool
) -> dict[int, PlantPlan | None]:
    """Answer queries that differ only in their plants. Those that stay undecided are left out."""
    fleet, (backends, deadline, _) = next(iter(batch.values())).fleet, solver
    if not reserve:
        fleet = copy.deepcopy(fleet)
        fleet.settings.reserve_days = 0
    prices = weights_of(figure or "cost_usd")
    asked = [subproblem._replace(fleet=fleet) for subproblem in batch.values()]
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
    place = TimelineFleetBuilder(fleet).plant
    plants = (
        place(batch[n].plant, c.schedule.timeline, batch[n].variant) for n, c in found.items()
    )
    fleet = as_one_fleet([fleet], plants)
    fleet.settings.outage_rule = OUTAGE_RULE_OWN  # each plant now holds the outages of its schedule
    plan = backends.simulate_columns(fleet, [*enumerate(found.values())])
    if traced:
        high = level_count(fleet.settings) - 1  # this setpoint is high in the season too
        schedules = [column.schedule._replace(setpoint=high) for column in found.values()]
        plan = backends.simulate(with_schedules(fleet, schedules), trace=True)
    return answers | dict(zip(found, plan.plants, strict=True))
