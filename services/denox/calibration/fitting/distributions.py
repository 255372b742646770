"""The posterior distribution that the intervals of decay and K0 come from."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from denox.model.arrays import Floats

CONFIDENCE = 0.95
TAIL = (1 - CONFIDENCE) / 2

_BISECTION_STEPS = 9


class NormalMixture(NamedTuple):
    """A weighted sum of normal distributions. Each attribute has an entry for each of them."""

    weights: Floats
    means: Floats
    deviations: Floats

    def cdf(self, values: Floats) -> Floats:
        return np.asarray(ndtr((values[:, None] - self.means) / self.deviations) @ self.weights)

    @property
    def mean(self) -> float:
        return float(self.means @ self.weights)

    @property
    def probability_above_zero(self) -> float:
        return 1 - float(self.cdf(np.zeros(1))[0])

    def quantiles(self, *probabilities: float) -> Floats:
        """Invert the CDF by bisection, and interpolate linearly in the last interval.

        The search runs on a sinh scale, which is fine near the heaviest component and coarse far
        out in the tails.
        """
        heaviest, wanted = self.weights.argmax(), np.array(probabilities)
        middle, unit = self.means[heaviest], self.deviations[heaviest]
        step = 2 * math.asinh((abs(self.means - middle) + 6 * self.deviations).max() / unit)

        def value(position: Floats) -> Floats:
            return np.asarray(middle + unit * np.sinh(position))

        low = np.full(len(wanted), -step / 2)
        for _ in range(_BISECTION_STEPS):
            step /= 2
            low += step * (self.cdf(value(low + step)) < wanted)
        below, above = self.cdf(value(low)), self.cdf(value(low + step))
        return value(low + step * ((wanted - below) / (above - below + 1e-300)).clip(0, 1))
