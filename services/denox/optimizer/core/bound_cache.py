"""What earlier searches proved, carried over to new prices."""

import numpy as np

from denox.model.arrays import Floats

_REMEMBERED = 96
_EXACT = 1e-13


class BoundCache:
    """A plant's least value is concave in the prices, and scales with them.

    So at a mix of two earlier prices it is at least the same mix of the two least values. A plant
    whose best schedule was the same at both needs no search in between.
    """

    def __init__(self, plants: int) -> None:
        self._plants = plants
        self._prices: list[Floats] = []
        self._least: list[Floats] = []

    def add(self, prices: Floats, least: Floats) -> None:
        if prices.any() and np.isfinite(least).all():
            self._prices = [*self._prices[-_REMEMBERED:], prices]
            self._least = [*self._least[-_REMEMBERED:], least.copy()]

    def least_at(self, prices: Floats, sizes: Floats) -> Floats:
        """A bound for each plant. `sizes` are typical figures, which make prices comparable."""
        bound = np.full(self._plants, -np.inf)
        if not self._prices or not (length := np.linalg.norm(prices * sizes)):
            return bound
        earlier = np.array(self._prices) * sizes
        lengths = np.maximum(np.linalg.norm(earlier, axis=1), 1e-300)
        least = np.array(self._least) * (length / lengths)[:, None]
        wanted, earlier = prices * sizes / length, earlier / lengths[:, None]
        along = earlier @ wanted
        aside = earlier - np.outer(along, wanted)
        away = np.linalg.norm(aside, axis=1)
        if away.min() <= _EXACT:
            bound = least[away <= _EXACT].max(axis=0)
        # Mixed in this ratio, two prices on opposite sides of the wanted ones cancel out.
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
