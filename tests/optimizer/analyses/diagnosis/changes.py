"""A fleet with the changes that a diagnosis proposes, and the check that they are the smallest."""

import copy
from datetime import date, timedelta

from denox.v1 import plan_pb2, solve_pb2
from tests import oracle

_BUDGETS = {"max_cost_usd", "budget_usd", "max_work_usd", "max_layers"}
_ON_SUMS = {*_BUDGETS, "min_fleet_removal_pct", "max_nox_tons", "max_avg_nox_lb_per_mmbtu"}


def changed(fleet, obstacles, smaller=None):
    """With all the changes made; that of the obstacle `smaller` falls short."""
    fleet = copy.deepcopy(fleet)
    for obstacle in obstacles:
        holder, short = _holder(fleet, obstacle), obstacle is smaller
        if obstacle.HasField("design_rp"):
            holder.design_rp = obstacle.design_rp
        if obstacle.field:
            if obstacle.field != "min_generation_mwh":  # which a pool has by default
                assert getattr(holder, obstacle.field) == obstacle.required
            change = obstacle.proposed - obstacle.required
            value = obstacle.proposed - 0.01 * short * change
            if obstacle.field in ("max_layers", "lead_days", "turnaround_days"):
                value = int(obstacle.proposed) - short * (1 if change > 0 else -1)
            setattr(holder, obstacle.field, value)
        for row in obstacle.add_stock:
            (holder if obstacle.plant else fleet).stock.append(row)
        if obstacle.add_stock and short:
            (holder if obstacle.plant else fleet).stock[-1].sets -= 1
        for start_date in obstacle.unlock[short:]:
            next(o for o in holder.outages if o.start_date == start_date).locked = False
    return fleet


def remedied(fleet, obstacles, obstacle, remedy):
    """The fleet in which a remedy promises a plan: with its changes in place of the obstacle's."""
    at = obstacles.index(obstacle)
    later = obstacles[at + 1 :] if obstacle.plant and obstacle.field else []
    own = [obstacle, *(o for o in later if o.plant == obstacle.plant and o.field)]
    budgets = [o for o in obstacles[at + 1 :] if o.field in _BUDGETS]
    fleet = changed(fleet, [o for o in obstacles if o not in own + budgets])
    for budget in budgets:
        _holder(fleet, budget).ClearField(budget.field)
    for change in remedy.changes:
        holder = _holder(fleet, change)
        if change.field:
            setattr(holder, change.field, type(getattr(holder, change.field))(change.value))
        elif change.HasField("stock"):
            (holder if change.plant else fleet).stock.append(change.stock)
        elif change.unlock:
            next(o for o in holder.outages if o.start_date == change.unlock).locked = False
        else:
            listed = [o for o in holder.outages if o.start_date == change.move]
            outage = listed[0] if change.move else holder.outages.add()
            outage.start_date, outage.end_date = change.outage.start_date, change.outage.end_date
    if obstacle.plant or obstacle.limit in (plan_pb2.LIMIT_FLOOR, plan_pb2.LIMIT_STOCK):
        _uncouple(fleet)
    return fleet


def _uncouple(fleet):
    for holder in (fleet.settings, *fleet.periods):
        for field in _ON_SUMS.intersection(holder.DESCRIPTOR.fields_by_name):
            holder.ClearField(field)
    fleet.settings.min_generation_mwh = 0


def _holder(fleet, change):
    """The message that has the field of an Obstacle or an InputChange."""
    plant = next((plant for plant in fleet.plants if plant.plant == change.plant), None)
    if change.period:
        period = (plant or fleet).periods[change.period_index]
        assert period.period == change.period
        return period
    if change.catalyst:
        return next(each for each in fleet.catalysts if each.catalyst == change.catalyst)
    return plant or fleet.settings


def smallest_changes(client, fleet):
    response = client.solve(fleet)
    assert response.status == solve_pb2.STATUS_INFEASIBLE
    assert response.diagnosis.complete
    obstacles = list(response.diagnosis.obstacles)
    assert oracle.best_plan(changed(fleet, obstacles))
    for obstacle in obstacles:
        assert not oracle.best_plan(changed(fleet, obstacles, obstacle)), obstacle.message
        for at in range(len(obstacle.add_stock)):
            assert not oracle.best_plan(_with_a_late_set(fleet, obstacles, obstacle, at))
    return obstacles


def _with_a_late_set(fleet, obstacles, obstacle, at):
    late = copy.deepcopy(obstacle)
    late.add_stock.append(late.add_stock[at])
    late.add_stock[at].sets -= 1
    row = late.add_stock[-1]
    row.sets, row.from_date = 1, str(date.fromisoformat(row.from_date) + timedelta(1))
    return changed(fleet, [late if each is obstacle else each for each in obstacles])


def has_plan(client, fleet):
    """A remedy can make a fleet too large for brute force, so the oracle scores a solve's plan."""
    plan, scores = client.solve(fleet, gap=1).plan, []
    for plant, planned in zip(fleet.plants, plan.plants, strict=True):
        outages = [*planned.outages, *planned.tail.outages]
        plant = oracle.with_outages(fleet.settings, plant, outages)
        plant.setpoint, plant.season_setpoint = planned.setpoint, planned.season_setpoint
        scores.append(oracle.score_plant(fleet, plant))
    broken = plan.violations or any(score.violations for score in scores)
    return not (broken or oracle.fleet_shortages(fleet, scores))
