"""A reactor as a simpy process.

It waits for the next of these: an outage, its RP or another property of its layers reaching a level
at which something changes, and the end of its tail. A new segment interrupts the wait.
"""

from collections.abc import Container, Generator, Iterator
from math import fsum, log
from operator import itemgetter, mul

import simpy

from denox.model import costs
from denox.model.calendar import Outage
from denox.model.limits import PLANT_LIMITS, WORK_LIMITS
from denox.model.periods import Segment
from denox.model.properties import RP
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
_SLIP_LIMIT = "slip limit"  # in place of a limit's id


class Reactor:
    def __init__(self, env: simpy.Environment, history: History) -> None:
        self._env, self._history, self._plant = env, history, history.plant
        slots = self._plant.slots
        self._rps = [row[0] for row in slots.rp_rows]
        self._rates = [row[0] for row in slots.rate_rows]  # per hour of wear
        self._clock = 0.0  # hours of wear, since day 0
        self._kinds = (0,) * len(slots)
        firsts = zip(slots.first_catalysts, slots.ages, strict=True)
        self._installed_at = tuple(None if first is None else -age for first, age in firsts)
        self._is_up = False
        self._passed: set[str] = set()  # the limits, and the slip limit, that the layers are past
        self.enter(self._plant.segments[0])
        self.process = env.process(self._live())

    def enter(self, segment: Segment) -> None:
        """From now on, run at this segment's hours, loads, setpoint and floor."""
        plant, self._segment = self._plant, segment
        self._mode = mode = plant.mode_in(segment, self._history.setpoints)
        self._thresholds = [
            (level, Crossing(limit.id, threshold, segment))
            for limit in PLANT_LIMITS
            if (threshold := limit.threshold) and segment.is_limited
            if (level := threshold.level(plant, segment, mode)) is not None
        ]
        if self._is_up:
            self.process.interrupt()

    def _live(self) -> Process:
        env, history, plant = self._env, self._history, self._plant
        end_day = plant.settings.end_day
        for outage in history.outages:
            yield from self._run(outage.first_day)
            history.events.append((env.now, Kind.DOWN, outage))
            if outage.work:
                self._work(outage)
            yield env.timeout(min(outage.end_day, end_day) - env.now)
            if outage.end_day < end_day:
                history.events.append((outage.end_day, Kind.UP, outage))
        yield from self._run(end_day)
        if plant.reserve_hours:
            self._segment, self._mode = (
                plant.reserve,
                plant.mode_in(plant.reserve, history.setpoints),
            )
            history.reserve = self._new_span(end_day)
            history.reserve.days.append(end_day + plant.settings.reserve_days)

    def _new_span(self, first_day: float) -> Span:
        wear, layers = self._segment.wear, (self._kinds, self._installed_at, self._clock)
        rates = self._rates if wear == 1 else [rate * wear for rate in self._rates]
        return Span(self._segment, self._mode, *layers, self._rps, rates, [first_day])

    def _run(self, end_day: int) -> Process:
        """Run until this day, and record a span for each segment on the way."""
        env = self._env
        self._is_up, self._passed = True, set()
        while (first_day := env.now) < end_day:
            span = self._new_span(first_day)
            hours_per_day = span.segment.hours_per_day
            self._rps = aged(span.rps, span.rates, (end_day - first_day) * hours_per_day)
            end = env.timeout(end_day - first_day)  # set now, while the clock is at a whole day
            try:
                if hours_per_day:
                    yield from self._age(span, end_day)
                yield end
            except simpy.Interrupt:
                self._rps = aged(span.rps, span.rates, (env.now - first_day) * hours_per_day)
            if hours_per_day:
                span.days.append(env.now)
                self._history.spans.append(span)
                self._clock += span.hours * span.segment.wear
        self._is_up = False

    def _age(self, span: Span, end_day: int) -> Process:
        """Wait for each level that the layers pass before this day, and record it."""
        env, first_day, per_day = self._env, span.days[0], span.segment.hours_per_day
        rp, was_passed, self._passed = sum(span.rps), self._passed, set()
        moments = [*self._crossings(span, (end_day - first_day) * per_day)]
        last_rp = sum(self._rps)
        for kink in {kink for kink in span.mode.kinks if last_rp < kink <= rp}:
            name = _SLIP_LIMIT if kink == span.mode.slip_limit_rp else None
            moments.append((_hours_until(span.rps, span.rates, kink, 0.0), name))
        if rp < span.mode.slip_limit_rp:
            moments.insert(0, (0.0, _SLIP_LIMIT))
        for hours, subject in sorted(moments, key=itemgetter(0)):
            if (day := first_day + hours / per_day) >= end_day - _INSTANT_DAYS:
                break
            if hours:
                yield env.timeout(max(0.0, day - env.now))
                span.days.append(env.now)
            if subject:
                self._record(span, subject, () if hours else was_passed)

    def _crossings(self, span: Span, hours: float) -> Iterator[tuple[float, Crossing | str | None]]:
        """The thresholds that the layers are past within so many hours, each with the hour."""
        for level, crossing in self._thresholds:
            of = crossing.threshold.of
            values, rates = span.layers_of(self._plant, of)
            first, last = sum(values), sum(self._rps if of is RP else aged(values, rates, hours))
            if first < level if of.decays else first > level:
                yield 0.0, crossing
            elif last < level if of.decays else last > level:
                yield _hours_until(values, rates, level, 0.0 if of.decays else hours), crossing

    def _record(self, span: Span, subject: Crossing | str, was_passed: Container[str]) -> None:
        """A level that was already passed in the span before makes no new event."""
        now, events = span.days[-1], self._history.events
        self._passed.add(name := subject if isinstance(subject, str) else subject.limit)
        if isinstance(subject, str):
            span.slip_limit_day = now
            events.extend([] if name in was_passed else [(now, Kind.SLIP_LIMIT, span.mode)])
        elif name not in was_passed:
            events.append((now, Kind.LIMIT_BROKEN, subject))

    def _work(self, outage: Outage) -> None:
        """Work that breaks a rule is done all the same, as it is listed."""
        plant, history, now = self._plant, self._history, self._env.now
        ages = [None if at is None else self._clock - at for at in self._installed_at]
        # Earlier spans keep the layers that they had.
        kinds, installed_at, self._rates = [*self._kinds], [*self._installed_at], [*self._rates]
        work_days, work_usd = 0.0, []
        for work in outage.work:
            slot, kind = work.slot, 1 + work.catalyst
            work_usd.append(costs.work_usd_by_term(plant, work, kinds[slot]))
            kinds[slot], installed_at[slot] = kind, self._clock
            self._rps[slot] = plant.slots.rp_rows[slot][kind]
            self._rates[slot] = plant.slots.rate_rows[slot][kind]
            work_days += plant.catalysts.work_days[work.catalyst]
            history.events.append((now, Kind.WORK, work))
        self._kinds, self._installed_at = tuple(kinds), tuple(installed_at)
        for limit in WORK_LIMITS:
            if limit.is_broken(plant, outage, ages):
                history.work_violations.append(broken := WorkViolation(limit, outage))
                history.events.append((now, Kind.LIMIT_BROKEN, broken))
        lost_hours = max(0.0, work_days - outage.days) * self._segment.hours_per_day
        lost_mwh = lost_hours * plant.capacity_mw * self._segment.loads.output
        history.worked_outages.append(WorkedOutage(outage, self._segment, lost_mwh, work_usd))


def _hours_until(values: list[float], rates: list[float], level: float, hours: float) -> float:
    """The operating hours after which the layers' sum is `level`.

    The search starts at `hours`, where the sum is above the level. Its logarithm is convex and
    monotone, so Newton's method never passes the crossing.
    """
    while True:
        now = aged(values, rates, hours)
        total = sum(now)
        excess = log(total / level)
        hours += max(0.0, excess) * total / fsum(map(mul, now, rates))
        if excess < 1e-6:  # the last step has left an error of about excess squared
            return max(0.0, hours)
