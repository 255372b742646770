"""Runs reactors on one clock, which announces the periods to them."""

from collections import defaultdict
from collections.abc import Sequence

import simpy

from denox.model.periods import Period
from denox.simulator.events.clock import Clock
from denox.simulator.events.history import History, Kind
from denox.simulator.events.reactor import Reactor


def simulate(histories: Sequence[History]) -> None:
    """Run these plants side by side, and fill their histories."""
    env = Clock()
    for history in histories:
        reactor = Reactor(env, history)
        plant = history.plant
        if plant.fleet_periods or plant.own_periods or len(plant.segments) > 1:
            _schedule_periods(env, reactor, history)
    env.run()


def _schedule_periods(env: Clock, reactor: Reactor, history: History) -> None:
    """Schedule the start of each segment now, so that each comes first on its day."""
    plant, end_day = history.plant, history.plant.settings.end_day
    segments = {segment.first_day: segment for segment in plant.segments}
    changes: dict[int, list[tuple[Kind, Period | None]]] = defaultdict(list)
    if plant.settings.horizon_days < end_day:
        changes[plant.settings.horizon_days].append((Kind.TAIL_BEGINS, None))
    for period in plant.fleet_periods + plant.own_periods:
        if period.first_day < min(period.end_day, end_day):
            changes[period.first_day].append((Kind.PERIOD_BEGINS, period))
            changes[min(period.end_day, end_day)].insert(0, (Kind.PERIOD_ENDS, period))

    def change(_: simpy.Event | None = None) -> None:
        day = int(env.now)
        history.events += [(day, kind, period) for kind, period in changes[day]]
        if day in segments:
            reactor.enter(segments[day])

    change()
    for day in (changes.keys() | segments.keys()) - {0}:
        env.start_of(day).callbacks.append(change)
