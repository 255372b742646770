"""The order of a diagnosis: locks, terms that all plants share, their own limits, the fleet's."""

import copy
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import grpc

from denox.api.convert.fleets import with_plants
from denox.api.convert.pool import is_pooled
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.plans import columns_of
from denox.optimizer.methods.pricing.subproblem import Subproblem
from denox.optimizer.solve.planner import Planner
from denox.optimizer.what_if.limits import fleet_floors, lead_times
from denox.optimizer.what_if.obstacles.fleet import fleet_obstacles
from denox.optimizer.what_if.obstacles.plant import limit_obstacles, lock_obstacles
from denox.optimizer.what_if.obstacles.pool import are_rivals, rival_obstacles
from denox.optimizer.what_if.obstacles.shared import fleet_lead_obstacles, plant_term_obstacles
from denox.optimizer.what_if.plant_queries import Inquiry, UndecidedError, answer_together
from denox.optimizer.what_if.solves import Solves
from denox.optimizer.what_if.variants import lifted
from denox.rpc.deadline import Deadline
from denox.v1.diagnosis_pb2 import Diagnosis, Obstacle
from denox.v1.fleet_pb2 import Fleet, Plant
from denox.v1.plan_pb2 import LIMIT_FLOOR, LIMIT_LEAD_TIME, Plan
from denox.v1.solve_pb2 import SolveResponse

_MOST_SECONDS = 60


def add_diagnosis(planner: Planner, response: SolveResponse, variant: Fleet | None = None) -> None:
    """Add to the response of a solve why it has no plan, and the work of finding that out."""
    fleet, backends = planner.problem(variant).fleet, planner.backends
    response.diagnosis.CopyFrom(diagnose(fleet, planner.current_plan, backends, planner.deadline))
    planner.count_work(response.statistics, backends.take_statistics())


def diagnose(fleet: Fleet, current: Plan, backends: Backends, deadline: Deadline) -> Diagnosis:
    """For a fleet that is proven to have no plan."""
    if deadline.at >= backends.deadline.at:  # the solve has no time limit of its own
        deadline = deadline.within(_MOST_SECONDS)
    # The proof is in hand, and must reach the caller before the call's own deadline.
    deadline = deadline.within(backends.deadline.remaining / 2)
    cleared = columns_of(current, fleet)
    suspects = [index for index in range(len(fleet.plants)) if index not in cleared]
    obstacles: list[Obstacle] = []
    complete = False
    with suppress(UndecidedError, grpc.RpcError):
        _find(obstacles, fleet, suspects, Solves(backends, deadline))
        complete = bool(obstacles)
    places = {plant.plant: index for index, plant in enumerate(fleet.plants)}
    shared = (LIMIT_FLOOR, LIMIT_LEAD_TIME)  # of the fleet's obstacles, these precede the plants'
    obstacles.sort(key=lambda o: places.get(o.plant, -1 if o.limit in shared else len(places)))
    diagnosis = Diagnosis(obstacles=obstacles, complete=complete)
    diagnosis.message = _summary(diagnosis)
    return diagnosis


def _find(obstacles: list[Obstacle], fleet: Fleet, suspects: Sequence[int], solves: Solves) -> None:
    """`obstacles` holds what is proven, whenever this stops."""
    free = lifted(fleet, fleet_floors(fleet) + lead_times(fleet))
    obstacles.extend(_of_each(lock_obstacles, free, suspects, solves))
    unlocked = with_plants(fleet, free.plants)
    if late := fleet_lead_obstacles(unlocked, solves):
        obstacles.extend(late)
        return
    obstacles.extend(plant_term_obstacles(unlocked, suspects, solves))
    settled, mended = len(obstacles), copy.deepcopy(unlocked)
    obstacles.extend(_of_each(limit_obstacles, mended, suspects, solves))
    if is_pooled(fleet) and are_rivals(mended, solves):
        # Each plant's change counted on outages that another needs too.
        obstacles[settled:], mended = list(rival_obstacles(unlocked, solves)), unlocked
    obstacles.extend(fleet_obstacles(mended, solves, ColumnPool(len(fleet.plants))))


def _of_each(
    inquire: Callable[[Fleet, Plant], Inquiry[list[Obstacle]]],
    fleet: Fleet,
    plants: Sequence[int],
    solves: Solves,
) -> Iterator[Obstacle]:
    inquiries = [(Subproblem(fleet, at), inquire(fleet, fleet.plants[at])) for at in plants]
    conclusions = answer_together(inquiries, solves.backends, solves.deadline)
    for obstacles in conclusions:
        yield from obstacles or ()
    if None in conclusions:
        raise UndecidedError


def _summary(diagnosis: Diagnosis) -> str:
    if not diagnosis.complete:
        return "The diagnosis is unfinished: there may be obstacles that it does not list."
    if (count := len(diagnosis.obstacles)) == 1:
        return "One change gives a plan."
    return (
        f"{count} changes are needed at once, and together give a plan. Each assumes those above."
    )
