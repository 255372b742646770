"""A plant's events, as the API lists them."""

from collections.abc import Iterator
from typing import Any

from denox.api.convert.plants import work_message
from denox.model.arrays import Floats
from denox.model.calendar import Outage, Work
from denox.model.limits import PERIOD_LIMITS, PLANT_LIMITS
from denox.model.limits.outcome import Outcome
from denox.model.modes import Mode
from denox.model.periods import Period
from denox.model.plant import Plant
from denox.simulator.events.history import Crossing, History, Kind, WorkViolation
from denox.simulator.results.violations import period_amounts, work_violation_words
from denox.v1.plan_pb2 import Event


def events_of(history: History, outcome: Outcome, period_use: Floats) -> Iterator[Event]:
    """Yield the events by date. `period_use` is what the plant uses in each of its own periods.

    A limit on a total is checked once the total is known, at the end of its period or the horizon.
    """
    plant = history.plant
    use = dict(zip(map(id, plant.own_periods), period_use.tolist(), strict=True))

    def event(day: float, kind: Kind, words: str, **details: Any) -> Event:
        date, message = plant.settings.date_of(day).isoformat(), f"{words[0].upper()}{words[1:]}."
        return Event(kind=f"EVENT_KIND_{kind.name}", date=date, day=day, message=message, **details)

    for day, kind, subject in history.events:
        words, details = _describe(plant, kind, subject)
        yield event(day, kind, words, **details)
        if kind is Kind.PERIOD_ENDS and isinstance(subject, Period) and id(subject) in use:
            for limit, *amounts in zip(
                PERIOD_LIMITS, period_amounts(use[id(subject)]), subject.limits, strict=True
            ):
                if broken := limit.check(subject.name, *amounts):
                    yield event(day, Kind.LIMIT_BROKEN, broken, limit=limit.id, **details)
    end_day = plant.settings.end_day
    dated = {subject.limit for *_, subject in history.events if isinstance(subject, Crossing)}
    for total in PLANT_LIMITS:
        if total.id not in dated and (broken := total.check(plant, outcome)):
            yield event(end_day, Kind.LIMIT_BROKEN, broken, limit=total.id)
    if plant.retires:
        yield event(end_day, Kind.RETIREMENT, "retires")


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
    return "runs again", {}
