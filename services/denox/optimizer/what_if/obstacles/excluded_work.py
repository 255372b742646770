"""Which limits break when some work is barred from a fleet that has a plan."""

import copy
from collections.abc import Sequence
from contextlib import suppress

from denox.api.convert.pool import is_pooled
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.methods.pricing.subproblem import Subproblem
from denox.optimizer.what_if.limits import fleet_floors, lead_times
from denox.optimizer.what_if.obstacles.fleet import fleet_obstacles
from denox.optimizer.what_if.obstacles.plant import limit_obstacles
from denox.optimizer.what_if.obstacles.pool import are_rivals, rival_obstacles
from denox.optimizer.what_if.obstacles.shared import fleet_lead_obstacles, plant_term_obstacles
from denox.optimizer.what_if.plant_queries import UndecidedError, answer_together
from denox.optimizer.what_if.solves import Solves
from denox.rpc.deadline import Deadline
from denox.v1.diagnosis_pb2 import Obstacle
from denox.v1.fleet_pb2 import Fleet


def own_obstacles(
    asks: Sequence[Subproblem], backends: Backends, deadline: Deadline
) -> list[list[Obstacle]]:
    """Those of each plant that has no schedule even alone. Empty for one that is undecided."""
    shared: dict[int, list[Obstacle]] = {}
    inquiries = []
    for number, ask in enumerate(asks):
        with suppress(UndecidedError):
            fleet, terms = ask.fleet, []
            if lead_times(fleet) or fleet_floors(fleet):
                fleet, solves = copy.deepcopy(fleet), Solves(backends, deadline, ask.decisions)
                terms = plant_term_obstacles(fleet, [ask.plant], solves)
            plant, shared[number] = copy.deepcopy(fleet.plants[ask.plant]), terms
            inquiries.append((ask._replace(fleet=fleet), limit_obstacles(fleet, plant)))
    found: list[list[Obstacle]] = [[] for _ in asks]
    for number, own in zip(shared, answer_together(inquiries, backends, deadline), strict=True):
        found[number] = [] if own is None else shared[number] + own
    return found


def joint_obstacles(fleet: Fleet, solves: Solves, pool: ColumnPool) -> list[Obstacle]:
    """Where every plant has a schedule alone. Empty if they are not all proven in time."""
    with suppress(UndecidedError):
        if late := fleet_lead_obstacles(fleet, solves):
            return late
        if is_pooled(fleet) and are_rivals(fleet, solves):
            eased = copy.deepcopy(fleet)
            return [*plant_term_obstacles(eased, (), solves), *rival_obstacles(eased, solves)]
        return list(fleet_obstacles(fleet, solves, pool))
    return []
