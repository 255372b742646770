"""Conversion between columns and the plan that a Fleet or Plan message holds."""

import copy
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from denox.api.convert.fleets import setpoints_of, with_plants
from denox.api.convert.nox import read_levels
from denox.api.convert.pool import is_pooled, on_timeline, own_timelines, pooled_outages
from denox.api.convert.tail import list_assumed_outages, planned_outages
from denox.model.arrays import Floats
from denox.model.planning.schedules import LayerAction, Schedule
from denox.optimizer.core.columns import FIGURES, SIGNS, Column, SimulatedColumn
from denox.v1.fleet_pb2 import ACTION_ADD, ACTION_CHANGE, Fleet, Plant
from denox.v1.plan_pb2 import Plan, PlantPlan


def columns_of(plan: Plan, fleet: Fleet) -> dict[int, Column]:
    """A column for each plant that is within its own limits and runs at one of its setpoint levels.

    The columns have only FIGURES, with the event simulator's values. A plan without a continuation
    through its tail has none.
    """
    if plan.HasField("tail") and not plan.HasField("tail_usd"):
        return {}
    broken = {violation.plant for violation in plan.violations}
    catalysts = [catalyst.catalyst for catalyst in fleet.catalysts]
    columns: dict[int, Column] = {}
    timelines = own_timelines(fleet) if is_pooled(fleet) else [()] * len(fleet.plants)
    for index, (scored, plant) in enumerate(zip(plan.plants, fleet.plants, strict=True)):
        setpoint = read_levels(plant, fleet).number(*setpoints_of(plant))
        if plant.plant in broken or setpoint is None:
            continue
        slot_of, kind_of = sorted(slot.layer for slot in plant.slots).index, catalysts.index
        work = sorted(
            LayerAction(at, slot_of(job.layer), kind_of(job.catalyst), job.action == ACTION_CHANGE)
            for at, outage in enumerate((*scored.outages, *scored.tail.outages))
            for job in outage.work
        )
        schedule = Schedule(setpoint, tuple(work), timelines[index])
        columns[index] = SimulatedColumn(schedule, figures_in(scored))
    return columns


def figures_in(plant: PlantPlan) -> Floats:
    """The plant's FIGURES, signed as those of a column."""
    total_usd = plant.cost_usd + plant.tail_usd
    return np.asarray(SIGNS * [*(getattr(plant, figure) for figure in FIGURES[:-1]), total_usd])


def with_schedules(fleet: Fleet, schedules: Sequence[Schedule]) -> Fleet:
    """A copy of the fleet with these schedules, one for each plant, as its plan."""
    return with_plants(fleet, planned_plants(fleet, enumerate(schedules)))


def with_schedule(fleet: Fleet, index: int, schedule: Schedule) -> Plant:
    return next(planned_plants(fleet, [(index, schedule)]))


def planned_plants(fleet: Fleet, schedules: Iterable[tuple[int, Schedule]]) -> Iterator[Plant]:
    """For each index of a plant and schedule, a copy of the plant with that as its plan."""
    pool = pooled_outages(fleet) if is_pooled(fleet) else None
    for index, (setpoint, work, timeline) in schedules:
        given = fleet.plants[index]
        plant = (
            copy.deepcopy(given)
            if pool is None
            else on_timeline(given, timeline, pool, fleet.settings)
        )
        list_assumed_outages(plant, fleet.settings)
        usual, in_season = read_levels(plant, fleet).names(setpoint)
        plant.setpoint, plant.season_setpoint = usual, "" if in_season == usual else in_season
        layers = sorted(slot.layer for slot in plant.slots)
        outages = planned_outages(plant, fleet.settings)
        for outage in outages:
            outage.ClearField("work")
        for at, slot, kind, change in work:
            action, name = ACTION_CHANGE if change else ACTION_ADD, fleet.catalysts[kind].catalyst
            outages[at].work.add(action=action, layer=layers[slot], catalyst=name)
        yield plant
