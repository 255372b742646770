"""The obstacles that appear when some work is excluded from a fleet that has a plan."""

import copy
from collections.abc import Sequence
from contextlib import suppress

from denox.model.limits.relaxation import Holder
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.methods.pricing.subproblem import Subproblem
from denox.optimizer.what_if.limits import shared_limits
from denox.optimizer.what_if.obstacles import shared
from denox.optimizer.what_if.obstacles.fleet import CouplingObstacles
from denox.optimizer.what_if.obstacles.plant import limit_obstacles
from denox.optimizer.what_if.plant_queries import run_together
from denox.optimizer.what_if.solves import UndecidedError, VariantSolver
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet


def own_obstacles(infeasible: Sequence[Subproblem], solver: VariantSolver) -> list[list[Obstacle]]:
    """The obstacles of each plant that has no schedule even alone. Empty where time ran out."""
    earlier: dict[int, list[Obstacle]] = {}
    coroutines = []
    for number, subproblem in enumerate(infeasible):
        with suppress(UndecidedError):
            fleet, at, obstacles = subproblem.fleet, subproblem.plant, []
            if shared_limits(fleet, Holder.CATALYST) or shared_limits(fleet, Holder.PERIOD):
                fleet, own = copy.deepcopy(fleet), solver._replace(decisions=subproblem.decisions)
                obstacles = shared.shared_obstacles(fleet, [at], own)
            plant, earlier[number] = copy.deepcopy(fleet.plants[at]), obstacles
            coroutines.append((subproblem._replace(fleet=fleet), limit_obstacles(fleet, plant)))
    found: list[list[Obstacle]] = [[] for _ in infeasible]
    for number, later in zip(earlier, run_together(coroutines, solver), strict=True):
        found[number] = [] if later is None else _unadvised(earlier[number] + later)
    return found


def joint_obstacles(fleet: Fleet, solver: VariantSolver, pool: ColumnPool) -> list[Obstacle]:
    """The obstacles of a fleet in which every plant has a schedule alone. Empty if time ran out."""
    with suppress(UndecidedError):
        if lead_times := shared.sufficient_lead_times(fleet, solver):
            return _unadvised(lead_times)
        if shared.compete_for_outages(fleet, solver):
            fleet = copy.deepcopy(fleet)
            floors = shared.shared_obstacles(fleet, (), solver)
            return _unadvised([*floors, *shared.pool_obstacles(fleet, solver)])
        return _unadvised([*CouplingObstacles(fleet, solver, pool)])
    return []


def _unadvised(obstacles: list[Obstacle]) -> list[Obstacle]:
    """The excluded work is the remedy, so no message advises relaxing a limit in its place."""
    for obstacle in obstacles:
        obstacle.message = obstacle.shortfall
    return obstacles
