"""Each plant's Pareto front: its schedules that no other beats in both cost and tons removed.

This is the two-phase method for two objectives. A missing point would lie between two known ones:
cheaper than the right one, and removing more than the left. At any prices, its value is then below
that of their local nadir point, which has the right one's cost and the left one's tons. So a search
that lists all schedules below that value proves that nothing is missing between them.
"""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from denox.model.arrays import Floats
from denox.model.planning.dominance import undominated
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column, figures_of
from denox.rpc.deadline import Deadline
from denox.v1.fleet_pb2 import Fleet
from denox.v1.generator_pb2 import PlantSearch

Weights = tuple[float, float]  # the prices of a dollar and of a ton

_ENDS = ((1.0, 0.0), (0.0, 1.0))  # these find the cheapest point, and the one that removes most
# The prices are few and far apart, so that one search serves many nadir points and many plants.
_USD_PER_TON = 8.0 ** np.arange(-3, 14)
_SEARCH_LEVELS = (1, 2, 3)
_MAX_SCHEDULES = 2_000  # in one search's list


class PlantFront:
    def __init__(self) -> None:
        self.points: list[Column] = []  # by rising cost
        self._listed_below: dict[Weights, float] = {}  # no point below this value is missing

    @property
    def figures(self) -> Floats:
        """[points, 2]: cost, and the negative of tons removed."""
        return figures_of(self.points)[:, :2]

    def add(self, columns: list[Column], weights: Weights, listed_below: float) -> None:
        self.points += columns
        self.points = [self.points[at] for at in undominated(self.figures.T)]
        self._listed_below[weights] = max(self._listed_below.get(weights, -math.inf), listed_below)

    def searches_needed(self) -> dict[Weights, float]:
        """The prices and cutoffs of the searches that would prove the front complete."""
        figures = self.figures
        cutoffs = {end: float(_values(figures, end).min(initial=math.inf)) for end in _ENDS}
        cutoffs = {e: c for e, c in cutoffs.items() if self._listed_below.get(e, -math.inf) < c}
        nadirs = np.column_stack([figures[1:, 0], figures[:-1, 1]])
        for weights, below in self._listed_below.items():
            if weights not in _ENDS:
                nadirs = nadirs[_values(nadirs, weights) > below]
        for nadir in nadirs:
            weights = _tightest(nadir, figures)
            cutoffs[weights] = max(cutoffs.get(weights, -math.inf), float(_values(nadir, weights)))
        return cutoffs


class FrontSearch:
    """Searches for the fronts of all plants. The coupling limits play no part in them."""

    def __init__(self, fleet: Fleet, backends: Backends, deadline: Deadline) -> None:
        self._fleet, self._backends, self._deadline = fleet, backends, deadline
        self.fronts = [PlantFront() for _ in fleet.plants]
        self.rounds = 0

    def run(self) -> bool:
        """Returns whether every front is proven complete."""
        for level in _SEARCH_LEVELS:
            too_hard: set[tuple[int, Weights]] = set()
            while not self._deadline.expired and (needed := self._needed(too_hard)):
                weights = max(needed, key=lambda w: (w in _ENDS, len(needed[w])))
                too_hard |= {(p, weights) for p in self._search(weights, needed[weights], level)}
        return not self._needed(set())

    def _needed(self, too_hard: set[tuple[int, Weights]]) -> dict[Weights, dict[int, float]]:
        """For each set of prices, the cutoff of each plant that needs a search at them."""
        needed: dict[Weights, dict[int, float]] = defaultdict(dict)
        for plant, front in enumerate(self.fronts):
            for weights, cutoff in front.searches_needed().items():
                if (plant, weights) not in too_hard:
                    needed[weights][plant] = cutoff
        return needed

    def _search(self, weights: Weights, cutoffs: Mapping[int, float], level: int) -> list[int]:
        """Returns the plants whose search was incomplete."""
        self.rounds += 1
        searches = [
            PlantSearch(plant=plant, effort=level, ceiling=None if math.isinf(cutoff) else cutoff)
            for plant, cutoff in cutoffs.items()
        ]
        results = self._backends.search_columns(
            self._fleet,
            searches,
            np.array(weights),
            self._deadline,
            list_by=() if weights in _ENDS else (0, 1),
            max_schedules=1 if weights in _ENDS else _MAX_SCHEDULES,
            known=[self.fronts[plant].points for plant in cutoffs],
        )
        for (plant, cutoff), found in zip(cutoffs.items(), results, strict=True):
            self.fronts[plant].add(found.columns, weights, cutoff if found.complete else -math.inf)
        return [plant for plant, found in zip(cutoffs, results, strict=True) if not found.complete]


def _values(figures: Floats, weights: Weights) -> Floats:
    # This avoids a matrix product, whose rounding may depend on the arrays' shapes.
    return np.asarray(figures[..., 0] * weights[0] + figures[..., 1] * weights[1])


def _tightest(nadir: Floats, points: Floats) -> Weights:
    """The prices at which the nadir point is nearest the best point, so the list is shortest."""
    prices = np.array([np.ones_like(_USD_PER_TON), _USD_PER_TON])
    excess = ((nadir - points) @ prices).max(axis=0) / np.sqrt(_USD_PER_TON)
    return 1.0, float(_USD_PER_TON[excess.argmin()])
