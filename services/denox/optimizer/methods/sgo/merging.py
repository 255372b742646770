"""Merges new candidates into a Pareto front. With stock a front has thousands of members."""

import numpy as np

from denox.model.arrays import Floats, Ints
from denox.model.planning.dominance import undominated

_RIVALS_AT_ONCE = 1024
_WORD_BITS = 64


def merged(front: Floats, new: Floats) -> tuple[Ints, Ints]:
    """The rising indexes of those of each that are on the joint front. Both are [figures, n]."""
    entering = _unbeaten(new, front)
    entering = np.sort(entering[undominated(new[:, entering])])
    return _unbeaten(front, new[:, entering]), entering


def _unbeaten(candidates: Floats, rivals: Floats) -> Ints:
    """The indexes of the candidates for which no rival is as low in every figure."""
    left = np.arange(candidates.shape[1])
    for first in range(0, rivals.shape[1], _RIVALS_AT_ONCE):
        some = rivals[:, first : first + _RIVALS_AT_ONCE]
        beating = _as_low(candidates[0, left], some[0])
        for own, theirs in zip(candidates[1:], some[1:], strict=True):
            beating &= _as_low(own[left], theirs)
        left = left[~beating.any(axis=1)]
    return left


def _as_low(values: Floats, rivals: Floats) -> Ints:
    """For each value, the set of the rivals that are at most that, as [values, words of bits]."""
    order = rivals.argsort()
    word, bit = np.divmod(order, _WORD_BITS)
    lowest = np.zeros((1 + len(order), 1 + word.max()), np.int64)  # row k has the k lowest
    lowest[1 + np.arange(len(order)), word] = 1 << bit
    np.bitwise_or.accumulate(lowest, out=lowest)
    return lowest.take(rivals[order].searchsorted(values, "right"), axis=0)
