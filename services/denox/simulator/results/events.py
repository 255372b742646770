"""A plant's events, as the API lists them."""

from collections.abc import Iterator
from typing import Any

from denox.api.convert.plants import work_message
from denox.model.arrays import Floats
from denox.model.calendar import Outage, Work
from denox.model.limits import PERIOD_LIMITS, PLANT_LIMITS
from denox.model.limits.outcome import Outcome
from denox.model.limits.plant import AVERAGE, Readings, averages
from denox.model.modes import Mode
from denox.model.periods import Period
from denox.model.plant import Plant
from denox.simulator.events.crossings import Crossing
from denox.simulator.events.history import History, Kind, WorkViolation
from denox.simulator.results.violations import period_amounts, work_violation_words
from denox.v1.plan_pb2 import Event


def events_of(history: History, outcome: Outcome, period_use: Floats) -> Iterator[Event]:
    """Yield the events by date. `period_use` is what the plant uses in each of its own periods.

    A limit on a total is dated at the end of its period, of the horizon or of the tail.
    """
    plant = history.plant
    use = dict(zip(map(id, plant.own_periods), period_use.tolist(), strict=True))

    def event(day: float, kind: Kind, words: str, **details: Any) -> Event:
        date, message = plant.settings.date_of(day).isoformat(), f"{words[0].upper()}{words[1:]}."
        return Event(kind=f"EVENT_KIND_{kind.name}", date=date, day=day, message=message, **details)

    def broken_at(day: float, readings: Readings) -> Iterator[Event]:
        for limit, reading in readings:
            yield event(day, Kind.LIMIT_BROKEN, limit.words(reading), limit=limit.id)

    undated = _undated(history, outcome)
    for day, kind, subject in history.events:
        if kind is Kind.TAIL_BEGINS:
            yield from broken_at(day, [each for each in undated if not each[1].after_horizon])
            undated = [each for each in undated if each[1].after_horizon]
        words, details = _describe(plant, kind, subject)
        yield event(day, kind, words, **details)
        if kind is Kind.PERIOD_ENDS and isinstance(subject, Period) and id(subject) in use:
            for limit, *amounts in zip(
                PERIOD_LIMITS, period_amounts(use[id(subject)]), subject.limits, strict=True
            ):
                if broken := limit.check(subject.name, *amounts):
                    yield event(day, Kind.LIMIT_BROKEN, broken, limit=limit.id, **details)
    yield from broken_at(end_day := plant.settings.end_day, undated)
    if plant.retires:
        yield event(end_day, Kind.RETIREMENT, "retires")


def _undated(history: History, outcome: Outcome) -> Readings:
    """The broken limits that no crossing has dated: totals, and what breaks only in the reserve."""
    plant = history.plant
    return [
        (limit, reading)
        for limit in PLANT_LIMITS
        if limit.id not in history.crossed
        for reading in (
            averages(plant, outcome) if limit is AVERAGE else [limit.nearest(plant, outcome)]
        )
        if reading and not limit.is_met(reading)
    ]


def _describe(plant: Plant, kind: Kind, subject: object) -> tuple[str, dict[str, Any]]:
    """An event's words, and the fields of Event that say more about it."""
    match subject:
        case Outage(end_day=end_day) if kind is Kind.DOWN:
            return f"goes down until {plant.settings.date_of(end_day)}", {}
        case Work():
            work = work_message(plant, subject)
            change = f'changes layer {work.layer} to catalyst "{work.catalyst}"'
            add = f'adds catalyst "{work.catalyst}" as layer {work.layer}'
            return change if subject.change else add, {"work": work}
        case Period(name=name):
            verb = "begins" if kind is Kind.PERIOD_BEGINS else "ends"
            return f'period "{name}" {verb}', {"period": name}
        case Mode(slip_limit_ppm=ppm):
            return f"slip is at its limit of {ppm:.6g} ppm", {}
        case Crossing(limit=name, threshold=threshold, segment=segment):
            return threshold.words(plant, segment), {"limit": name}
        case WorkViolation(limit=limit):
            return work_violation_words(plant, subject), {"limit": limit.id}
    return "the tail begins" if kind is Kind.TAIL_BEGINS else "runs again", {}
