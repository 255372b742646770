"""A reactor as a simpy process.

It waits for the next of these: an outage, its RP or another property of its layers reaching a level
at which something changes, the end of its segment, and the end of its tail.
"""

from collections.abc import Generator
from itertools import pairwise

import simpy

from denox.model import costs
from denox.model.calendar import Outage
from denox.model.limits import WORK_LIMITS
from denox.model.periods import Segment
from denox.simulator.events.clock import Clock
from denox.simulator.events.crossings import Crossing, Moment
from denox.simulator.events.history import History, Kind, WorkedOutage, WorkViolation
from denox.simulator.events.layers import Span, aged

Process = Generator[simpy.Event, None, None]
_INSTANT_DAYS = 1e-9  # more than the clock's rounding
_SLIP_LIMIT = "slip limit"  # in place of a limit's id


class Reactor:
    def __init__(self, env: Clock, history: History) -> None:
        self._env, self._history, self._plant = env, history, history.plant
        self._layers = history.layers
        self._segment_ends = dict(pairwise([each.first_day for each in self._plant.segments]))
        self.enter(self._plant.segments[0])
        env.process(self._live())

    def enter(self, segment: Segment) -> None:
        """From now on, run at this segment's hours, loads, setpoint and floor."""
        self._segment, self._watch = segment, self._history.watches[segment]
        self._until = self._segment_ends.get(segment.first_day, self._plant.settings.end_day)

    def _live(self) -> Process:
        history, plant = self._history, self._plant
        day, end_day = 0, plant.settings.end_day
        for outage in history.outages:
            yield from self._run(day, outage.first_day)
            down_day, day = max(day, outage.first_day), min(outage.end_day, end_day)
            history.events.append((down_day, Kind.DOWN, outage))
            if outage.work:
                self._work(outage, down_day)
            yield self._env.start_of(day)
            if day < end_day:
                history.events.append((day, Kind.UP, outage))
        yield from self._run(day, end_day)
        if plant.reserve_hours:
            mode = plant.mode_in(plant.reserve, history.setpoints)
            history.reserve = self._layers.begin_span(plant.reserve, mode, end_day)
            history.reserve.days.append(end_day + plant.settings.reserve_days)

    def _run(self, day: int, end_day: int) -> Process:
        """Run from now until `end_day`, and record a span for each segment on the way."""
        passed: set[str] = set()  # the limits, and the slip limit, that the last span ended past
        while day < end_day:
            watch, until = self._watch, min(end_day, self._until)
            end = self._env.start_of(until)  # now, while the clock is at a whole day
            if hours := (until - day) * self._segment.hours_per_day:
                span = self._layers.begin_span(self._segment, watch.mode, day)
                last_rps, was_passed, passed = aged(span.rps, span.rates, hours), passed, set()
                if (last_rp := sum(last_rps)) <= watch.quiet_rp:
                    moments = watch.moments(span, hours, last_rp)
                    yield from self._pass(span, moments, until, was_passed, passed)
                self._layers.end_span(span, until, last_rps)
                self._history.spans.append(span)
            yield end
            day = until

    def _pass(
        self,
        span: Span,
        moments: list[Moment],
        end_day: int,
        was_passed: set[str],
        passed: set[str],
    ) -> Process:
        """Wait for each moment, and record it. A level that stays passed makes no new event."""
        env, first_day, per_day = self._env, span.days[0], span.segment.hours_per_day
        for hours, subject in moments:
            if (day := first_day + hours / per_day) >= end_day - _INSTANT_DAYS:
                break
            if hours:
                yield simpy.Timeout(env, max(0.0, day - env.now))
                span.days.append(env.now)
            if isinstance(subject, Crossing):
                name, kind = subject.limit, Kind.LIMIT_BROKEN
                self._history.crossed.add(name)
            elif subject:
                name, kind, span.slip_limit_day = _SLIP_LIMIT, Kind.SLIP_LIMIT, span.days[-1]
            else:
                continue
            passed.add(name)
            if hours or name not in was_passed:
                self._history.events.append((span.days[-1], kind, subject))

    def _work(self, outage: Outage, day: int) -> None:
        """Work that breaks a rule is done all the same, as it is listed."""
        plant, history, layers = self._plant, self._history, self._layers
        ages, work_days, work_usd = layers.ages, 0.0, []
        for work in outage.work:
            work_usd.append(costs.work_usd_by_term(plant, work, layers.kinds[work.slot]))
            work_days += plant.catalysts.work_days[work.catalyst]
            layers.install(work)
            history.events.append((day, Kind.WORK, work))
        for limit in WORK_LIMITS:
            if limit.is_broken(plant, outage, ages):
                history.work_violations.append(broken := WorkViolation(limit, outage))
                history.events.append((day, Kind.LIMIT_BROKEN, broken))
        lost_hours = max(0.0, work_days - outage.days) * self._segment.hours_per_day
        lost_mwh = lost_hours * plant.capacity_mw * self._segment.loads.output
        history.worked_outages.append(WorkedOutage(outage, self._segment, lost_mwh, work_usd))
