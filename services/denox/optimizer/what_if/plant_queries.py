"""Questions about single plants, answered for all plants in the same calls."""

import copy
import math
from collections import defaultdict
from collections.abc import Generator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from denox.api.convert.batches import write_schedules
from denox.api.convert.nox import level_count
from denox.model.schedules import Schedule
from denox.optimizer.backends.backends import Backends
from denox.optimizer.backends.timeline_fleet import TimelineFleetBuilder, as_one_fleet
from denox.optimizer.core.columns import weights_of
from denox.optimizer.methods.pricing.subproblem import Subproblem, solve_subproblems
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet, Plant
from denox.v1.simulator_pb2 import ScoreRequest, Scores


class UndecidedError(Exception):
    """Time or memory ran out before a proof."""


class PlantQuestion(NamedTuple):
    """Has the plant a schedule within its limits? The answer is its Scores, or None."""

    plant: Plant
    best_in: str = ""  # one of FIGURES; empty if any schedule will do
    reserve: bool = True  # whether the floor must hold after the horizon too
    traced: bool = False  # score it at the high setpoint, where removal is best, with a trace


Conclusion = TypeVar("Conclusion")
# Yields its questions one at a time, is sent each answer, and returns what it concludes.
Inquiry = Generator[PlantQuestion, Scores | None, Conclusion]


def sure(answer: Scores | None) -> Scores:
    """An answer that earlier ones imply to be yes. Only rounding at a limit can make it no."""
    if answer is None:
        raise UndecidedError
    return answer


def answer_together(
    inquiries: Sequence[tuple[Subproblem, Inquiry[Conclusion]]],
    backends: Backends,
    deadline: Deadline,
) -> list[Conclusion | None]:
    """What each inquiry returns; None for one with a question that could not be decided.

    With each inquiry comes the plant that it is about.
    """
    conclusions: list[Conclusion | None] = [None] * len(inquiries)
    answers: dict[int, Scores | None] = dict.fromkeys(range(len(inquiries)))
    while answers:
        alike: dict[tuple[int, tuple[str, bool, bool]], dict[int, Subproblem]] = defaultdict(dict)
        for number, answer in answers.items():
            about, inquiry = inquiries[number]
            try:
                question = inquiry.send(answer)
                asks = alike[id(about.fleet), question[1:]]
                asks[number] = about._replace(variant=question.plant)
            except StopIteration as end:
                conclusions[number] = end.value
            except UndecidedError:
                continue
        answers = {}
        for (_, terms), asks in alike.items():
            answers |= _answer(asks, terms, backends, deadline)
    return conclusions


def _answer(
    asks: Mapping[int, Subproblem],
    terms: tuple[str, bool, bool],
    backends: Backends,
    deadline: Deadline,
) -> dict[int, Scores | None]:
    """None is a proof that the plant has no schedule. Undecided plants are left out."""
    (best_in, reserve, traced), fleet = terms, next(iter(asks.values())).fleet
    if not reserve:
        fleet = copy.deepcopy(fleet)
        fleet.settings.reserve_days = 0
    prices = weights_of(best_in or "cost_usd")
    asked = [ask._replace(fleet=fleet) for ask in asks.values()]
    bests = solve_subproblems(asked, prices, backends, deadline, feasibility_only=not best_in)
    answers: dict[int, Scores | None] = {}
    found: dict[int, tuple[Subproblem, Schedule]] = {}
    for number, best in zip(asks, bests, strict=True):
        if best.bound == math.inf:
            answers[number] = None
        elif best.column and (not best_in or best.is_proven(prices)):
            found[number] = asks[number], best.column.schedule
    if found and not deadline.expired:
        request = _score_request(fleet, [*found.values()], traced=traced)
        answers.update(zip(found, backends.score_batches(request), strict=True))
    return answers


def _score_request(
    fleet: Fleet, found: Sequence[tuple[Subproblem, Schedule]], *, traced: bool
) -> ScoreRequest:
    builder = TimelineFleetBuilder(fleet)
    plants = (builder.plant(ask.plant, schedule.timeline, ask.variant) for ask, schedule in found)
    high = level_count(fleet.settings) - 1  # in the season too
    schedules = (schedule._replace(setpoint=high) if traced else schedule for _, schedule in found)
    batches = [write_schedules([schedule]) for schedule in schedules]
    return ScoreRequest(fleet=as_one_fleet([fleet], plants), batches=batches, trace=traced)
