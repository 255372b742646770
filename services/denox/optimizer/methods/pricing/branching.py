"""Branching decisions: a plant must have a setpoint, an outage or some work, or must not."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from denox.model.planning.schedules import Schedule
from denox.optimizer.core.columns import TOTAL
from denox.optimizer.master.linear import Relaxation
from denox.v1 import generator_pb2

# What a decision is about. It is a setpoint; a pooled outage; work on more than some number of
# layers, given as an outage and that number; or a layer action, given as an outage, a slot and a
# catalyst. If that number is not 0, the subject can only be barred.
Subject = int | tuple[int] | tuple[int, int] | tuple[int, int, int]

_WHOLE = 1e-7  # a share this near to 0 or 1 is not fractional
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
            outage, count = self.subject
            return generator_pb2.Branch(worked_outage=outage, beyond_layers=count, taken=self.taken)
        outage, slot, catalyst = self.subject
        work = generator_pb2.Piece(outage=outage, slot=slot, catalyst=catalyst)
        return generator_pb2.Branch(work=work, taken=self.taken)


def with_consequences(decisions: Sequence[Decision], plants: int) -> list[Decision]:
    """Add the decisions that bar all other plants from an outage that one plant takes."""
    barred = [
        Decision(other, subject, False)
        for plant, subject, taken in decisions
        if taken and isinstance(subject, tuple) and len(subject) == 1
        for other in range(plants)
        if other != plant
    ]
    return list(dict.fromkeys([*decisions, *barred]))


def split(relaxation: Relaxation, pooled_outages: int) -> tuple[Decision, ...]:
    """The two branches on the most fractional subject. There are none if the LP is integral."""
    used: dict[tuple[int, Subject], float] = defaultdict(float)
    for plant, shares in enumerate(relaxation.shares):
        for column, share in shares if len(shares) > 1 else ():
            for subject in subjects(column.schedule, pooled_outages):
                if _can_be_required(subject):
                    used[plant, subject] += share
    fractional = [key for key, share in used.items() if _WHOLE < share < 1 - _WHOLE]
    if not fractional:
        return ()

    def weight(key: tuple[int, Subject]) -> float:
        """Prefer costly plants, which make most of the gap, and avoid single layer actions.

        Barring one action often just moves it to another slot that is as good.
        """
        plant, subject = key
        is_action = isinstance(subject, tuple) and len(subject) == 3
        fraction = min(used[key], 1 - used[key]) * (_ACTION_WEIGHT if is_action else 1.0)
        return fraction * (1 + _cost_usd(relaxation, plant))

    plant, subject = max(fractional, key=weight)
    return Decision(plant, subject, True), Decision(plant, subject, False)


def _can_be_required(subject: Subject) -> bool:
    return not (isinstance(subject, tuple) and len(subject) == 2 and subject[1])


def _cost_usd(relaxation: Relaxation, plant: int) -> float:
    return sum(float(column.figures[TOTAL]) * share for column, share in relaxation.shares[plant])


def subjects(schedule: Schedule, pooled_outages: int) -> list[Subject]:
    """Everything that the schedule has, and that a decision could require or bar.

    Pooled outages are known by their numbers in the pool. Those of the plant's tail follow them.
    """
    setpoint, work, timeline = schedule
    actions = [
        (
            timeline[at] if at < len(timeline) else pooled_outages + at - len(timeline),
            slot,
            catalyst,
        )
        for at, slot, catalyst, _ in work
    ]
    outages = [outage for outage, _, _ in actions]
    worked = [(outage, outages[:at].count(outage)) for at, outage in enumerate(outages)]
    return [setpoint, *((outage,) for outage in timeline), *sorted(worked), *actions]
