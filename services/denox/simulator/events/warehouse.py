"""A warehouse and its regenerator as simpy resources, which the work of its plants shares.

Work is done as listed even if its set is missing, so no reactor waits for a warehouse. Each
warehouse therefore has a clock of its own, on which the work of all of its plants runs.
"""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import simpy

from denox.model.calendar import Outage, Work
from denox.model.plant import Arrival, Plant

Process = Generator[simpy.Event, Any, None]
# The times of day. Sets come in at 0, so one that is left on a day can be taken on that day.
_REUSE_ON_SITE, _TAKE, _INSTALL, _COUNT = 0.125, 0.25, 0.5, 0.75


@dataclass(frozen=True, eq=False)
class Job:
    """A piece of work, as the warehouse sees it. An item's name is empty if there is none."""

    plant: Plant
    outage: int  # its place among the plant's outages
    work: Work
    day: int
    take_day: int
    uses: str
    leaves: str
    previous: "Job | None"  # that which installed the layer that this one pulls

    def shares_outage(self, other: "Job | None") -> bool:
        return other is not None and other.plant is self.plant and other.outage == self.outage


@dataclass(eq=False)
class Stay:
    """A set from when it comes into the warehouse until it is installed."""

    item: str
    added_day: int | None  # None for a set that is taken without being there
    pulled_by: Job | None = None  # None for one that the fleet's stock lists
    taken_by: Job | None = None
    sets: int = 1  # listed sets that come together are one stay, until each is taken


class Level(NamedTuple):
    """One item at the end of one day. The fields are those of the API's StockLevel."""

    item: str
    day: int
    added: int
    taken: int
    sets: int
    at_regenerator: int


def jobs_of(plant: Plant, outages: Sequence[Outage]) -> Iterator[Job]:
    """The work in these outages of the plant, by date."""
    catalysts, held = plant.catalysts, [*plant.slots.first_catalysts]
    latest: dict[int, Job] = {}  # by slot
    for at, outage in enumerate(outages):
        for work in outage.work:
            pulled = held[work.slot] if work.change else None
            job = Job(
                plant,
                at,
                work,
                max(0, outage.first_day),
                max(0, outage.first_day - catalysts.turnaround_days[work.catalyst]),
                catalysts.uses[work.catalyst],
                "" if pulled is None else catalysts.leaves[pulled],
                latest.get(work.slot),
            )
            held[work.slot], latest[work.slot] = work.catalyst, job
            yield job


class Warehouse:
    """Runs the jobs and the arrivals, and keeps the record of them.

    A job takes the set that has waited longest. But one that needs no turnaround first looks for a
    layer that its own outage pulls. Ties go by the plants' names, so their order does not matter.
    """

    def __init__(self, jobs: Iterable[Job], arrivals: Iterable[Arrival]) -> None:
        self.jobs = sorted(jobs, key=lambda job: (job.day, job.plant.name, job.work.slot))
        self.stays: list[Stay] = []  # by the day on which each begins
        self.levels: list[Level] = []  # by day
        self._env = env = simpy.Environment()
        self._shelves: dict[str, simpy.FilterStore] = defaultdict(lambda: simpy.FilterStore(env))
        self._regenerator = simpy.FilterStore(env)
        self._missing = Counter[str]()
        self._today: dict[str, Counter[str]] = {}  # by item: how many were added, and taken
        listed = Counter[tuple[int, str]]()
        for arrival in arrivals:
            listed[arrival.day, arrival.item] += arrival.sets
        for (day, item), sets in sorted((+listed).items()):
            env.process(self._receive(day, Stay(item, day, sets=sets)))
        for job in self.jobs:
            if job.leaves:
                env.process(self._receive(job.day, Stay(job.leaves, job.day, job)))
            if job.uses:
                env.process(self._supply(job))
        env.run()
        self.stays.sort(key=_first_day)

    def _receive(self, day: int, stay: Stay) -> Process:
        yield self._until(day)
        self._note(stay.item, added=stay.sets)
        self.stays.append(stay)
        yield self._shelves[stay.item].put(stay)

    def _supply(self, job: Job) -> Process:
        """Take the job's set, and keep it at the regenerator until its outage."""
        shelf, stay = self._shelves[job.uses], None
        yield self._until(job.take_day + _REUSE_ON_SITE)
        if job.take_day == job.day:
            stay = next((each for each in shelf.items if job.shares_outage(each.pulled_by)), None)
        if not stay:
            yield self._until(job.take_day + _TAKE)
            stay = next(iter(shelf.items), None)
        if not stay:
            self._missing[job.uses] += 1
            self.stays.append(stay := Stay(job.uses, None))
        elif stay.sets > 1:
            stay.sets -= 1
            self.stays.append(stay := replace(stay, sets=1))
        else:
            yield shelf.get(lambda each: each is stay)
        stay.taken_by = job
        self._note(job.uses, taken=1)
        yield self._regenerator.put(stay)
        yield self._until(job.day + _INSTALL)
        yield self._regenerator.get(lambda each: each is stay)
        self._note(job.uses)

    def _note(self, item: str, **sets: int) -> None:
        """Something happens to the item today, so it is counted at the end of the day."""
        if item not in self._today:
            self._today[item] = Counter()
            self._env.process(self._count(item, int(self._env.now)))
        self._today[item].update(sets)

    def _count(self, item: str, day: int) -> Process:
        yield self._until(day + _COUNT)
        moved = self._today.pop(item)
        sets = sum(stay.sets for stay in self._shelves[item].items) - self._missing[item]
        away = sum(stay.item == item for stay in self._regenerator.items)
        self.levels.append(Level(item, day, moved["added"], moved["taken"], sets, away))

    def _until(self, moment: float) -> simpy.Timeout:
        return self._env.timeout(moment - self._env.now)


def _first_day(stay: Stay) -> tuple[int, bool]:
    """Of the sets that come on one day, those that are used come first."""
    if stay.added_day is None and stay.taken_by:
        return stay.taken_by.take_day, False
    return stay.added_day or 0, not stay.taken_by
