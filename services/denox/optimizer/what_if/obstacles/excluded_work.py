"""The obstacles that appear when some work is excluded from a fleet that has a plan."""

import copy
from collections.abc import Sequence
from contextlib import suppress

from denox.api.convert.fleets import with_plants
from denox.api.convert.stock import has_stock
from denox.model.limits.relaxation import Holder
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.methods.pricing.subproblem import Subproblem
from denox.optimizer.what_if.changes import unlocking, with_changes
from denox.optimizer.what_if.limits import shared_limits, uncoupled, without
from denox.optimizer.what_if.obstacles import shared
from denox.optimizer.what_if.obstacles.fleet import CouplingObstacles
from denox.optimizer.what_if.obstacles.plant import limit_obstacles, lock_obstacles
from denox.optimizer.what_if.obstacles.shortages import added_sets, shortages, stock_obstacles
from denox.optimizer.what_if.plant_queries import PlantQuery, Queries, run_together
from denox.optimizer.what_if.solves import UndecidedError, VariantSolver
from denox.optimizer.what_if.stock import restore_stock, with_ample_stock
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet


def own_obstacles(infeasible: Sequence[Subproblem], solver: VariantSolver) -> list[list[Obstacle]]:
    """The obstacles of each plant that has no schedule even alone. Empty where time ran out.

    The subproblems are of one fleet.
    """
    if not infeasible:
        return []
    earlier: dict[int, list[Obstacle]] = {}
    coroutines, ample = [], with_ample_stock(given := infeasible[0].fleet)
    common = shared_limits(given, Holder.CATALYST) + shared_limits(given, Holder.PERIOD)
    # Locked work may change a layer that only the excluded work would have added.
    bare = without(ample, common)
    locks = [
        (each._replace(fleet=bare), lock_obstacles(bare, copy.deepcopy(bare.plants[each.plant])))
        for each in infeasible
    ]
    for number, locked in enumerate(run_together(locks, solver)):
        if locked is None:
            continue
        with suppress(UndecidedError):
            subproblem, obstacles = infeasible[number], []
            fleet, at = (
                with_changes(ample, unlocking(locked)) if locked else ample,
                subproblem.plant,
            )
            if common:
                relaxed, own = copy.deepcopy(fleet), solver._replace(decisions=subproblem.decisions)
                if obstacles := shared.shared_obstacles(relaxed, [at], own):
                    fleet = relaxed
            earlier[number] = locked + obstacles
            coroutines.append((subproblem._replace(fleet=fleet), _of_plant(fleet, at, given)))
    found: list[list[Obstacle]] = [[] for _ in infeasible]
    for number, later in zip(earlier, run_together(coroutines, solver), strict=True):
        found[number] = [] if later is None else _unadvised(earlier[number] + later)
    return found


def joint_obstacles(fleet: Fleet, solver: VariantSolver, pool: ColumnPool) -> list[Obstacle]:
    """The obstacles of a fleet in which every plant has a schedule alone. Empty if time ran out."""
    with suppress(UndecidedError):
        relaxed = with_ample_stock(fleet)
        if lead_times := shared.sufficient_lead_times(relaxed, (), solver):
            restore_stock(relaxed, fleet)
            return _unadvised([*lead_times, *stock_obstacles(relaxed, solver)])
        if shared.compete_for_outages(relaxed, solver):
            floors = shared.shared_obstacles(relaxed, (), solver)
            return _unadvised([*floors, *shared.pool_obstacles(relaxed, solver)])
        if short := [*stock_obstacles(uncoupled(fleet), solver)]:
            fleet, pool = with_changes(fleet, added_sets(short)), ColumnPool(len(fleet.plants))
        return _unadvised([*short, *CouplingObstacles(fleet, solver, pool)])
    return []


def _of_plant(ample: Fleet, at: int, given: Fleet) -> Queries[list[Obstacle]]:
    """The obstacles in the plant's limits, and then in a warehouse of its own."""
    obstacles = yield from limit_obstacles(ample, plant := copy.deepcopy(ample.plants[at]))
    if given.plants[at].module or not has_stock(given):
        return obstacles
    restore_stock(alone := with_plants(ample, [plant]), with_plants(given, [given.plants[at]]))
    search = shortages(alone)
    try:
        variant = next(search)
        while True:
            variant = search.send(bool((yield PlantQuery(variant.plants[0]))))
    except StopIteration as end:
        return [*obstacles, *end.value]


def _unadvised(obstacles: list[Obstacle]) -> list[Obstacle]:
    """The excluded work is the remedy, so no message advises relaxing a limit in its place."""
    for obstacle in obstacles:
        obstacle.message = obstacle.shortfall
    return obstacles
