"""Each plant's own frontier: its schedules that no other beats in both cost and tons.

By rising cost the known ones form a staircase. One that is missing would lie in a notch: cheaper
than a step, and cleaner than the step before. At any prices its value is below that of the notch's
corner, so a search that lists all schedules below that value closes the notch.
"""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from denox.api.convert.batches import read_schedules
from denox.model.arrays import Floats
from denox.model.dominance import undominated
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column, figures_of
from denox.rpc.deadline import Deadline
from denox.v1 import generator_pb2
from denox.v1.fleet_pb2 import Fleet
from denox.v1.generator_pb2 import PlantSearch, Prices, SearchRequest

Weights = tuple[float, float]  # the prices of a dollar and of a ton

_ENDS = ((1.0, 0.0), (0.0, 1.0))
# Few and far apart, so that one search serves many notches and many plants.
_USD_PER_TON = 8.0 ** np.arange(-3, 14)
_EFFORTS = (1, 2, 3)
_LONGEST_LIST = 2_000


class Staircase:
    def __init__(self) -> None:
        self.steps: list[Column] = []
        self._listed_below: dict[Weights, float] = {}

    @property
    def figures(self) -> Floats:
        """[steps, 2]: cost, and tons with their sign."""
        return figures_of(self.steps)[:, :2]

    def add(self, columns: list[Column], weights: Weights, listed_below: float) -> None:
        self.steps += columns
        self.steps = [self.steps[at] for at in undominated(self.figures.T)]
        self._listed_below[weights] = max(self._listed_below.get(weights, -math.inf), listed_below)

    def open_ceilings(self) -> dict[Weights, float]:
        """The searches that would prove the staircase whole. None are left once it is."""
        figures = self.figures
        ceilings = {end: float(_values(figures, end).min(initial=math.inf)) for end in _ENDS}
        ceilings = {e: c for e, c in ceilings.items() if self._listed_below.get(e, -math.inf) < c}
        corners = np.column_stack([figures[1:, 0], figures[:-1, 1]])
        for weights, below in self._listed_below.items():
            if weights not in _ENDS:
                corners = corners[_values(corners, weights) > below]
        for corner in corners:
            weights = _tightest(corner, figures)
            ceiling = float(_values(corner, weights))
            ceilings[weights] = max(ceilings.get(weights, -math.inf), ceiling)
        return ceilings


class Survey:
    """Searches for all plants' staircases, which fleet-wide limits play no part in."""

    def __init__(self, fleet: Fleet, backends: Backends, deadline: Deadline) -> None:
        self._fleet, self._backends, self._deadline = fleet, backends, deadline
        self.staircases = [Staircase() for _ in fleet.plants]
        self.rounds = 0

    def run(self) -> bool:
        """Returns whether every staircase is proven whole."""
        for effort in _EFFORTS:
            too_hard: set[tuple[int, Weights]] = set()
            while not self._deadline.expired and (wanted := self._wanted(too_hard)):
                weights = max(wanted, key=lambda w: (w in _ENDS, len(wanted[w])))
                too_hard |= {(p, weights) for p in self._search(weights, wanted[weights], effort)}
        return not self._wanted(set())

    def _wanted(self, too_hard: set[tuple[int, Weights]]) -> dict[Weights, dict[int, float]]:
        wanted: dict[Weights, dict[int, float]] = defaultdict(dict)
        for plant, staircase in enumerate(self.staircases):
            for weights, ceiling in staircase.open_ceilings().items():
                if (plant, weights) not in too_hard:
                    wanted[weights][plant] = ceiling
        return wanted

    def _search(self, weights: Weights, ceilings: Mapping[int, float], effort: int) -> list[int]:
        """Returns the plants for which it fell short."""
        self.rounds += 1
        searches = [
            PlantSearch(plant=plant, effort=effort, ceiling=None if math.isinf(top) else top)
            for plant, top in ceilings.items()
        ]
        answers = self._backends.search(self._fleet, searches, _asked(weights), self._deadline)
        results = dict(zip(ceilings, answers, strict=True))
        found = {plant: read_schedules(result.schedules) for plant, result in results.items()}
        short = []
        for plant, columns in self._backends.feasible_columns(self._fleet, found).items():
            # A schedule that the simulator turns down may have stood for others.
            whole = results[plant].complete and len(columns) == len(found[plant])
            self.staircases[plant].add(columns, weights, ceilings[plant] if whole else -math.inf)
            short += [] if whole else [plant]
        return short


def _asked(weights: Weights) -> SearchRequest:
    prices = Prices(cost_usd=weights[0], nox_removed_tons=weights[1])
    if weights in _ENDS:
        return SearchRequest(prices=prices, max_schedules=1)
    list_by = [generator_pb2.FIGURE_COST_USD, generator_pb2.FIGURE_NOX_REMOVED_TONS]
    return SearchRequest(prices=prices, list_by=list_by, max_schedules=_LONGEST_LIST)


def _values(figures: Floats, weights: Weights) -> Floats:
    # Not a matrix product, whose rounding may depend on the shape.
    return np.asarray(figures[..., 0] * weights[0] + figures[..., 1] * weights[1])


def _tightest(corner: Floats, steps: Floats) -> Weights:
    """The prices at which the corner lies nearest the best step, so that least must be listed."""
    ladder = np.array([np.ones_like(_USD_PER_TON), _USD_PER_TON])
    excess = ((corner - steps) @ ladder).max(axis=0) / np.sqrt(_USD_PER_TON)
    return 1.0, float(_USD_PER_TON[excess.argmin()])
