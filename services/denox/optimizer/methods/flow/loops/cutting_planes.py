"""What all cut methods share: when to solve which plant, and when the best plan is proven."""

import math
from functools import partial

import numpy as np

from denox.model.planning.dominance import undominated
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool, figures_of, moves_of, weights_of
from denox.optimizer.core.state import SolveState
from denox.optimizer.master.duals import Duals
from denox.optimizer.master.master import Master
from denox.optimizer.methods import Method
from denox.optimizer.methods.flow.loops.fleet_loop import FleetLoop
from denox.optimizer.methods.flow.loops.plant_loop import PlantLoop, SeparatorFactory

_TIE = 2e-8  # relative to a schedule's priced figures: a gain this small is not looked for
_FIRST_MARGIN = 1e-3  # of the Lagrangian bound


def cutting_plane_method(factory: SeparatorFactory) -> Method:
    return partial(_cut_until_proven, factory)


def _cut_until_proven(
    factory: SeparatorFactory, state: SolveState, backends: Backends, pool: ColumnPool
) -> None:
    """Plan each plant alone. Only if that breaks a limit that they share are they joined."""
    loop = FleetLoop(factory, state, backends, pool)
    loop.offer_best()
    for _ in loop.sweeps(lambda plant: plant.best_value * (1 - 0.9 * state.wanted_gap)):
        loop.offer_best()
        loop.raise_bound(loop.bound)
    if state.done or not all(plant.best for plant in loop.plants):
        return
    duals = _price_limits(loop)
    if not state.done:
        _close_gap(loop, duals)
    if not state.done:
        _solve_master(loop)


def _price_limits(loop: FleetLoop) -> Duals:
    """Generate columns with the flow models, until none improves at the master LP's duals."""
    state, problem = loop.state, loop.state.problem
    last = Duals.zero(problem)
    if problem.fleet.settings.min_fleet_removal_pct:
        # A model may not yet know how removal depends on the edges. The highest RP is a good guess.
        loop.set_prices(weights_of("avg_rp"))
        next(loop.sweeps(lambda plant: plant.best_value), None)
    while not state.done and (relaxation := _master(loop).solve_relaxation()):
        if relaxation.duals.with_objective:
            last = relaxation.duals
            if not state.plan:
                _solve_master(loop)
        if not _improve(loop, relaxation.duals):
            break
    return last


def _improve(loop: FleetLoop, duals: Duals) -> bool:
    """Whether some plant has a better schedule at these prices than those scored so far."""
    problem = loop.state.problem
    priced_rhs = duals.priced_rhs(problem)
    loop.set_prices(duals.prices(problem), duals.links(problem))
    sizes = {plant: plant.size for plant in loop.plants if plant.best}
    cutoffs = {plant: plant.best_value - _TIE * size for plant, size in sizes.items()}
    for _ in loop.sweeps(cutoffs.__getitem__):
        if duals.with_objective:
            loop.raise_bound(loop.bound - priced_rhs)
        elif loop.bound - priced_rhs > 1e-12 * sum(sizes.values()):
            loop.raise_bound(math.inf)
        if any(plant.best_value < cutoff for plant, cutoff in cutoffs.items()):
            return True
    return False


def _close_gap(loop: FleetLoop, duals: Duals) -> None:
    """Score every schedule whose value is within a margin of its plant's best. Solve the master.

    A plan with any other schedule exceeds the Lagrangian bound by at least that margin. The margin
    is widened until it covers the gap.
    """
    state = loop.state
    priced_rhs = duals.priced_rhs(state.problem)
    loop.set_prices(duals.prices(state.problem), duals.links(state.problem))
    state.cuts += sum(plant.cut_dominated(state.problem) for plant in loop.plants)
    margin = 0.0

    def cutoff(plant: PlantLoop) -> float:
        return plant.best_value + margin

    while not state.done and not loop.stalled:
        among_scored = _solve_master(loop)
        least = loop.bound - priced_rhs
        beyond = min(plant.unscored_bound - plant.bound for plant in loop.plants)
        loop.raise_bound(min(among_scored, least + beyond if math.isfinite(least) else least))
        base = sum(plant.best_value for plant in loop.plants) - priced_rhs
        gap = min(state.value - state.tolerance / 2, loop.most_usd * (1 + 1e-10)) - base
        if beyond == math.inf or 0 < margin >= gap:
            return
        margin = max(1e-9, min(gap, max(2 * margin, _FIRST_MARGIN * abs(base), beyond * 2, 1.0)))
        for _ in loop.sweeps(cutoff):
            loop.raise_bound(loop.bound - priced_rhs)


def _solve_master(loop: FleetLoop) -> float:
    """Offer the best plan of the scored schedules, and return a bound on all such plans."""
    loop.state.rounds += 1
    return _master(loop).solve_integer()


def _master(loop: FleetLoop) -> Master:
    problem = loop.state.problem
    weights, columns = np.vstack([problem.objective, problem.rows]), []
    for index, scored in enumerate(plant.columns for plant in loop.plants):
        use = problem.stock.rows_of(index).use(moves_of(scored), len(scored))
        kept = undominated(np.vstack([weights @ figures_of(scored).T, use.T]))
        columns.append([scored[at] for at in kept])
    return Master(columns, loop.state, loop.solver)
