"""A reactor: its layers, and the process in which they decay.

The reactor does not know its calendar. While it runs, it waits for its RP to fall to the next level
at which something changes. An outage or a change of period interrupts that wait.
"""

from collections.abc import Generator
from math import fsum, inf, log
from operator import mul

import simpy

from denox.model.calendar import Outage
from denox.model.limits import WORK_LIMITS, least
from denox.model.periods import Segment
from denox.simulator.events.history import Breach, History, Job, Kind, Span, aged

Process = Generator[simpy.Event, None, None]


class Reactor:
    """It starts shut down, on day 0."""

    def __init__(self, env: simpy.Environment, history: History) -> None:
        self._env, self._history, self._plant = env, history, history.plant
        slots = self._plant.slots
        self._rps = [row[0] for row in slots.rp_rows]
        self._rates = [row[0] for row in slots.rate_rows]
        self._hours = 0.0  # of operation, since day 0
        # The reading of that count when each layer went in; None for an empty slot.
        self._installed_at = [
            -age if slots.filled_bits >> slot & 1 else None for slot, age in enumerate(slots.ages)
        ]
        self._layers = slots.filled_bits.bit_count()
        self._is_up = self._is_at_slip_limit = self._is_below_floor = False
        self._running: tuple[Span, simpy.Process] | None = None
        self.enter(self._plant.segments[0])

    def start_up(self) -> None:
        self._is_up, self._is_at_slip_limit, self._is_below_floor = True, False, False
        self._begin_span()

    def shut_down(self) -> None:
        self._is_up = False
        self._end_span()

    def enter(self, segment: Segment) -> None:
        """From now on, run at this segment's hours, setpoint and floor."""
        self._end_span()
        self._segment, self._curve = segment, self._history.curves[segment.in_season]
        self._floor_rp = self._curve.needed_rp(least(segment.floor))
        self._levels = sorted({*self._curve.kinks, self._floor_rp} - {0.0, inf}, reverse=True)
        if self._is_up:
            self._begin_span()

    def do_work(self, outage: Outage) -> None:
        """Work that breaks a rule is done all the same, as it is listed."""
        plant, history, now = self._plant, self._history, self._env.now
        ages = [None if at is None else self._hours - at for at in self._installed_at]
        work_days = 0.0
        for work in outage.work:
            self._layers += self._installed_at[work.slot] is None
            self._installed_at[work.slot] = self._hours
            self._rps[work.slot] = plant.slots.rp_rows[work.slot][1 + work.catalyst]
            self._rates[work.slot] = plant.slots.rate_rows[work.slot][1 + work.catalyst]
            work_days += plant.catalysts.work_days[work.catalyst]
            history.events.append((now, Kind.WORK, work))
        for limit in WORK_LIMITS:
            if limit.is_broken(plant, outage, ages):
                history.breaches.append(breach := Breach(limit, outage))
                history.events.append((now, Kind.LIMIT_BROKEN, breach))
        lost_hours = max(0.0, work_days - outage.days) * self._segment.hours_per_day
        history.jobs.append(Job(outage, self._segment, lost_hours * plant.capacity_mw))

    def rp_after(self, hours: float) -> float:
        """Of a reactor that is shut down, if it ran so much longer."""
        return sum(aged(self._rps, self._rates, hours))

    def _begin_span(self) -> None:
        if self._segment.hours_per_day:
            layers = self._layers, self._rps, self._rates.copy()
            span = Span(self._segment, self._curve, *layers, [self._env.now])
            self._running = span, self._env.process(self._decay(span))

    def _end_span(self) -> None:
        if not self._running:
            return
        (span, process), self._running = self._running, None
        if process.is_alive:
            process.interrupt()
        if days := self._env.now - span.days[0]:
            span.days.append(self._env.now)
            self._history.spans.append(span)
            self._hours += (hours := days * span.segment.hours_per_day)
            self._rps = aged(span.rps, span.rates, hours)

    def _decay(self, span: Span) -> Process:
        env, rp, hours = self._env, sum(span.rps), 0.0
        at_slip_limit, below_floor = rp < self._curve.slip_limit_rp, rp < self._floor_rp
        try:
            if at_slip_limit or below_floor or self._is_at_slip_limit or self._is_below_floor:
                yield env.timeout(0)  # the calendar may end this span on the day it began
                self._observe(span, at_slip_limit, below_floor)
            for level in [level for level in self._levels if level <= rp]:
                hours = _hours_until(span.rps, span.rates, level, hours)
                day = span.days[0] + hours / span.segment.hours_per_day
                yield env.timeout(max(0.0, day - env.now))
                span.days.append(env.now)
                self._observe(span, level <= span.curve.slip_limit_rp, level <= self._floor_rp)
        except simpy.Interrupt:
            pass

    def _observe(self, span: Span, at_slip_limit: bool, below_floor: bool) -> None:
        now, events = self._env.now, self._history.events
        if at_slip_limit:
            span.slip_limit_day = min(span.slip_limit_day, now)
            if not self._is_at_slip_limit:
                events.append((now, Kind.SLIP_LIMIT, span.curve))
        if below_floor and not self._is_below_floor:
            events.append((now, Kind.LIMIT_BROKEN, span.segment))
        self._is_at_slip_limit, self._is_below_floor = at_slip_limit, below_floor


def _hours_until(rps: list[float], rates: list[float], level: float, hours: float) -> float:
    """When the sum of the layers' RPs falls to a level, searching on from `hours`.

    The logarithm of RP is convex and falling, so Newton's method never passes the crossing.
    """
    while True:
        now = aged(rps, rates, hours)
        if (rp := sum(now)) <= level or not (slope := fsum(map(mul, now, rates))):
            return hours
        excess = log(rp) - log(level)
        hours += excess * rp / slope
        if excess < 1e-6:  # the next would be about its square
            return hours
