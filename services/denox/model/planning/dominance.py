"""Pareto dominance: a candidate is dominated if another is as low in every figure."""

import numpy as np

from denox.model.arrays import Floats, Ints


def undominated(figures: Floats) -> Ints:
    """The indexes of the undominated columns of `figures`, [figures, n].

    Of equal columns one is kept.
    """
    # In this order nothing is dominated by a later column, so the first is always kept.
    open_, kept = np.lexsort(figures[::-1]), []
    while open_.size:
        kept.append(open_[0])
        open_ = open_[(figures[1:, open_] < figures[1:, open_[:1]]).any(axis=0)]
    return np.array(kept, np.intp)
