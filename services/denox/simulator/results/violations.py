"""The limits that a plan breaks, from the table of limits, in words for the planner."""

from collections.abc import Iterator, Sequence

from denox.model.limits import PERIOD_LIMITS
from denox.model.limits.plant import Readings
from denox.model.periods import Period
from denox.model.plant import Plant
from denox.model.units import LB_PER_TON
from denox.simulator.events.history import History, WorkViolation
from denox.v1.plan_pb2 import Violation


def plant_violations(history: History, readings: Readings) -> Iterator[Violation]:
    """Yield the plant's violations, except those of its periods' caps, budgets and layer limits."""
    plant = history.plant
    for broken in history.work_violations:
        yield violation(broken.limit.id, work_violation_words(plant, broken), plant.name)
    for limit, reading in readings:
        if not limit.is_met(reading):
            yield violation(limit.id, limit.words(reading), plant.name)


def period_amounts(used: Sequence[float]) -> list[float]:
    """From a period's use, which ends in the heat input, to the figures that its limits bound."""
    tons, usd, layers, mmbtu = used
    return [tons, usd, layers, tons * LB_PER_TON / mmbtu if mmbtu else 0.0]


def period_violations(period: Period, used: Sequence[float], plant: str) -> Iterator[Violation]:
    for limit, amount, maximum in zip(
        PERIOD_LIMITS, period_amounts(used), period.limits, strict=True
    ):
        if words := limit.check(period.name, amount, maximum):
            yield violation(limit.id, words, plant, period.name, period.station)


def work_violation_words(plant: Plant, broken: WorkViolation) -> str:
    outage = f"its outage of {plant.settings.date_of(broken.outage.first_day)}"
    return broken.limit.message.format(outage=outage, settings=plant.settings)


def violation(
    limit: str, words: str, plant: str = "", period: str = "", station: str = ""
) -> Violation:
    subject = f"Plant {plant}" if plant else f"Station {station}" if station else "The fleet"
    return Violation(limit=limit, plant=plant, message=f"{subject} {words}.", period=period)
