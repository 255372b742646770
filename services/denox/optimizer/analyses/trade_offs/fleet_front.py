"""The fleet's Pareto front: the undominated sums of one point from each plant's front."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from denox.model import limits
from denox.model.arrays import Floats, Ints
from denox.optimizer.analyses.trade_offs.plant_fronts import PlantFront
from denox.optimizer.core.columns import Column
from denox.rpc.deadline import Deadline

SAME_TONS = 2e-11  # relative: twice the removal that a solve may give up for a cheaper plan
_SUMS_AT_ONCE = 1_000_000
_MAX_POINTS = 1_000_000


class FleetFront(NamedTuple):
    plants: Sequence[PlantFront]
    cost_usd: Floats  # [points], rising
    tons: Floats  # [points], rising
    # Back pointers, for each plant and each point of the sum up to and including that plant: the
    # plant's own point times the size of the sum before it, plus the point in that earlier sum.
    origins: Sequence[Ints]

    def most_tons(self, budget_usd: float) -> float:
        within = int(np.searchsorted(self.cost_usd, limits.most(budget_usd), "right"))
        return float(self.tons[within - 1]) if within else -math.inf

    def best_point(self, budget_usd: float) -> int | None:
        """The cheapest of the points that remove most within the budget."""
        tons = self.most_tons(budget_usd)
        return int(np.searchsorted(self.tons, tons * (1 - SAME_TONS))) if tons >= 0 else None

    def plan(self, point: int) -> list[Column]:
        chosen = []
        for plant in reversed(range(len(self.plants))):
            before = len(self.origins[plant - 1]) if plant else 1
            own, point = divmod(int(self.origins[plant][point]), before)
            chosen.append(self.plants[plant].points[own])
        return chosen[::-1]


def add_fronts(plants: Sequence[PlantFront], deadline: Deadline) -> FleetFront | None:
    """Returns None if a plant has no point, time runs out, or the sum has too many points."""
    totals, origins = np.zeros((2, 1)), []
    for plant in plants:
        if not plant.points or deadline.expired or totals.shape[1] > _MAX_POINTS:
            return None
        totals, origin = _with_plant(totals, plant.figures.T)
        origins.append(origin)
    return FleetFront(plants, totals[0], -totals[1], origins)


def _with_plant(totals: Floats, own: Floats) -> tuple[Floats, Ints]:
    """The undominated sums of two fronts, and their back pointers. Each front is [2, points]."""
    count = totals.shape[1]
    kept, origin = np.zeros((2, 0)), np.zeros(0, np.intp)
    at_once = max(1, _SUMS_AT_ONCE // count)
    for first in range(0, own.shape[1], at_once):
        sums = (own[:, first : first + at_once, None] + totals[:, None, :]).reshape(2, -1)
        kept = np.hstack([kept, sums])
        origin = np.concatenate([origin, first * count + np.arange(sums.shape[1])])
        order = kept[0].argsort(kind="stable")  # this is fast, because it only merges sorted runs
        tons = kept[1, order]
        order = order[np.concatenate([[True], tons[1:] < np.minimum.accumulate(tons)[:-1]])]
        kept, origin = kept[:, order], origin[order]
    return kept, origin
