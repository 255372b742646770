"""All plants' rounds, side by side. Each MILP holds one plant, whatever ties them."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from denox.model import limits
from denox.model.arrays import Floats
from denox.optimizer.backends.backends import Services
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.state import Progress
from denox.optimizer.methods.flow.network import networks_of
from denox.optimizer.methods.flow.plant_loop import Cutter, PlantLoop
from denox.rpc.cores import usable_cores

_LEAST_TURN_SECONDS = 1.0


class FleetLoop:
    def __init__(
        self, cutter: Cutter, progress: Progress, services: Services, pool: ColumnPool
    ) -> None:
        self.progress, self.solver = progress, services.solver
        fleet = progress.problem.fleet
        self.plants = [
            PlantLoop(network, index, cutter, fleet, services, pool)
            for index, network in enumerate(networks_of(fleet, services))
        ]
        budgeted = fleet.settings.HasField("budget_usd")
        self.budget_usd = limits.most(fleet.settings.budget_usd) if budgeted else math.inf
        self.set_prices(progress.problem.objective)

    @property
    def bound(self) -> float:
        """On the value of any plan at the prices."""
        bounds = [plant.bound for plant in self.plants]
        return math.inf if math.inf in bounds else sum(bounds)

    @property
    def stalled(self) -> bool:
        return any(plant.stalled for plant in self.plants)

    def set_prices(self, prices: Floats) -> None:
        for plant in self.plants:
            plant.set_prices(prices)

    def raise_bound(self, cost_usd: float) -> None:
        self.progress.raise_bound(math.inf if cost_usd > self.budget_usd else cost_usd)

    def offer_best(self) -> None:
        plan = [plant.best for plant in self.plants if plant.best]
        if len(plan) == len(self.plants):
            self.progress.offer(plan)

    def sweeps(self, ceiling: Callable[[PlantLoop], float]) -> Iterator[None]:
        """In each, every plant that may have an unscored schedule below its ceiling has a round.

        Plants take turns, so that a time limit finds a bound for all of them.
        """
        while not self.progress.done:
            open_ = [p for p in self.plants if p.unscored_bound < ceiling(p) and not p.stalled]
            if not open_:
                return
            self._sweep(open_, ceiling)
            yield

    def _sweep(self, plants: list[PlantLoop], ceiling: Callable[[PlantLoop], float]) -> None:
        progress, cores = self.progress, usable_cores()
        turn_seconds = max(_LEAST_TURN_SECONDS, progress.deadline.remaining * cores / len(plants))

        def take_turn(plant: PlantLoop) -> tuple[int, int]:
            rounds, cuts = plant.rounds, plant.cuts
            if not progress.deadline.expired:
                plant.take_round(ceiling(plant), progress.deadline.within(turn_seconds))
            return plant.rounds - rounds, plant.cuts - cuts

        with ThreadPoolExecutor(cores, "denox-flow") as threads:
            for rounds, cuts in threads.map(take_turn, plants):
                progress.rounds += rounds
                progress.cuts += cuts
