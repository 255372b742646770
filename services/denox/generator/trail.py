"""How each label came about."""

import numpy as np

from denox.generator.labels import Labels
from denox.model.arrays import Flags, Ints
from denox.model.schedules import Piece, Schedule


class _Tree:
    """Entries that each point to an earlier one. Entry 0 is the root."""

    def __init__(self, fields: int) -> None:
        self._blocks = [np.zeros((1 + fields, 1), np.int32)]
        self._size = 1

    def grow(self, parents: Ints, *fields: Ints | Flags | int) -> Ints:
        block = np.empty((1 + len(fields), len(parents)), np.int32)
        for row, values in zip(block, (parents, *fields), strict=True):
            row[:] = values
        self._blocks.append(block)
        self._size += len(parents)
        return np.arange(self._size - len(parents), self._size)

    def path_to(self, entry: int) -> list[list[int]]:
        if len(self._blocks) > 1:
            self._blocks = [np.concatenate(self._blocks, axis=1)]
        path = []
        while entry:
            entry, *fields = self._blocks[0][:, entry].tolist()
            path.append(fields)
        return path[::-1]


class Trail:
    def __init__(self, *, pooled: bool) -> None:
        self._pooled, self._work, self._timelines = pooled, _Tree(4), _Tree(1)

    def note_outage(self, labels: Labels, outage: int) -> None:
        """Labels that came the same way go on sharing a place."""
        if self._pooled:
            distinct, shared = np.unique(labels.timelines, return_inverse=True)
            labels.timelines[:] = self._timelines.grow(distinct, outage)[shared]

    def note_work(
        self, labels: Labels, outage: int, slots: Ints, catalysts: Ints, changes: Flags
    ) -> None:
        labels.steps[:] = self._work.grow(labels.steps, outage, slots, catalysts, changes)

    def schedule(self, labels: Labels, at: int, setpoint: int) -> Schedule:
        timeline = tuple(outage for (outage,) in self._timelines.path_to(labels.timelines[at]))
        work = tuple(
            Piece(timeline.index(outage) if self._pooled else outage, slot, catalyst, bool(change))
            for outage, slot, catalyst, change in self._work.path_to(labels.steps[at])
        )
        return Schedule(setpoint, work, timeline)
