"""Partial schedules, as arrays with a column for each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from denox.generator.space import Space
from denox.generator.valuation import TOTALS
from denox.model import decay
from denox.model.arrays import Flags, Floats, Ints

_MIXERS = np.array([pow(6364136223846793005, n, 2**64) for n in range(1, 64)], np.uint64)


class Labels(NamedTuple):
    # Rows: each slot's origin, each slot's age in running days (for what it started with, since
    # the horizon's start), the running days so far, and two places in the Trail: that of the
    # timeline so far, and that of the last piece of work.
    state: Ints
    totals: Floats

    @classmethod
    def start(cls, slots: int) -> "Labels":
        return cls(np.zeros((2 * slots + 3, 1), np.intp), np.zeros((TOTALS, 1)))

    @classmethod
    def join(cls, parts: Sequence["Labels"]) -> "Labels":
        if len(parts) == 1:
            return parts[0]
        state = np.concatenate([part.state for part in parts], axis=1)
        return cls(state, np.concatenate([part.totals for part in parts], axis=1))

    @property
    def size(self) -> int:
        return int(self.state.shape[1])

    @property
    def origins(self) -> Ints:
        return self.state[: self._slots]

    @property
    def age_days(self) -> Ints:
        return self.state[self._slots : -3]

    @property
    def _slots(self) -> int:
        return len(self.state) // 2 - 1

    @property
    def timelines(self) -> Ints:
        return np.asarray(self.state[-2])

    @property
    def steps(self) -> Ints:
        return np.asarray(self.state[-1])

    def take(self, chosen: Ints) -> "Labels":
        return Labels(self.state.take(chosen, axis=1), self.totals.take(chosen, axis=1))

    def grow_older(self, days: Ints) -> None:
        self.state[self._slots : -2] += days

    def filled(self, space: Space) -> Flags:
        return np.asarray((self.origins > 0) | space.plant.slots.filled[:, None])

    def age_hours(self, space: Space) -> Floats:
        before = (self.origins == 0) * space.plant.slots.age_hours[:, None]
        return np.asarray(self.age_days * space.plant.hours_per_day + before)

    def layers(self, space: Space) -> tuple[Floats, Floats]:
        """Each slot's RP and rate of decay."""
        flat = self.origins + space.slot_column * space.rp.shape[1]
        rate = space.rate.take(flat)
        hours = np.asarray(self.age_days * space.plant.hours_per_day)
        return decay.aged(space.rp.take(flat), rate, hours), rate

    def same_future(self, space: Space, *, same_timeline: bool) -> Ints:
        """Group numbers: labels share one only if their reactors and clocks are alike."""
        key = self.state[: -1 if same_timeline else -2].copy()
        key[: len(self.origins)] = space.kind_of[self.origins]
        # The hash only brings equal columns together; the comparison decides.
        order = np.argsort((key.astype(np.uint64) * _MIXERS[: len(key), None]).sum(axis=0))
        key = key.take(order, axis=1)
        groups = np.zeros(self.size, np.intp)
        groups[order[1:]] = np.cumsum((key[:, 1:] != key[:, :-1]).any(axis=0))
        return groups
