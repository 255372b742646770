"""Questions about single plants, answered for all plants in the same calls."""

from collections import defaultdict
from collections.abc import Generator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from denox.model.schedules import Schedule
from denox.optimizer.services import Services
from denox.serving.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet, Plant
from denox.v1.generator_pb2 import PlantSearch, Prices, SearchRequest
from denox.v1.simulator_pb2 import ScoreRequest, Scores
from denox.wire.batches import read_schedules, write_schedules
from denox.wire.plants import with_plants

_EFFORTS = range(6)


class UndecidedError(Exception):
    """Time or memory ran out before a proof."""


class Question(NamedTuple):
    """Has the plant a schedule within its limits? The answer is its Scores, or None."""

    plant: Plant
    best_in: str = ""  # a field of Prices; empty if any schedule will do
    reserve: bool = True  # whether the floor must hold after the horizon too
    traced: bool = False  # score it at the high setpoint, where removal is best, with a trace


Finding = TypeVar("Finding")
Inquiry = Generator[Question, Scores | None, Finding]


def answer_together(
    inquiries: Sequence[Inquiry[Finding]], fleet: Fleet, services: Services, deadline: Deadline
) -> list[Finding | None]:
    """What each inquiry returns; None for one with a question that could not be decided."""
    findings: list[Finding | None] = [None] * len(inquiries)
    answers: dict[int, Scores | None] = dict.fromkeys(range(len(inquiries)))
    while answers:
        alike: dict[tuple[str, bool, bool], dict[int, Plant]] = defaultdict(dict)
        for number, answer in answers.items():
            try:
                question = inquiries[number].send(answer)
                alike[question[1:]][number] = question.plant
            except StopIteration as end:
                findings[number] = end.value
        answers = {}
        for (best_in, reserve, traced), plants in alike.items():
            setting = with_plants(fleet, ())
            if not reserve:
                setting.settings.reserve_days = 0
            schedules = _search(setting, plants, best_in, services, deadline)
            found = {number: schedule for number, schedule in schedules.items() if schedule}
            answers |= dict.fromkeys(schedules.keys() - found.keys())
            if found and not deadline.expired:
                scored = with_plants(setting, (plants[number] for number in found))
                scores = services.score_batches(_score_request(scored, [*found.values()], traced))
                answers.update(zip(found, scores, strict=True))
    return findings


def _search(
    setting: Fleet, plants: Mapping[int, Plant], best_in: str, services: Services, stop: Deadline
) -> dict[int, Schedule | None]:
    """None is a proof that the plant has no schedule. Undecided plants are left out."""
    prices = Prices()
    setattr(prices, best_in or "cost_usd", 1.0)
    decided: dict[int, Schedule | None] = {}
    for effort in _EFFORTS:
        left = [number for number in plants if number not in decided]
        if not left or stop.expired:
            break
        fleet = with_plants(setting, (plants[number] for number in left))
        searches = [PlantSearch(plant=at, effort=effort) for at in range(len(left))]
        results = services.search(fleet, searches, SearchRequest(prices=prices), stop)
        for number, result in zip(left, results, strict=True):
            schedules = read_schedules(result.schedules)
            if result.complete or (schedules and not best_in):
                decided[number] = schedules[0] if schedules else None
    return decided


def _score_request(fleet: Fleet, schedules: Sequence[Schedule], traced: bool) -> ScoreRequest:
    if traced:
        schedules = [Schedule(1, schedule.work, ()) for schedule in schedules]
    batches = [write_schedules([schedule]) for schedule in schedules]
    return ScoreRequest(fleet=fleet, batches=batches, trace=traced)
