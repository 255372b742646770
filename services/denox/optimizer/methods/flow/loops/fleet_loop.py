"""Runs all plants' rounds side by side. Each MILP holds one plant, even in a coupled fleet."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from denox.model import limits
from denox.model.arrays import Floats
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import NO_LINK_PRICES, ColumnPool, LinkPrices
from denox.optimizer.core.state import SolveState
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle
from denox.optimizer.methods.flow.formulation import networks_of
from denox.optimizer.methods.flow.loops.plant_loop import PlantLoop, SeparatorFactory
from denox.rpc.cores import usable_cores

_LEAST_TURN_SECONDS = 1.0


class FleetLoop:
    def __init__(
        self, factory: SeparatorFactory, state: SolveState, backends: Backends, pool: ColumnPool
    ) -> None:
        self.state, self.solver = state, backends.solver
        fleet, networks = state.problem.fleet, networks_of(state.problem.fleet, backends)
        oracles = (FeasibilityOracle(network, fleet, backends, pool) for network in networks)
        self.plants = [PlantLoop(oracle, factory) for oracle in oracles]
        # The budget is the horizon's, so it caps the objective only if there is no tail.
        settings = fleet.settings
        is_capped = settings.HasField("budget_usd") and not settings.lookahead_years
        self.most_usd = limits.most(settings.budget_usd) if is_capped else math.inf
        self.set_prices(state.problem.objective)

    @property
    def bound(self) -> float:
        """A lower bound on the value of any plan at the current prices."""
        bounds = [plant.bound for plant in self.plants]
        return math.inf if math.inf in bounds else sum(bounds)

    @property
    def stalled(self) -> bool:
        return any(plant.stalled for plant in self.plants)

    def set_prices(self, prices: Floats, links: LinkPrices = NO_LINK_PRICES) -> None:
        for plant, given in zip(self.plants, self.state.problem.fleet.plants, strict=True):
            plant.set_prices(prices, links.charges(given.module))

    def raise_bound(self, cost_usd: float) -> None:
        """A bound above the most that a plan may cost proves that there is no plan."""
        self.state.raise_bound(math.inf if cost_usd > self.most_usd else cost_usd)

    def offer_best(self) -> None:
        plan = [plant.best for plant in self.plants if plant.best]
        if len(plan) == len(self.plants):
            self.state.offer(plan)

    def sweeps(self, cutoff: Callable[[PlantLoop], float]) -> Iterator[None]:
        """Yield after each sweep over the plants that may have an unscored flow below their cutoff.

        Each such plant has one round in a sweep. Plants take turns, so that all of them have a
        bound when the time limit comes.
        """
        while not self.state.done:
            open_ = [p for p in self.plants if p.unscored_bound < cutoff(p) and not p.stalled]
            if not open_:
                return
            self._sweep(open_, cutoff)
            yield

    def _sweep(self, plants: list[PlantLoop], cutoff: Callable[[PlantLoop], float]) -> None:
        state, cores = self.state, usable_cores()
        turn_seconds = max(_LEAST_TURN_SECONDS, state.deadline.remaining * cores / len(plants))

        def take_turn(plant: PlantLoop) -> tuple[int, int]:
            rounds, cuts = plant.rounds, plant.cuts
            if not state.deadline.expired:
                plant.take_round(cutoff(plant), state.deadline.within(turn_seconds))
            return plant.rounds - rounds, plant.cuts - cuts

        with ThreadPoolExecutor(cores, "denox-flow") as threads:
            for rounds, cuts in threads.map(take_turn, plants):
                state.rounds += rounds
                state.cuts += cuts
