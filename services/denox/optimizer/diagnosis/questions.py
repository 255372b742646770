"""Questions about single plants, answered for all plants in the same calls."""

import math
from collections import defaultdict
from collections.abc import Generator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from denox.model.schedules import Schedule
from denox.model.setpoints import DEFAULT_LEVELS
from denox.optimizer.columns import weights_of
from denox.optimizer.methods.pricing.alone import Ask, search_alone
from denox.optimizer.services import Services
from denox.serving.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet, Plant
from denox.v1.simulator_pb2 import ScoreRequest, Scores
from denox.wire.batches import write_schedules
from denox.wire.plants import with_plants
from denox.wire.pool import is_pooled, on_timeline, pooled_outages


class UndecidedError(Exception):
    """Time or memory ran out before a proof."""


class PlantQuestion(NamedTuple):
    """Has the plant a schedule within its limits? The answer is its Scores, or None."""

    plant: Plant
    best_in: str = ""  # one of FIGURES; empty if any schedule will do
    reserve: bool = True  # whether the floor must hold after the horizon too
    traced: bool = False  # score it at the high setpoint, where removal is best, with a trace


Conclusion = TypeVar("Conclusion")
Inquiry = Generator[PlantQuestion, Scores | None, Conclusion]


def sure(answer: Scores | None) -> Scores:
    """Of a question that earlier answers imply. Only rounding at a limit can make it fail."""
    if answer is None:
        raise UndecidedError
    return answer


def answer_together(
    inquiries: Sequence[tuple[Ask, Inquiry[Conclusion]]], services: Services, deadline: Deadline
) -> list[Conclusion | None]:
    """What each inquiry returns; None for one with a question that could not be decided.

    With each inquiry comes the plant that it is about.
    """
    conclusions: list[Conclusion | None] = [None] * len(inquiries)
    answers: dict[int, Scores | None] = dict.fromkeys(range(len(inquiries)))
    while answers:
        alike: dict[tuple[int, tuple[str, bool, bool]], dict[int, Ask]] = defaultdict(dict)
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
            answers |= _answer(asks, terms, services, deadline)
    return conclusions


def _answer(
    asks: Mapping[int, Ask], terms: tuple[str, bool, bool], services: Services, deadline: Deadline
) -> dict[int, Scores | None]:
    """None is a proof that the plant has no schedule. Undecided plants are left out."""
    (best_in, reserve, traced), fleet = terms, next(iter(asks.values())).fleet
    if not reserve:
        fleet = with_plants(fleet, fleet.plants)
        fleet.settings.reserve_days = 0
    prices, asked = (
        weights_of(best_in or "cost_usd"),
        [a._replace(fleet=fleet) for a in asks.values()],
    )
    bests = search_alone(asked, prices, services, deadline, any_will_do=not best_in)
    answers: dict[int, Scores | None] = {}
    found: dict[int, Schedule] = {}
    for number, best in zip(asks, bests, strict=True):
        if best.bound == math.inf:
            answers[number] = None
        elif best.column and (not best_in or best.is_proven(prices)):
            found[number] = best.column.schedule
    if found and not deadline.expired:
        plants = [asks[number].variant or Plant() for number in found]
        request = _score_request(fleet, plants, [*found.values()], traced)
        answers.update(zip(found, services.score_batches(request), strict=True))
    return answers


def _score_request(
    fleet: Fleet, plants: Sequence[Plant], schedules: Sequence[Schedule], traced: bool
) -> ScoreRequest:
    request = ScoreRequest(fleet=with_plants(fleet, ()), trace=traced)
    pool = pooled_outages(fleet) if is_pooled(fleet) else None
    high = (fleet.settings.setpoint_levels or DEFAULT_LEVELS) - 1  # in the season too
    for number, (plant, schedule) in enumerate(zip(plants, schedules, strict=True)):
        request.fleet.plants.append(on_timeline(plant, schedule.timeline, pool) if pool else plant)
        request.fleet.plants[-1].plant = str(number)
        scored = schedule._replace(setpoint=high) if traced else schedule
        request.batches.append(write_schedules([scored]))
    return request
