"""The processes that drive the reactors: outages, periods, and the end of the horizon."""

from collections import defaultdict
from collections.abc import Sequence

import simpy

from denox.model.periods import Period
from denox.simulator.events.history import History, Kind
from denox.simulator.events.reactor import Process, Reactor


def simulate(histories: Sequence[History]) -> None:
    """Run these plants side by side on one clock, and fill their histories."""
    env, ends = simpy.Environment(), []
    for history in histories:
        reactor = Reactor(env, history)
        if history.plant.fleet_periods or history.plant.own_periods:
            # Started first, so that a period begins before an outage of the same day.
            _start_periods(env, reactor, history)
        ends.append(env.process(_outages(env, reactor, history)))
    env.run(env.all_of(ends))


def _outages(env: simpy.Environment, reactor: Reactor, history: History) -> Process:
    plant, events = history.plant, history.events
    end_day = plant.settings.horizon_days
    for outage in history.outages:
        if outage.first_day > env.now:
            reactor.start_up()
            yield env.timeout(outage.first_day - env.now)
            reactor.shut_down()
        events.append((env.now, Kind.DOWN, outage))
        if outage.work:
            reactor.do_work(outage)
        yield env.timeout(min(outage.end_day, end_day) - env.now)
        if env.now < end_day:
            events.append((env.now, Kind.UP, outage))
    if env.now < end_day:
        reactor.start_up()
        yield env.timeout(end_day - env.now)
        reactor.shut_down()
    history.reserve_rp = reactor.rp_after(plant.reserve_hours)


def _start_periods(env: simpy.Environment, reactor: Reactor, history: History) -> None:
    """Every change is scheduled now, so that it comes before whatever else falls on its day."""
    plant, end_day = history.plant, history.plant.settings.horizon_days
    segments = {segment.first_day: segment for segment in plant.segments}
    changes: dict[int, list[tuple[Kind, Period]]] = defaultdict(list)
    for period in plant.fleet_periods + plant.own_periods:
        if period.first_day < end_day:
            changes[period.first_day].append((Kind.PERIOD_BEGINS, period))
            changes[min(period.end_day, end_day)].insert(0, (Kind.PERIOD_ENDS, period))

    def change(_: simpy.Event | None = None) -> None:
        day = int(env.now)
        history.events.extend((day, kind, period) for kind, period in changes[day])
        if day in segments:
            reactor.enter(segments[day])

    for day in sorted(changes.keys() - {0}):
        env.timeout(day).callbacks.append(change)
    change()
