"""Why a fleet has no plan, and the smallest changes that give one. See docs/guide/no-plan.md.

Obstacles are sought in this order: locked outages, limits that all plants share, each plant's own
limits, stock, and the coupling limits. Until its turn, stock is taken to be ample. Then come the
remedies that would keep those limits as they are.
"""

import copy
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from denox.api.convert.fleets import with_plants
from denox.model.limits.relaxation import Holder
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import ColumnPool
from denox.optimizer.core.plans import columns_of
from denox.optimizer.methods.pricing.subproblem import Subproblem
from denox.optimizer.solve.planner import Planner
from denox.optimizer.what_if.changes import with_changes
from denox.optimizer.what_if.limits import coupling_limits, shared_limits, uncoupled, without
from denox.optimizer.what_if.obstacles import shared
from denox.optimizer.what_if.obstacles.fleet import CouplingObstacles
from denox.optimizer.what_if.obstacles.plant import limit_obstacles, lock_obstacles
from denox.optimizer.what_if.obstacles.shortages import added_sets, stock_obstacles
from denox.optimizer.what_if.plant_queries import Queries, run_together
from denox.optimizer.what_if.remedies.advice import add_advice
from denox.optimizer.what_if.solves import UndecidedError, VariantSolver, time_for_variants
from denox.optimizer.what_if.stock import restore_stock, with_ample_stock
from denox.rpc.deadline import Deadline
from denox.rpc.errors import DownstreamError
from denox.v1.diagnosis_pb2 import Diagnosis, Obstacle
from denox.v1.fleet_pb2 import Fleet, Plant
from denox.v1.plan_pb2 import Limit, Plan
from denox.v1.solve_pb2 import SolveResponse

REMEDY_SECONDS = 15
_QUICK_SHARE = 1 / 3  # of the time that is left, for a step that only saves later work


def add_diagnosis(
    planner: Planner, response: SolveResponse, variant: Fleet | None = None, share: float = 1.0
) -> None:
    """Add the diagnosis to an INFEASIBLE response, and its work to the response's statistics.

    It takes this share of what is left of a time limit.
    """
    fleet, backends = planner.problem(variant).fleet, planner.backends
    deadline = time_for_variants(backends, planner.deadline, share)
    response.diagnosis.CopyFrom(diagnose(fleet, planner.current_plan, backends, deadline))
    planner.count_work(response.statistics, backends.take_statistics())


def diagnose(fleet: Fleet, current: Plan, backends: Backends, deadline: Deadline) -> Diagnosis:
    """`fleet` is proven to have no plan, and `current` is the plan that it came with."""
    solver = VariantSolver(backends, deadline)
    common = shared_limits(fleet, Holder.PERIOD) + shared_limits(fleet, Holder.CATALYST)
    found: list[Obstacle] = []
    complete = False
    with suppress(UndecidedError, DownstreamError):
        ample = with_ample_stock(fleet)
        suspects, unlocked = _suspects(ample, current, solver), without(ample, common)
        found.extend(_of_each_plant(lock_obstacles, unlocked, suspects, solver))
        _add_limit_obstacles(found, with_plants(fleet, unlocked.plants), fleet, suspects, solver)
        complete = bool(found)
    # The shared limits are listed before the plants' own, and stock and coupling limits after them.
    places = {plant.plant: index for index, plant in enumerate(fleet.plants)}
    first = {Limit.Value(limit.id) for limit in common}
    last = len(places)
    found.sort(
        key=lambda o: last if o.item else places.get(o.plant, -1 if o.limit in first else last)
    )
    advised = False
    with suppress(UndecidedError, DownstreamError):
        solver = solver._replace(deadline=deadline.within(REMEDY_SECONDS))
        advised = complete and add_advice(fleet, found, solver)
    diagnosis = Diagnosis(obstacles=found, complete=complete, remedies_complete=advised)
    diagnosis.message = _summary(diagnosis)
    return diagnosis


def _suspects(fleet: Fleet, current: Plan, solver: VariantSolver) -> list[int]:
    """The plants that are not known to have a schedule within their limits."""
    feasible = columns_of(current, fleet)
    plants = [index for index in range(len(fleet.plants)) if index not in feasible]
    quickly = solver._replace(deadline=solver.deadline.share(_QUICK_SHARE))
    has_schedule = quickly.search_alone(fleet, plants)
    return [index for index in plants if not has_schedule.get(index)]


def _add_limit_obstacles(
    found: list[Obstacle],
    fleet: Fleet,
    given: Fleet,
    suspects: Sequence[int],
    solver: VariantSolver,
) -> None:
    """`found` holds what is proven so far, also when this raises.

    `fleet` has ample stock in place of that of `given`, and is changed.
    """
    if lead_times := shared.sufficient_lead_times(fleet, suspects, solver):
        found.extend(lead_times)
        restore_stock(fleet, given)
        found.extend(stock_obstacles(fleet, solver))
        return
    found.extend(shared.shared_obstacles(fleet, suspects, solver))
    count, relaxed = len(found), copy.deepcopy(fleet)
    found.extend(_of_each_plant(limit_obstacles, relaxed, suspects, solver))
    if shared.compete_for_outages(relaxed, solver):
        # The plants' proposals counted on the same pooled outages, so they are replaced.
        found[count:], relaxed = [*shared.pool_obstacles(fleet, solver)], fleet
    restore_stock(relaxed, given)
    found.extend(stock_obstacles(uncoupled(relaxed), solver))
    relaxed = with_changes(relaxed, added_sets(found))
    if not (found and _has_plan_readily(relaxed, solver)):
        found.extend(CouplingObstacles(relaxed, solver, ColumnPool(len(fleet.plants))))


def _has_plan_readily(fleet: Fleet, solver: VariantSolver) -> bool:
    """One quick solve often shows that the changes so far are enough. False proves nothing."""
    if coupling_limits(fleet):
        quickly = solver._replace(deadline=solver.deadline.share(_QUICK_SHARE))
        with suppress(UndecidedError):
            return quickly.at_highest_setpoint(fleet, range(len(fleet.plants))).has_plan(fleet)
    return False


def _of_each_plant(
    obstacles_of: Callable[[Fleet, Plant], Queries[list[Obstacle]]],
    fleet: Fleet,
    plants: Sequence[int],
    solver: VariantSolver,
) -> Iterator[Obstacle]:
    """Yields the obstacles of all plants that are decided, before it raises for the others."""
    coroutines = [(Subproblem(fleet, at), obstacles_of(fleet, fleet.plants[at])) for at in plants]
    results = run_together(coroutines, solver)
    for obstacles in results:
        yield from obstacles or ()
    if None in results:
        raise UndecidedError


def _summary(diagnosis: Diagnosis) -> str:
    if not diagnosis.complete:
        return "The diagnosis is unfinished: there may be obstacles that it does not list."
    summary = "One change gives a plan."
    if (count := len(diagnosis.obstacles)) > 1:
        summary = f"{count} changes are needed at once, and together give a plan."
        if any(obstacle.remedies for obstacle in diagnosis.obstacles):
            summary = f"Without the remedies, {summary}"
        summary += " Each assumes those above."
    if not diagnosis.remedies_complete:
        summary += " The search for remedies is unfinished: work or an outage may keep a limit."
    return summary
