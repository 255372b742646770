"""The order of a diagnosis: each plant's own limits, then those of the fleet."""

from collections.abc import Iterator
from contextlib import suppress

import grpc

from denox.optimizer.diagnosis.fleet_limits import fleet_obstacles
from denox.optimizer.diagnosis.plant_limits import plant_obstacles
from denox.optimizer.diagnosis.questions import UndecidedError, answer_together
from denox.optimizer.services import Services
from denox.serving.deadline import Deadline
from denox.v1.diagnosis_pb2 import Diagnosis, Obstacle
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import Plan
from denox.wire.plants import with_plants
from denox.wire.pool import is_pooled

_MOST_SECONDS = 30


def diagnose(fleet: Fleet, current: Plan, services: Services, deadline: Deadline) -> Diagnosis:
    """For a fleet that is proven to have no plan."""
    if is_pooled(fleet):
        return Diagnosis(message="The cause is not diagnosed under pooled outages.")
    # The proof is in hand, and must reach the caller before the call's own deadline.
    deadline = deadline.within(min(_MOST_SECONDS, services.deadline.remaining / 2))
    diagnosis = Diagnosis()
    with suppress(UndecidedError, grpc.RpcError):
        for obstacle in _obstacles(fleet, current, services, deadline):
            diagnosis.obstacles.append(obstacle)
        diagnosis.complete = bool(diagnosis.obstacles)
    diagnosis.message = _summary(diagnosis)
    return diagnosis


def _obstacles(
    fleet: Fleet, current: Plan, services: Services, deadline: Deadline
) -> Iterator[Obstacle]:
    mended = with_plants(fleet, fleet.plants)
    broken = {violation.plant for violation in current.violations}
    inquiries = [plant_obstacles(mended, plant) for plant in mended.plants if plant.plant in broken]
    findings = answer_together(inquiries, fleet, services, deadline)
    for obstacles in findings:
        yield from obstacles or ()
    if None in findings:
        raise UndecidedError
    yield from fleet_obstacles(mended, services, deadline)


def _summary(diagnosis: Diagnosis) -> str:
    if not diagnosis.complete:
        return "The diagnosis is unfinished: there may be obstacles that it does not list."
    if (count := len(diagnosis.obstacles)) == 1:
        return "One change gives a plan."
    return (
        f"{count} changes are needed at once, and together give a plan. Each assumes those above."
    )
