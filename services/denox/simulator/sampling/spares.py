"""The sets of one item that no work has a claim on, in each of many scenarios."""

import numpy as np

from denox.model.arrays import Flags, Floats


class Spares:
    """A set is the day from which it is in the warehouse. Infinity stands for no set."""

    def __init__(self, samples: int) -> None:
        self._days = np.full((1, samples), np.inf)  # each sample fills its column from the top
        self._counts = np.zeros(samples, np.intp)

    def add(self, days: Floats) -> None:
        if not len(samples := np.flatnonzero(days < np.inf)):
            return
        rows = self._counts[samples]
        if rows.max() == len(self._days):
            self._days = np.vstack([self._days, np.full_like(self._days, np.inf)])
        self._days[rows, samples] = days[samples]
        self._counts[samples] += 1

    def exchange(self, days: Floats, wanted: Flags) -> Floats:
        """Where wanted, give these sets for the first spares to come, if those come sooner."""
        samples, days = np.flatnonzero(wanted), days.copy()
        rows = self._days[:, samples].argmin(axis=0)
        spare, own = self._days[rows, samples], days[samples]
        days[samples], self._days[rows, samples] = np.minimum(own, spare), np.maximum(own, spare)
        return days
