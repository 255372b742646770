"""Candidate schedules of one plant, singly and in bulk."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Flags, Ints
from denox.model.calendar import Outage, Work


class LayerAction(NamedTuple):
    """One layer of a catalyst put into a slot in an outage, all by index."""

    outage: int
    slot: int
    catalyst: int
    change: bool


class Schedule(NamedTuple):
    setpoint: int
    work: tuple[LayerAction, ...]  # by outage, then slot
    # Only with pooled outages. `work` then counts along it, and on through the tail's outages.
    timeline: tuple[int, ...] = ()


def with_work(outages: Sequence[Outage], actions: Sequence[LayerAction]) -> tuple[Outage, ...]:
    """The outages, with these actions in place of the work that they list."""
    return tuple(
        outage._replace(work=tuple(Work(*each[1:]) for each in actions if each.outage == at))
        for at, outage in enumerate(outages)
    )


@dataclass(frozen=True)
class Batch:
    """Many schedules as arrays, with the layer actions of all of them end to end."""

    setpoints: Ints  # [schedules]
    owners: Ints  # [actions], like the arrays below: the schedule of each action, in rising order
    outages: Ints
    slots: Ints
    catalysts: Ints
    changes: Flags

    def __len__(self) -> int:
        return len(self.setpoints)

    @classmethod
    def of(cls, schedules: Sequence[Schedule]) -> "Batch":
        rows = [(at, *action) for at, schedule in enumerate(schedules) for action in schedule.work]
        owners, outages, slots, catalysts, changes = np.array(rows, np.int32).reshape(-1, 5).T
        setpoints = np.array([schedule.setpoint for schedule in schedules], np.int32)
        return cls(setpoints, owners, outages, slots, catalysts, changes.astype(bool))

    def work_of(self, schedule: int) -> list[LayerAction]:
        own = self.part(schedule, schedule + 1)
        columns = own.outages, own.slots, own.catalysts, own.changes
        return [*map(LayerAction, *(column.tolist() for column in columns))]

    def repeated(self, times: int) -> "Batch":
        owners = (self.owners + len(self) * np.arange(times)[:, None]).ravel()
        actions = np.tile(np.arange(len(self.owners)), times)
        work = (self.outages[actions], self.slots[actions], self.catalysts[actions])
        return Batch(np.tile(self.setpoints, times), owners, *work, self.changes[actions])

    def part(self, first: int, end: int) -> "Batch":
        actions = slice(
            *self.owners.searchsorted(np.array([first, end], self.owners.dtype)).tolist()
        )
        work = (self.outages[actions], self.slots[actions], self.catalysts[actions])
        owners = self.owners[actions] - first
        return Batch(self.setpoints[first:end], owners, *work, self.changes[actions])

    def parts(self, size: int) -> list["Batch"]:
        firsts = range(0, len(self), size)
        return [self] if len(firsts) == 1 else [self.part(at, at + size) for at in firsts]
