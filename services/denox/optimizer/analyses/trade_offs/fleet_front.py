"""The plants' staircases added up: every plan of theirs that no other beats in cost and tons."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from denox.model import limits
from denox.model.arrays import Floats, Ints
from denox.model.schedules import Schedule
from denox.optimizer.analyses.trade_offs.plant_fronts import Staircase
from denox.rpc.deadline import Deadline

SAME_TONS = 2e-11  # relative: twice what a solve's search for a cheaper plan may give up
_SUMS_AT_ONCE = 1_000_000
_MOST_STEPS = 1_000_000


@dataclass(frozen=True)
class FleetStaircase:
    plants: Sequence[Staircase]
    cost_usd: Floats  # [steps], rising
    tons: Floats  # [steps], rising
    # For each plant and each step of the sum up to it: the plant's step times the number of steps
    # before the plant was added, plus the step among those.
    origins: Sequence[Ints]

    def most_tons(self, budget_usd: float) -> float:
        within = int(np.searchsorted(self.cost_usd, limits.most(budget_usd), "right"))
        return float(self.tons[within - 1]) if within else -math.inf

    def best_step(self, budget_usd: float) -> int | None:
        """The cheapest of those that remove most."""
        tons = self.most_tons(budget_usd)
        return int(np.searchsorted(self.tons, tons * (1 - SAME_TONS))) if tons >= 0 else None

    def schedules(self, step: int) -> list[Schedule]:
        chosen = []
        for plant in reversed(range(len(self.plants))):
            before = len(self.origins[plant - 1]) if plant else 1
            own, step = divmod(int(self.origins[plant][step]), before)
            chosen.append(self.plants[plant].steps[own].schedule)
        return chosen[::-1]


def add_up(plants: Sequence[Staircase], deadline: Deadline) -> FleetStaircase | None:
    """None if a plant has no step, or the sum outgrows its time or its room."""
    totals, origins = np.zeros((2, 1)), []
    for plant in plants:
        if not plant.steps or deadline.expired or totals.shape[1] > _MOST_STEPS:
            return None
        totals, origin = _with_plant(totals, plant.figures.T)
        origins.append(origin)
    return FleetStaircase(plants, totals[0], -totals[1], origins)


def _with_plant(totals: Floats, own: Floats) -> tuple[Floats, Ints]:
    """Both are [2, steps]: cost, and tons with their sign."""
    count = totals.shape[1]
    kept, origin = np.zeros((2, 0)), np.zeros(0, np.intp)
    at_once = max(1, _SUMS_AT_ONCE // count)
    for first in range(0, own.shape[1], at_once):
        sums = (own[:, first : first + at_once, None] + totals[:, None, :]).reshape(2, -1)
        kept = np.hstack([kept, sums])
        origin = np.concatenate([origin, first * count + np.arange(sums.shape[1])])
        order = kept[0].argsort(kind="stable")  # which only has to merge runs that are sorted
        tons = kept[1, order]
        order = order[np.concatenate([[True], tons[1:] < np.minimum.accumulate(tons)[:-1]])]
        kept, origin = kept[:, order], origin[order]
    return kept, origin
