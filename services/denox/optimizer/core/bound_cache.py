"""Carries the bounds that earlier searches proved over to new prices."""

from collections import deque

import numpy as np

from denox.model.arrays import Floats

_REMEMBERED = 97  # price vectors
_EXACT = 1e-13  # unit vectors that differ by less than this are the same


class BoundCache:
    """A plant's lowest value is a concave and positively homogeneous function of the prices.

    So at a positive combination of two earlier price vectors, it is at least the same combination
    of their two bounds. A plant whose best schedule was the same at both needs no search there.
    """

    def __init__(self, plants: int) -> None:
        self._plants = plants
        self._known: deque[tuple[Floats, Floats]] = deque(maxlen=_REMEMBERED)  # prices and bounds

    def add(self, prices: Floats, least: Floats) -> None:
        if prices.any() and np.isfinite(least).all():
            self._known.append((prices, least.copy()))

    def least_at(self, prices: Floats, sizes: Floats) -> Floats:
        """A lower bound for each plant. `sizes` are typical figures, to make prices comparable."""
        bound = np.full(self._plants, -np.inf)
        if not self._known or not (length := np.linalg.norm(prices * sizes)):
            return bound
        earlier = np.array([each for each, _ in self._known]) * sizes
        lengths = np.maximum(np.linalg.norm(earlier, axis=1), 1e-300)
        least = np.array([each for _, each in self._known]) * (length / lengths)[:, None]
        wanted, earlier = prices * sizes / length, earlier / lengths[:, None]
        # Split each earlier unit vector into parts along the wanted one and perpendicular to it.
        along = earlier @ wanted
        aside = earlier - np.outer(along, wanted)
        away = np.linalg.norm(aside, axis=1)
        if away.min() <= _EXACT:
            bound = least[away <= _EXACT].max(axis=0)
        # If two perpendicular parts point in opposite directions, they cancel in this combination.
        left_over = np.linalg.norm(
            aside[:, None] * away[:, None] + aside * away[:, None, None], axis=2
        )
        total = np.outer(along, away) + np.outer(away, along)
        apart = away > _EXACT
        pairs = np.argwhere(np.triu((left_over < _EXACT * total) & np.outer(apart, apart), 1))
        for one, other in pairs[np.argsort(away[pairs].sum(axis=1))[:4]]:
            mixed = (least[one] * away[other] + least[other] * away[one]) / total[one, other]
            bound = np.maximum(bound, mixed)
        return bound
