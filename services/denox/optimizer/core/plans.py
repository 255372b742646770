"""Between the plan that a fleet holds and columns."""

from collections.abc import Sequence

import numpy as np

from denox.api.convert.fleets import outages_in_horizon, setpoints_of
from denox.api.convert.nox import read_levels, read_nox
from denox.api.convert.pool import is_pooled, on_timeline, own_timelines, pooled_outages
from denox.model.schedules import LayerAction, Schedule
from denox.optimizer.core.columns import FIGURES, SIGNS, Column
from denox.v1 import fleet_pb2
from denox.v1.plan_pb2 import Plan


def columns_of(plan: Plan, fleet: fleet_pb2.Fleet) -> dict[int, Column]:
    """The schedules of the plants that are within their own limits, and at a level.

    The columns have only the figures that every fleet's have.
    """
    broken = {violation.plant for violation in plan.violations}
    catalysts = [catalyst.catalyst for catalyst in fleet.catalysts]
    columns = {}
    timelines = own_timelines(fleet) if is_pooled(fleet) else [()] * len(fleet.plants)
    for index, (scored, plant) in enumerate(zip(plan.plants, fleet.plants, strict=True)):
        setpoint = read_levels(plant, fleet.settings, read_nox(plant)).number(*setpoints_of(plant))
        if plant.plant in broken or setpoint is None:
            continue
        layers = sorted(slot.layer for slot in plant.slots)
        work = sorted(
            LayerAction(
                number,
                layers.index(piece.layer),
                catalysts.index(piece.catalyst),
                piece.action == fleet_pb2.ACTION_CHANGE,
            )
            for number, outage in enumerate(scored.outages)
            for piece in outage.work
        )
        schedule = Schedule(setpoint, tuple(work), timelines[index])
        columns[index] = Column(schedule, np.array([getattr(scored, f) for f in FIGURES]) * SIGNS)
    return columns


def with_schedules(fleet: fleet_pb2.Fleet, schedules: Sequence[Schedule]) -> fleet_pb2.Fleet:
    """The fleet with these schedules as its plan."""
    pool = pooled_outages(fleet) if is_pooled(fleet) else None
    planned = fleet_pb2.Fleet()
    planned.CopyFrom(fleet)
    for plant, schedule in zip(planned.plants, schedules, strict=True):
        if pool is not None:
            plant.CopyFrom(on_timeline(plant, schedule.timeline, pool))
        _write_schedule(fleet, plant, schedule)
    return planned


def with_schedule(fleet: fleet_pb2.Fleet, index: int, schedule: Schedule) -> fleet_pb2.Plant:
    """One plant with this schedule as its plan."""
    plant = fleet_pb2.Plant()
    plant.CopyFrom(fleet.plants[index])
    if is_pooled(fleet):
        plant = on_timeline(plant, schedule.timeline, pooled_outages(fleet))
    _write_schedule(fleet, plant, schedule)
    return plant


def _write_schedule(fleet: fleet_pb2.Fleet, plant: fleet_pb2.Plant, schedule: Schedule) -> None:
    usual, in_season = read_levels(plant, fleet.settings, read_nox(plant)).names(schedule.setpoint)
    plant.setpoint, plant.season_setpoint = usual, "" if in_season == usual else in_season
    layers = sorted(slot.layer for slot in plant.slots)
    outages = outages_in_horizon(plant, fleet.settings)
    for outage in outages:
        outage.ClearField("work")
    for piece in schedule.work:
        outages[piece.outage].work.add(
            action=fleet_pb2.ACTION_CHANGE if piece.change else fleet_pb2.ACTION_ADD,
            layer=layers[piece.slot],
            catalyst=fleet.catalysts[piece.catalyst].catalyst,
        )
