"""The plan that a fleet holds, as the event simulator scores it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from denox.api.convert.fleets import outages_in_horizon, setpoints_of
from denox.api.convert.next_run import read_next_run
from denox.api.convert.plants import PlantReader
from denox.api.convert.tail import outages_in_tail, tail_end
from denox.model.arrays import Floats
from denox.model.costs import COSTS
from denox.model.limits import FLEET_LIMITS, PERIOD_LIMITS
from denox.model.limits.outcome import Outcome
from denox.model.limits.plant import nearest_readings
from denox.model.periods import KINDS, NOX_RATE, Period
from denox.model.plant import Settings
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running
from denox.simulator.events import calendar
from denox.simulator.events.accounts import Accounts, Spend, lowest_removal_pct
from denox.simulator.events.history import History
from denox.simulator.results.assumed_purchases import Purchases, assumed_purchases, cheap_layers
from denox.simulator.results.later_breach import add_later_breach, end_warning
from denox.simulator.results.margins import add_margins
from denox.simulator.results.money import add_money, add_up_cash
from denox.simulator.results.off_table import off_the_table
from denox.simulator.results.operation import operating_figures
from denox.simulator.results.violations import (
    period_amounts,
    period_violations,
    plant_violations,
    violation,
)
from denox.v1 import fleet_pb2
from denox.v1.plan_pb2 import PeriodPlan, Plan, PlantPlan, PlantTail
from denox.v1.simulator_pb2 import SimulateRequest

_SUMMED = ("cost_usd", "tail_usd", *COSTS, "nox_removed_tons", "generation_mwh")
_PLANTS_AT_ONCE = 64  # no reactor waits for another, so they run in groups, to save memory


def simulate(request: SimulateRequest, deadline: Deadline) -> Plan:
    fleet, plan, reader = request.fleet, Plan(), PlantReader(request.fleet)
    fleet_use = np.zeros((len(reader.periods), len(KINDS)))
    own_periods = Plan()  # the plants' periods and their violations, listed after the fleet's
    simulated, bought = _simulate_plants(reader, deadline), Purchases()
    for message, (history, outcome, use, spend) in zip(fleet.plants, simulated, strict=True):
        plant, own_use = history.plant, use[len(fleet_use) :]
        scored = _add_plant(plan, fleet, message, history, outcome)
        add_money(scored, history, spend)
        readings = nearest_readings(plant, outcome)
        add_margins(scored, plant, readings, own_use)
        plan.violations.extend(plant_violations(history, readings))
        plan.warnings.extend(off_the_table(history, outcome))
        bought.update(cheap_layers(plant))
        if reader.periods:
            fleet_use += use[: len(fleet_use)]
        if plant.own_periods:
            _add_periods(own_periods, plant.own_periods, own_use, reader.settings, plant.name)
        if request.trace or request.events:
            _add_details(scored, request, history, outcome, own_use)
    if fleet.settings.lookahead_years:
        plan.tail.start_date = fleet.settings.horizon_end
        plan.tail.end_date = tail_end(fleet.settings)
    _add_up(plan, fleet.settings)
    add_up_cash(plan)
    _add_periods(plan, reader.periods, fleet_use, reader.settings)
    plan.MergeFrom(own_periods)
    if _has_sets(fleet):
        _add_warehouses(plan, reader, deadline, events=request.events)
    plan.assumed_purchases.extend(assumed_purchases(bought, [c.catalyst for c in fleet.catalysts]))
    plan.warnings.extend(end_warning(plan))
    return plan


def _has_sets(fleet: fleet_pb2.Fleet) -> bool:
    listed = fleet.stock or any(plant.stock for plant in fleet.plants)
    return bool(listed) or any(each.uses or each.leaves for each in fleet.catalysts)


def _add_warehouses(plan: Plan, reader: PlantReader, deadline: Deadline, *, events: bool) -> None:
    """A fleet that owns no sets never imports these modules."""
    from denox.simulator.events.membership import warehouses_of
    from denox.simulator.events.warehouse import Warehouse, jobs_of
    from denox.simulator.results.warehouses import add_warehouse

    for plants, arrivals in warehouses_of(reader):
        check_running(deadline)
        jobs = [job for plant in plants for job in jobs_of(plant, plant.outages)]
        add_warehouse(plan, Warehouse(jobs, arrivals), plants, events=events)


def _simulate_plants(
    reader: PlantReader, deadline: Deadline
) -> Iterator[tuple[History, Outcome, Floats, Spend]]:
    """Yield each plant's history, outcome, use of the fleet's and its own periods, and costs."""
    messages = reader.fleet.plants
    for first in range(0, len(messages), _PLANTS_AT_ONCE):
        check_running(deadline)
        histories = []
        for index, message in enumerate(messages[first : first + _PLANTS_AT_ONCE], first):
            plant = reader[index]
            histories.append(History(plant, setpoints_of(message), plant.outages))
        calendar.simulate(histories)
        accounts = Accounts(histories)
        figures = accounts.outcomes(), accounts.period_use(), accounts.spend
        yield from zip(histories, *figures, strict=True)


def _add_plant(
    plan: Plan, fleet: fleet_pb2.Fleet, message: fleet_pb2.Plant, history: History, outcome: Outcome
) -> PlantPlan:
    """Add the plant's figures and outages, and what follows its horizon."""
    figures = operating_figures(history, outcome)
    scored = plan.plants.add(plant=message.plant, **outcome.figures, **figures)
    scored.setpoint, scored.season_setpoint = history.setpoints
    scored.outages.extend(outages_in_horizon(message, fleet.settings))
    if fleet.settings.lookahead_years:
        _add_tail(scored, outages_in_tail(message, fleet.settings), outcome)
    elif not history.crossed and (run := read_next_run(fleet, message, history.plant)):
        add_later_breach(scored, history, run)
    return scored


def _add_tail(scored: PlantPlan, outages: list[fleet_pb2.Outage], outcome: Outcome) -> None:
    average = 100 * outcome.tail.average_removal if outcome.tail else None
    lowest = lowest_removal_pct(outcome.ends, in_tail=True)
    scored.tail.CopyFrom(
        PlantTail(outages=outages, avg_removal_pct=average, lowest_removal_pct=lowest)
    )


def _add_details(
    scored: PlantPlan, request: SimulateRequest, history: History, outcome: Outcome, use: Floats
) -> None:
    """Add the trace, the ledger and the events. A plain solve never imports their modules."""
    from denox.simulator.results import events, ledger, trace

    if request.trace:
        scored.trace.CopyFrom(trace.trace_of(history))
        ledger.add_ledgers(scored, history)
    if request.events:
        scored.events.extend(events.events_of(history, outcome, use))


def _add_up(plan: Plan, settings: fleet_pb2.Settings) -> None:
    """Fill in the fleet's totals, and check them against its limits."""
    names = (*_SUMMED, "avg_rp", "nox_inlet_tons")
    totals = {name: math.fsum([getattr(plant, name) for plant in plan.plants]) for name in names}
    totals["avg_rp"] /= len(plan.plants)
    totals["fleet_removal_pct"] = 100 * totals["nox_removed_tons"] / totals["nox_inlet_tons"]
    for name in (*_SUMMED, "avg_rp", "fleet_removal_pct"):
        setattr(plan, name, totals[name])
    given = {field.name: value for field, value in settings.ListFields()}
    for limit in FLEET_LIMITS:
        if limit.field in given and (words := limit.check(totals, given[limit.field])):
            plan.violations.append(violation(limit.id, words))


def _add_periods(
    plan: Plan, periods: Sequence[Period], use: Floats, settings: Settings, plant: str = ""
) -> None:
    for period, used in zip(periods, use.tolist(), strict=True):
        row = PeriodPlan(period=period.name, plant=plant, station=period.station)
        row.in_tail = period.first_day >= settings.horizon_days
        row.start_date = settings.date_of(period.first_day).isoformat()
        row.end_date = settings.date_of(period.end_day).isoformat()
        for limit, amount, maximum in zip(
            PERIOD_LIMITS, period_amounts(used), period.limits, strict=True
        ):
            number = type(getattr(row, limit.figure))  # layers are whole
            setattr(row, limit.figure, number(amount))
            if maximum < math.inf:
                setattr(row, limit.field, number(maximum))
        if period.limits[NOX_RATE] < math.inf:
            row.heat_input_mmbtu = used[NOX_RATE]
        else:  # not every plant need have a heat rate
            row.ClearField("avg_nox_lb_per_mmbtu")
        plan.periods.append(row)
        plan.violations.extend(period_violations(period, used, plant))
