"""How late outages and late sets delay or cancel the work of one warehouse's plants.

docs/guide/risk.md gives the rules. Each piece of work has a claim on the set that the event
simulator gives it. Every array here runs over the samples, and a set that never comes has an
infinite day.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Flags, Floats, Ints
from denox.model.plant import Plant
from denox.simulator.events.warehouse import Job, Stay, Warehouse
from denox.simulator.sampling.scenarios import SetDelays, latest_starts
from denox.simulator.sampling.spares import Spares

_EMPTY = -1  # in place of a catalyst


class Fate(NamedTuple):
    """What becomes of one piece of work."""

    done: Flags
    delayed: Flags  # it is done, but its outage had to wait for its set
    is_change: Flags  # a change becomes an addition if the layer that it replaces was cancelled


class Calendar:
    """When one plant's outages start. It begins with the delays that have other causes."""

    def __init__(self, plant: Plant, delay_days: Floats, wait_days: float) -> None:
        self._outages, self._latest, self._wait_days = (
            plant.outages,
            latest_starts(plant),
            wait_days,
        )
        self._planned = np.array([outage.first_day for outage in plant.outages], float)
        self.starts = np.ascontiguousarray((delay_days + self._planned).T)  # [outages, samples]

    @property
    def delay_days(self) -> Floats:
        return np.asarray(self.starts.T - self._planned)

    def last_start(self, outage: int) -> Floats:
        return np.asarray(np.minimum(self.starts[outage] + self._wait_days, self._latest[outage]))

    def put_off(self, outage: int, days: Floats) -> bool:
        """Start no sooner than these days, and push back later outages. True if anything moves."""
        for at in range(outage, len(self._outages)):
            if not (days > self.starts[at]).any():
                return at > outage
            np.maximum(self.starts[at], days, out=self.starts[at])
            days = self.starts[at] + self._outages[at].days
        return True


class LateSets:
    """Takes the work through the scenarios in its planned order, and puts off the calendars."""

    def __init__(
        self, planned: Warehouse, calendars: Mapping[Plant, Calendar], delays: SetDelays
    ) -> None:
        self.fates: dict[Job, Fate] = {}
        self._calendars, self._delays, self._samples = calendars, delays, delays.samples
        self._holds: dict[Job, Ints] = {}  # the catalyst in the job's slot afterwards
        # Work that lacks a set even as planned, or that cannot be done, is done as it is listed.
        self._claims = {
            job: stay
            for stay in planned.stays
            if (job := stay.taken_by) and stay.added_day is not None
            if not job.plant.outages[job.outage].under_way
        }
        self._claimed = {stay.pulled_by for stay in planned.stays if stay.taken_by}
        wanted = Counter(job.uses for job in self._claims)
        self._spares = {item: Spares(self._samples) for item in wanted}
        for stay in planned.stays:
            if not (stay.taken_by or stay.pulled_by):
                for _ in range(min(stay.sets, wanted[stay.item])):
                    self._spares[stay.item].add(self._comes(stay))
        for _, jobs in groupby(planned.jobs, attrgetter("day")):
            self._work(list(jobs))

    def _work(self, jobs: Sequence[Job]) -> None:
        """Settle the jobs that are planned for one day, and collect the spares that they leave."""
        waiting = [job for job in jobs if job in self._claims]
        due = {job: self._start(job).copy() for job in waiting}
        ready, done = self._settle(jobs, waiting)
        for job in jobs:
            delayed = done[job] & (job in due and ready[job] > due[job])
            is_misplanned = (
                not job.previous and job.plant.slots.first_catalysts[job.work.slot] is None
            )
            is_change = job.work.change & (is_misplanned | (self._held(job) != _EMPTY))
            self.fates[job] = Fate(done[job], delayed, is_change)
            if job in ready:
                self._spares[job.uses].add(np.where(done[job], np.inf, ready[job]))
            for item, spares in self._spares.items():
                if not (item == job.leaves and job in self._claimed):
                    spares.add(self._pulled(job, item, done[job]))

    def _settle(
        self, jobs: Sequence[Job], waiting: Sequence[Job]
    ) -> tuple[dict[Job, Floats], dict[Job, Flags]]:
        """The day on which each waiting job's set is ready, and whether each job is done.

        Jobs of one day may supply each other, even in a circle. So this is repeated until nothing
        changes. It ends, because outages only move later and cancelled work stays so.
        """
        last = {job: self._calendars[job.plant].last_start(job.outage) for job in waiting}
        sources = {job: self._claims[job].pulled_by for job in waiting}
        same_day = {job: by for job, by in sources.items() if by and by.day == job.day}
        ready = {job: self._ready(job) for job in waiting if job not in same_day}
        done, has_changed = {job: np.ones(self._samples, bool) for job in jobs}, True
        while has_changed:
            self._install(done)
            ready |= {job: self._pulled(by, job.uses, done[by]) for job, by in same_day.items()}
            has_changed = False
            for job in waiting:
                if (too_late := done[job] & (ready[job] > last[job])).any():
                    done[job], has_changed = done[job] & ~too_late, True
                days = np.where(done[job], ready[job], -np.inf)
                has_changed |= self._calendars[job.plant].put_off(job.outage, days)
        return ready, done

    def _ready(self, job: Job) -> Floats:
        """A set is sent as soon as it is there. A spare is asked for on the last day to send."""
        sent = self._comes(self._claims[job])
        if (is_overdue := sent > job.take_day).any():
            sooner = self._spares[job.uses].exchange(sent, is_overdue)
            sent = np.where(is_overdue, np.maximum(sooner, job.take_day), sent)
        if job.take_day == job.day:
            return sent
        return sent + (job.day - job.take_day) + self._delays.at_regenerator(job)

    def _comes(self, stay: Stay) -> Floats:
        if job := stay.pulled_by:
            return self._pulled(job, stay.item, self.fates[job].done)
        return self._delays.arrival_days(stay.item, stay.added_day or 0)

    def _pulled(self, job: Job, item: str, done: Flags) -> Floats:
        """When the job leaves a set of this item. That depends on the layer that it finds."""
        leaves = np.array([*(each == item for each in job.plant.catalysts.leaves), False])
        is_left = done & job.work.change & leaves[self._held(job)]
        return np.where(is_left, np.maximum(0, self._start(job)), np.inf)

    def _install(self, done: Mapping[Job, Flags]) -> None:
        for job, is_done in done.items():
            self._holds[job] = np.where(is_done, np.int8(job.work.catalyst), self._held(job))

    def _held(self, job: Job) -> Ints:
        """The catalyst that the job finds in its slot."""
        if job.previous:
            return self._holds[job.previous]
        first = job.plant.slots.first_catalysts[job.work.slot]
        return np.full(self._samples, _EMPTY if first is None else first, np.int8)

    def _start(self, job: Job) -> Floats:
        return np.asarray(self._calendars[job.plant].starts[job.outage])
