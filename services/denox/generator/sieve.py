"""Discards labels, and remembers how good a discarded one could have been."""

import math

import numpy as np

from denox.model.arrays import Floats, Ints


class Sieve:
    def __init__(self, ceiling: float, width: int) -> None:
        self.ceiling, self.width = ceiling, width
        self.least_discarded = math.inf

    def keep(self, bounds: Floats, width: int | None = None) -> Ints:
        """Indexes of the lowest bounds under the ceiling, as many as the width allows."""
        width = width or self.width
        if np.isnan(bounds.min(initial=0.0)):
            raise ArithmeticError("a bound is not a number, so no proof could rest on it")
        under = bounds < self.ceiling
        kept = np.flatnonzero(under)
        if len(kept) > width:
            order = np.argpartition(bounds[kept], width)
            self.discard(float(bounds[kept[order[width]]]))
            return kept[order[:width]]
        if len(kept) < len(bounds) and self.least_discarded > self.ceiling:
            self.discard(float(np.where(under, np.inf, bounds).min()))
        return kept

    def discard(self, bound: float) -> None:
        self.least_discarded = min(self.least_discarded, bound)
