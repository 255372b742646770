"""A reactor as a simpy process.

It waits for the next of these: an outage, its RP falling to a level at which something changes, and
the end of its horizon. A period that begins or ends interrupts the wait.
"""

from collections.abc import Generator
from math import fsum, log, nextafter
from operator import mul

import simpy

from denox.model.calendar import Outage
from denox.model.limits import PLANT_LIMITS, WORK_LIMITS
from denox.model.periods import Segment
from denox.simulator.events.history import (
    Crossing,
    History,
    Kind,
    Span,
    WorkedOutage,
    WorkViolation,
    aged,
)

Process = Generator[simpy.Event, None, None]
_INSTANT_DAYS = 1e-9  # more than the clock's rounding


class Reactor:
    def __init__(self, env: simpy.Environment, history: History) -> None:
        self._env, self._history, self._plant = env, history, history.plant
        slots = self._plant.slots
        self._rps = [row[0] for row in slots.rp_rows]
        self._rates = [row[0] for row in slots.rate_rows]
        self._hours = 0.0  # of operation, since day 0
        # The value of `_hours` when each layer went in; None for an empty slot.
        self._installed_at = [
            -age if slots.filled_bits >> slot & 1 else None for slot, age in enumerate(slots.ages)
        ]
        self._layers = slots.filled_bits.bit_count()
        self._is_up = self._is_at_slip_limit = False
        self._broken: set[str] = set()  # the limits whose thresholds RP is below
        self.enter(self._plant.segments[0])
        self.process = env.process(self._live())

    def enter(self, segment: Segment) -> None:
        """From now on, run at this segment's hours, setpoint and floor."""
        self._segment, self._curve = segment, self._history.curves[segment.in_season]
        self._thresholds = [
            (
                threshold.rp(self._plant, segment, self._curve),
                Crossing(limit.id, threshold, segment),
            )
            for limit in PLANT_LIMITS
            if (threshold := limit.threshold)
        ]
        levels = {*self._curve.kinks, *(rp for rp, _ in self._thresholds)}
        self._levels = sorted(levels, reverse=True)
        if self._is_up:
            self.process.interrupt()

    def _live(self) -> Process:
        env, history, end_day = self._env, self._history, self._plant.settings.horizon_days
        for outage in history.outages:
            yield from self._run(outage.first_day)
            history.events.append((env.now, Kind.DOWN, outage))
            if outage.work:
                self._work(outage)
            yield env.timeout(min(outage.end_day, end_day) - env.now)
            if outage.end_day < end_day:
                history.events.append((outage.end_day, Kind.UP, outage))
        yield from self._run(end_day)
        history.reserve_rp = sum(aged(self._rps, self._rates, self._plant.reserve_hours))

    def _run(self, end_day: int) -> Process:
        """Run until this day, and record a span for each segment on the way."""
        env = self._env
        self._is_up, self._is_at_slip_limit, self._broken = True, False, set()
        while (first_day := env.now) < end_day:
            span = Span(
                self._segment, self._curve, self._layers, self._rps, self._rates, [first_day]
            )
            hours_per_day = span.segment.hours_per_day
            self._rps = aged(span.rps, span.rates, (end_day - first_day) * hours_per_day)
            end = env.timeout(end_day - first_day)  # set now, while the clock is at a whole day
            try:
                if hours_per_day:
                    yield from self._decay(span, end_day, sum(self._rps))
                yield end
            except simpy.Interrupt:
                self._rps = aged(span.rps, span.rates, (env.now - first_day) * hours_per_day)
            if hours_per_day:
                span.days.append(last_day := env.now)
                self._history.spans.append(span)
                self._hours += (last_day - first_day) * hours_per_day
        self._is_up = False

    def _decay(self, span: Span, end_day: int, last_rp: float) -> Process:
        """Wait for each level that RP passes on its way down to `last_rp`."""
        env, rp, hours = self._env, sum(span.rps), 0.0
        self._observe(span, rp)
        for level in self._levels:
            if last_rp < level <= rp:
                hours = _hours_until(span.rps, span.rates, level, hours)
                day = span.days[0] + hours / span.segment.hours_per_day
                if day < end_day - _INSTANT_DAYS:
                    yield env.timeout(max(0.0, day - env.now))
                    span.days.append(env.now)
                    self._observe(span, nextafter(level, 0))

    def _observe(self, span: Span, rp: float) -> None:
        """Record each threshold that RP is now below, unless it already was."""
        now, events = span.days[-1], self._history.events
        if at_slip_limit := rp < span.curve.slip_limit_rp:
            span.slip_limit_day = min(span.slip_limit_day, now)
            if not self._is_at_slip_limit:
                events.append((now, Kind.SLIP_LIMIT, span.curve))
        self._is_at_slip_limit = at_slip_limit
        for threshold_rp, crossing in self._thresholds:
            if rp >= threshold_rp:
                self._broken.discard(crossing.limit)
            elif crossing.limit not in self._broken:
                self._broken.add(crossing.limit)
                events.append((now, Kind.LIMIT_BROKEN, crossing))

    def _work(self, outage: Outage) -> None:
        """Work that breaks a rule is done all the same, as it is listed."""
        plant, history, now = self._plant, self._history, self._env.now
        ages = [None if at is None else self._hours - at for at in self._installed_at]
        self._rates, work_days = self._rates.copy(), 0.0  # earlier spans keep the old rates
        for work in outage.work:
            self._layers += self._installed_at[work.slot] is None
            self._installed_at[work.slot] = self._hours
            self._rps[work.slot] = plant.slots.rp_rows[work.slot][1 + work.catalyst]
            self._rates[work.slot] = plant.slots.rate_rows[work.slot][1 + work.catalyst]
            work_days += plant.catalysts.work_days[work.catalyst]
            history.events.append((now, Kind.WORK, work))
        for limit in WORK_LIMITS:
            if limit.is_broken(plant, outage, ages):
                history.work_violations.append(broken := WorkViolation(limit, outage))
                history.events.append((now, Kind.LIMIT_BROKEN, broken))
        lost_hours = max(0.0, work_days - outage.days) * self._segment.hours_per_day
        history.worked_outages.append(
            WorkedOutage(outage, self._segment, lost_hours * plant.capacity_mw)
        )


def _hours_until(rps: list[float], rates: list[float], level: float, hours: float) -> float:
    """The operating hours after which the layers' total RP is `level`, searching on from `hours`.

    The logarithm of RP is convex and falling, so Newton's method never passes the crossing.
    """
    while True:
        now = aged(rps, rates, hours)
        rp = sum(now)
        excess = log(rp / level)
        hours += max(0.0, excess) * rp / fsum(map(mul, now, rates))
        if excess < 1e-6:  # the last step has left an error of about excess squared
            return hours
