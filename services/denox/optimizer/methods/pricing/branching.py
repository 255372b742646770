"""Splits the plans in two: a plant takes a setpoint, an outage or some work, or not."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from denox.model.schedules import Schedule
from denox.optimizer.master.master import Relaxation
from denox.v1 import generator_pb2

# A setpoint; a pooled outage; an outage and ANY_WORK; or an outage, a slot and a catalyst.
Subject = int | tuple[int] | tuple[int, str] | tuple[int, int, int]
ANY_WORK = "any work"

_WHOLE = 1e-7
_ACTION_WEIGHT = 0.3


class Decision(NamedTuple):
    plant: int
    subject: Subject
    taken: bool

    def message(self) -> generator_pb2.Branch:
        if isinstance(self.subject, int):
            return generator_pb2.Branch(setpoint=self.subject, taken=self.taken)
        if len(self.subject) == 1:
            return generator_pb2.Branch(outage=self.subject[0], taken=self.taken)
        if len(self.subject) == 2:
            return generator_pb2.Branch(worked_outage=self.subject[0], taken=self.taken)
        outage, slot, catalyst = self.subject
        work = generator_pb2.Piece(outage=outage, slot=slot, catalyst=catalyst)
        return generator_pb2.Branch(work=work, taken=self.taken)


def with_consequences(decisions: Sequence[Decision], plants: int) -> list[Decision]:
    """An outage that one plant takes is barred to all others."""
    barred = [
        Decision(other, subject, False)
        for plant, subject, taken in decisions
        if taken and isinstance(subject, tuple) and len(subject) == 1
        for other in range(plants)
        if other != plant
    ]
    return list(dict.fromkeys([*decisions, *barred]))


def split(relaxation: Relaxation) -> tuple[Decision, ...]:
    """Both sides of what the LP is least decided about; nothing if it is a plan already."""
    used: dict[tuple[int, Subject], float] = defaultdict(float)
    for plant, shares in enumerate(relaxation.shares):
        for column, share in shares if len(shares) > 1 else ():
            for subject in subjects(column.schedule):
                used[plant, subject] += share
    undecided = [key for key, share in used.items() if _WHOLE < share < 1 - _WHOLE]
    if not undecided:
        return ()

    def weight(key: tuple[int, Subject]) -> float:
        """Large plants make the gap. Barring one piece only moves it to a slot that is as good."""
        plant, subject = key
        is_piece = isinstance(subject, tuple) and len(subject) == 3
        doubt = min(used[key], 1 - used[key]) * (_ACTION_WEIGHT if is_piece else 1.0)
        return doubt * (1 + _cost_usd(relaxation, plant))

    plant, subject = max(undecided, key=weight)
    return Decision(plant, subject, True), Decision(plant, subject, False)


def _cost_usd(relaxation: Relaxation, plant: int) -> float:
    return sum(float(column.figures[0]) * share for column, share in relaxation.shares[plant])


def subjects(schedule: Schedule) -> list[Subject]:
    setpoint, work, timeline = schedule
    pieces = [(timeline[p.outage] if timeline else p.outage, p.slot, p.catalyst) for p in work]
    worked = {(outage, ANY_WORK) for outage, _, _ in pieces}
    return [setpoint, *((outage,) for outage in timeline), *sorted(worked), *pieces]
