"""The distributions that the intervals come from: sums of normals, and Student's t."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from denox.model.arrays import Floats

CONFIDENCE = 0.95
TAIL = (1 - CONFIDENCE) / 2

# numpy has no erf. Interpolating in this table of the normal distribution is right to 1e-6.
_LAST_SCORE, _STEPS_PER_SCORE = 8, 250
_SCORES = np.linspace(-_LAST_SCORE, _LAST_SCORE, 2 * _LAST_SCORE * _STEPS_PER_SCORE + 1)
_SHARES = np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in _SCORES.tolist()])
_RISES = np.diff(_SHARES, append=1.0)

_HALVINGS = 9


class NormalMixture(NamedTuple):
    """A weighted sum of normal distributions."""

    weights: Floats
    means: Floats
    deviations: Floats

    def below(self, values: Floats) -> Floats:
        scores = (values[:, None] - self.means) / self.deviations
        return np.asarray(_normal_below(scores) @ self.weights)

    @property
    def share_above_zero(self) -> float:
        return 1 - float(self.below(np.zeros(1))[0])

    def quantiles(self, *shares: float) -> Floats:
        # The search is fine about the heaviest part, and coarse far out in the tails.
        heaviest = self.weights.argmax()
        middle, unit = self.means[heaviest], self.deviations[heaviest]
        reach = math.asinh((abs(self.means - middle) + 6 * self.deviations).max() / unit)
        found = _inverse(lambda at: self.below(middle + unit * np.sinh(at)), shares, reach)
        return np.asarray(middle + unit * np.sinh(found))


def student_beyond(score: float, freedom: int) -> float:
    """The chance that Student's t lies further from 0. For whole degrees its series is finite."""
    angle, odd = math.atan(score / math.sqrt(freedom)), freedom % 2
    sin, cos = math.sin(angle), math.cos(angle)
    steps = np.arange(2 + odd, freedom, 2)
    series = 1 + float(np.cumprod((steps - 1) / steps * cos**2).sum())
    if not odd:
        return 1 - sin * series
    return 1 - 2 / math.pi * (angle + (sin * cos * series if freedom > 1 else 0.0))


def student_reach(freedom: int) -> float:
    """Half the interval's width, in standard errors."""

    def within(logs: Floats) -> Floats:
        return np.array([1 - student_beyond(math.exp(logs[0]), freedom)])

    return math.exp(_inverse(within, [CONFIDENCE], 3.0)[0])


def _normal_below(scores: Floats) -> Floats:
    places = (scores.clip(-_LAST_SCORE, _LAST_SCORE) + _LAST_SCORE) * _STEPS_PER_SCORE
    steps = places.astype(int)
    return np.asarray(_SHARES[steps] + (places - steps) * _RISES[steps])


def _inverse(rising: Callable[[Floats], Floats], shares: Sequence[float], reach: float) -> Floats:
    """Where, within `reach` of 0, it has each share: by halving, and at last by a straight line."""
    wanted, low, step = np.array(shares), np.full(len(shares), -reach), 2 * reach
    for _ in range(_HALVINGS):
        step /= 2
        low += step * (rising(low + step) < wanted)
    below, above = rising(low), rising(low + step)
    return np.asarray(low + step * ((wanted - below) / (above - below + 1e-300)).clip(0, 1))
