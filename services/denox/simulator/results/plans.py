"""Scoring the plan that a fleet holds."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from denox.api.convert.fleets import outages_in_horizon, setpoints_of
from denox.api.convert.plants import PlantReader
from denox.kernel.reactors import COSTS, FIGURES, Reactors, Scenarios
from denox.model import periods
from denox.model.arrays import Floats
from denox.model.plant import Plant, Settings
from denox.model.schedules import Batch, LayerAction, Schedule
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running
from denox.simulator.results.off_table import off_the_table
from denox.simulator.results.violations import fleet_violations, period_violations, plant_violations
from denox.v1 import fleet_pb2
from denox.v1.plan_pb2 import PeriodPlan, Plan, PlantPlan

_SUMMED = ("cost_usd", *COSTS, "nox_removed_tons", "generation_mwh")


def simulate(fleet: fleet_pb2.Fleet, deadline: Deadline, *, trace: bool = False) -> Plan:
    plan, reader = Plan(), PlantReader(fleet)
    shared = np.zeros(len(periods.resources(reader.periods)))
    own_periods: list[PeriodPlan] = []
    for index, message in enumerate(fleet.plants):
        check_running(deadline)
        plant = reader[index]
        reactors = own_plan(plant, message).simulate()
        _describe(plan.plants.add(), reactors, message, fleet.settings, trace)
        if reactors.broken[0]:
            plan.violations.extend(plant_violations(reactors))
        if plant.table:
            plan.warnings.extend(off_the_table(reactors))
        if reactors.resources.size:
            own, of_fleet = np.split(reactors.resources[0], [reactors.resources.size - shared.size])
            shared += of_fleet
            own_periods += _period_plans(plant.own_periods, own, reader.settings, plant.name)
    plan.periods.extend([*_period_plans(reader.periods, shared, reader.settings), *own_periods])
    _add_up(plan)
    plan.violations.extend([*fleet_violations(plan, fleet.settings), *period_violations(plan)])
    return plan


def own_plan(
    plant: Plant, message: fleet_pb2.Plant, scenarios: Scenarios | None = None
) -> Reactors:
    """The plant's own work and setpoints: once, or once for each of the fortunes."""
    usual, in_season = setpoints_of(message)
    curve = plant.curve_named(usual)
    curves = curve, curve if in_season == usual else plant.curve_named(in_season)
    work = tuple(
        LayerAction(at, *w) for at, outage in enumerate(plant.outages) for w in outage.work
    )
    batch = Batch.of([Schedule(0, work)])
    if scenarios:
        batch = batch.repeated(len(scenarios.hours_factors))
    resources = periods.resources(plant.own_periods), periods.resources(plant.fleet_periods)
    return Reactors(plant, [curves], batch, *resources, scenarios)


def _describe(
    plan: PlantPlan,
    reactors: Reactors,
    message: fleet_pb2.Plant,
    settings: fleet_pb2.Settings,
    trace: bool,
) -> None:
    plan.plant = message.plant
    plan.setpoint, plan.season_setpoint = setpoints_of(message)
    plan.outages.extend(outages_in_horizon(message, settings))
    for name, figure in zip(FIGURES, reactors.figures[0].tolist(), strict=True):
        setattr(plan, name, figure)
    if trace:
        from denox.simulator.results.ledger import ledger_of
        from denox.simulator.results.trace import traces_of

        plan.trace.CopyFrom(traces_of(reactors)[0])
        plan.ledger.CopyFrom(ledger_of(reactors))


def _add_up(plan: Plan) -> None:
    def total(name: str) -> float:
        return math.fsum([getattr(plant, name) for plant in plan.plants])

    for name in _SUMMED:
        setattr(plan, name, total(name))
    plan.avg_rp = total("avg_rp") / len(plan.plants)
    plan.fleet_removal_pct = 100 * plan.nox_removed_tons / total("nox_inlet_tons")


def _period_plans(
    listed: Sequence[periods.Period], sums: Floats, settings: Settings, plant: str = ""
) -> Iterator[PeriodPlan]:
    for period, (tons, usd, layers) in zip(listed, sums.reshape(-1, 3).tolist(), strict=True):
        most_tons, most_usd, most_layers = (v if v < math.inf else None for v in period.limits)
        yield PeriodPlan(
            period=period.name,
            plant=plant,
            start_date=settings.date_of(period.first_day).isoformat(),
            end_date=settings.date_of(period.end_day).isoformat(),
            nox_emitted_tons=tons,
            work_usd=usd,
            layers=round(layers),
            max_nox_tons=most_tons,
            max_work_usd=most_usd,
            max_layers=None if most_layers is None else int(most_layers),
        )
