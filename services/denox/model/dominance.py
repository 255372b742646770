"""Which candidates no other one matches or beats in every figure."""

import numpy as np

from denox.model.arrays import Floats, Ints


def undominated(figures: Floats, groups: Ints | None = None, rounds: int | None = None) -> Ints:
    """Indexes of the columns of `figures`, [figures, n], that none of their group is as low as.

    Of equal columns one is kept. With `rounds`, only that many columns of each group are held
    against the others, so some that are dominated may stay.
    """
    if groups is None:
        groups = np.zeros(figures.shape[1], np.intp)
    # In this order nothing is dominated by a later column, so a group's first is always kept.
    open_ = np.lexsort((*figures[::-1], groups))
    kept = [open_[:0]]
    while open_.size and (rounds is None or len(kept) <= rounds):
        group = groups[open_]
        first = np.concatenate([[True], group[1:] != group[:-1]])
        kept.append(open_[first])
        leader = kept[-1][np.cumsum(first) - 1]
        open_ = open_[(figures[1:, open_] < figures[1:, leader]).any(axis=0)]
    return np.concatenate([*kept, open_])
