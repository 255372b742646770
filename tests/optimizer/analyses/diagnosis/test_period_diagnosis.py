"""Diagnoses of periods, lead times and limits in lb/MMBtu, held against brute force."""

import random
import re

import pytest

from denox.files import read_fleet
from denox.optimizer.what_if.solves import UndecidedError, VariantSolver
from denox.v1 import fleet_pb2, plan_pb2
from tests import oracle
from tests.optimizer.analyses.diagnosis.changes import changed, smallest_changes

_TIGHTER = {
    "max_nox_tons": 0.5,
    "max_work_usd": 0.3,
    "max_layers": 0,
    "max_nox_lb_per_mmbtu": 0.6,
    "min_removal_pct": 1.04,
    "max_cost_usd": 0.8,
}
_OZONE = {"period": "ozone", "start_date": "2010-05-01", "end_date": "2010-10-01"}


def infeasible_fleet(seed):
    rng = random.Random(seed)
    fleet = oracle.random_period_fleet(seed, pooled=seed % 5 == 2, bind=False, most=30)
    for holder in [*fleet.periods, *(h for p in fleet.plants for h in (p, *p.periods))]:
        for field, value in holder.ListFields():
            if field.name in _TIGHTER and rng.random() < 0.5:
                setattr(holder, field.name, value * _TIGHTER[field.name])
    for plant in fleet.plants:
        if plant.min_nox_lb_per_mmbtu and plant.max_nox_lb_per_mmbtu:
            plant.max_avg_nox_lb_per_mmbtu = 1.0001 * plant.min_nox_lb_per_mmbtu
            plant.ClearField("max_removal_pct")
    if seed % 3 == 0:
        for catalyst in fleet.catalysts:
            catalyst.lead_days = rng.choice([400, 4000])
    if oracle.best_plan(fleet):
        fleet.settings.budget_usd = 1000
    return fleet


@pytest.fixture
def fleet(cases):
    """One plant that must have a layer in its outage of 2012-10-01."""
    fleet = read_fleet(cases / "late-outage")
    del fleet.catalysts[1:], fleet.plants[0].outages[1:]
    fleet.plants[0].outages.add(start_date="2012-10-01", end_date="2012-10-11")
    return fleet


@pytest.mark.parametrize("seed", oracle.seeds(3))
def test_the_changes_give_a_plan_and_smaller_ones_do_not(embedded, seed):
    smallest_changes(embedded, infeasible_fleet(seed))


@pytest.mark.parametrize("plant", ["", "3"])
def test_a_yearly_cap_names_the_years_that_cannot_meet_it(embedded, fleet, plant):
    periods = (fleet.plants[0] if plant else fleet).periods
    periods.add(**_OZONE, repeat=fleet_pb2.REPEAT_YEARLY, max_nox_tons=1)
    periods[0].max_nox_tons = 0.98 * smallest_changes(embedded, fleet)[0].proposed
    (cap,) = smallest_changes(embedded, fleet)
    assert (cap.limit, cap.plant, cap.period) == (plan_pb2.LIMIT_PERIOD_EMISSIONS, plant, "ozone")
    unmet, periods[0].repeat = [], fleet_pb2.REPEAT_UNSPECIFIED
    for year in range(2010, 2015):
        periods[0].start_date, periods[0].end_date = f"{year}-05-01", f"{year}-10-01"
        unmet += [] if oracle.best_plan(fleet) else [f"ozone {year}"]
    assert 0 < len(unmet) < 5
    assert cap.unmet_periods == unmet
    assert f"cannot meet the cap of {unmet[0]}" in cap.message


@pytest.mark.parametrize("plant", ["", "3"])
def test_years_that_can_each_go_without_work_but_not_all_are_said_to(embedded, fleet, plant):
    fleet.plants[0].outages.add(start_date="2011-10-01", end_date="2011-10-11")
    fleet.plants[0].min_removal_pct = fleet.plants[0].min_avg_removal_pct = 60
    year = {"start_date": "2010-01-01", "end_date": "2011-01-01", "repeat": "REPEAT_YEARLY"}
    (fleet.plants[0] if plant else fleet).periods.add(period="crew", **year, max_layers=0)
    (crew,) = smallest_changes(embedded, fleet)
    assert (crew.field, crew.proposed, crew.unmet_periods) == ("max_layers", 1, [])
    assert "in any one year but not in all" in crew.message


@pytest.mark.parametrize("budget_usd", [1e12, 1])
def test_a_lead_time_is_named_with_the_day_on_which_it_is_needed(embedded, fleet, budget_usd):
    fleet.catalysts[0].lead_days, fleet.settings.budget_usd = 1200, budget_usd
    lead, *others = smallest_changes(embedded, fleet)
    assert (lead.limit, lead.proposed) == (plan_pb2.LIMIT_LEAD_TIME, 1004)  # 2012-10-01
    assert len(others) == (budget_usd == 1)


def test_a_floor_of_the_fleets_period_names_the_plant_that_cannot_hold_it(embedded, fleet):
    fleet.periods.add(**_OZONE, repeat=fleet_pb2.REPEAT_YEARLY, min_removal_pct=84)
    (floor,) = smallest_changes(embedded, fleet)
    assert (floor.limit, floor.period, floor.plant) == (plan_pb2.LIMIT_FLOOR, "ozone", "")
    assert "at plant 3" in floor.message


def test_a_floor_in_lb_per_mmbtu_is_changed_in_those_units_at_any_levels(embedded, cases):
    fleet = read_fleet(cases / "late-outage")
    plant, fleet.settings.setpoint_levels = fleet.plants[0], 3
    plant.ClearField("min_removal_pct")
    plant.ClearField("inlet_nox_lb_per_h")
    plant.heat_rate_btu_per_kwh, plant.inlet_nox_lb_per_mmbtu = 10_000, 0.5
    plant.max_nox_lb_per_mmbtu = 0.15  # 70 %
    floor = smallest_changes(embedded, fleet)[0]
    assert (floor.field, floor.date) == ("max_nox_lb_per_mmbtu", "2013-01-12")
    assert floor.best == pytest.approx(0.5 * (1 - 0.42), abs=0.003)


def test_a_cap_is_named_even_if_time_runs_out_on_its_change(embedded, fleet, monkeypatch):
    fleet.periods.add(**_OZONE, max_nox_tons=1)
    solves, best = iter(range(3)), VariantSolver.optimise

    def running_out(*given):
        if next(solves, None) is None:
            raise UndecidedError
        return best(*given)

    monkeypatch.setattr(VariantSolver, "optimise", running_out)
    diagnosis = embedded.solve(fleet).diagnosis
    (cap,) = diagnosis.obstacles
    assert (cap.period, cap.HasField("proposed"), diagnosis.complete) == ("ozone", False, False)
    enough = re.search(r"([\d,]+) tons would do", cap.message)[1]
    fleet.periods[0].max_nox_tons = float(enough.replace(",", ""))
    assert oracle.best_plan(fleet)


def test_pareto_and_compare_say_why_no_budget_has_a_plan(embedded, cases):
    fleet = read_fleet(cases / "late-outage")
    diagnosis = embedded.solve(fleet).diagnosis
    fleet.settings.budget_usd = 1  # which they set aside
    assert embedded.pareto(fleet).diagnosis == diagnosis
    assert embedded.compare(fleet).least_cost.diagnosis == diagnosis
    assert embedded.compare(changed(fleet, diagnosis.obstacles)).least_cost.HasField("plan")
