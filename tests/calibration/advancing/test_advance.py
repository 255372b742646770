"""What becomes of each part of a fleet."""

import json
from datetime import date

import pytest

from denox.client import InvalidInputError
from denox.v1 import fleet_pb2 as pb


def said(response):
    return "\n".join([*(change.message for change in response.changes), *response.warnings])


def test_layers_age_by_the_hours_that_the_periods_give(client, fleet):
    fleet.periods.add(period="p", start_date="2010-04-01", end_date="2010-04-11", operating_pct=25)
    response = client.advance(fleet, date(2010, 4, 21))
    slots, since = response.fleet.plants[0].slots, 13 * 21.6 + 10 * 6
    old = (245 + 73) * 21.6 + since
    assert [slot.age_hours for slot in slots] == pytest.approx([0, since, old, old])
    assert [slot.catalyst for slot in slots] == ["", "new", "new", "new"]
    assert not response.fleet.periods and "Period p ended" in said(response)


@pytest.mark.parametrize(("to", "done"), [("2010-03-15", False), ("2010-03-16", True)])
def test_work_is_done_and_paid_on_its_outages_first_day(embedded, fleet, to, done):
    fleet.settings.horizon_start = "2010-03-15"  # so the plant has not run at all
    response = embedded.advance(fleet, to)
    plant = response.fleet.plants[0]
    assert (bool(plant.slots[1].catalyst), bool(plant.outages[0].work)) == (done, not done)
    assert plant.outages[0].end_date == "2010-03-29"
    assert response.spent_usd == pytest.approx(done * (268.8 * 5300 + 250_000))


def test_a_yearly_limit_is_lowered_for_the_year_under_way_alone(embedded, fleet):
    fleet.periods.add(
        period="year", start_date="2010-01-01", end_date="2011-01-01", repeat=pb.REPEAT_YEARLY
    ).MergeFrom(pb.Period(max_work_usd=2e6, max_layers=3, max_nox_tons=5000))
    whole = embedded.evaluate(fleet).plan.periods[0]
    twice = embedded.advance(embedded.advance(fleet, "2010-05-01").fleet, "2010-08-01").fleet
    assert twice.periods[0] == fleet.periods[0] and len(twice.periods) == 2
    rest = embedded.evaluate(twice).plan.periods[-1]
    assert (rest.period, rest.end_date, rest.max_layers) == ("rest of year 2010", "2011-01-01", 2)
    assert rest.max_work_usd == pytest.approx(2e6 - 268.8 * 5300 - 250_000)
    assert rest.max_nox_tons - rest.nox_emitted_tons == pytest.approx(5000 - whole.nox_emitted_tons)


def test_layers_age_by_their_wear(embedded, fleet):
    fleet.periods.add(period="coal", start_date="2010-04-01", end_date="2010-04-11", wear_pct=150)
    response = embedded.advance(fleet, "2010-04-21")
    assert response.fleet.plants[0].slots[1].age_hours == pytest.approx((13 + 15) * 21.6)
    assert "2,073.6 hours, which wear as 2,181.6" in said(response)


@pytest.mark.parametrize("repeat", [pb.REPEAT_UNSPECIFIED, pb.REPEAT_YEARLY])
def test_a_rate_under_way_gets_what_the_past_days_have_left_it(embedded, fleet, repeat):
    plant = fleet.plants[0]
    plant.heat_rate_btu_per_kwh, plant.inlet_nox_lb_per_mmbtu, plant.station = 10_000, 0.4, "north"
    plant.season_setpoint = "78"
    year = fleet.periods.add(period="year", start_date="2010-01-01", end_date="2011-01-01")
    year.MergeFrom(pb.Period(repeat=repeat, station="north", max_avg_nox_lb_per_mmbtu=0.1))
    year.max_layers = 4
    later = embedded.advance(embedded.advance(fleet, "2010-02-01").fleet, "2010-03-01").fleet
    # 59 days at 0.088 lb/MMBtu, and 292 to come.
    allowed = 0.1 + (0.1 - 0.088) * 59 / 292
    assert later.periods[-1].max_avg_nox_lb_per_mmbtu == pytest.approx(allowed)
    assert (later.periods[-1].max_layers, len(later.periods)) == (4, 1 + bool(repeat))
    later.plants[0].season_setpoint = "74.5"  # 0.102 lb/MMBtu
    broken = {each.period for each in embedded.evaluate(later).plan.violations if each.period}
    assert broken == ({f"year {year}" for year in range(2011, 2015)} if repeat else set())


def test_a_rate_that_the_days_to_come_can_still_mend_is_not_called_broken(embedded, fleet):
    plant = fleet.plants[0]
    plant.heat_rate_btu_per_kwh, plant.inlet_nox_lb_per_mmbtu = 10_000, 0.4
    for name, end in ("ended", "2010-02-01"), ("running", "2011-01-01"):
        period = plant.periods.add(period=name, start_date="2010-01-01", end_date=end)
        period.max_avg_nox_lb_per_mmbtu = 0.09
    (warning,) = embedded.advance(fleet, "2010-02-01").warnings
    assert "period ended" in warning


def test_loads_and_station_periods_go_with_what_they_name(embedded, fleet):
    fleet.plants.append(fleet.plants[0])
    fleet.plants[1].MergeFrom(pb.Plant(plant="old", station="south", retirement_date="2010-03-01"))
    fleet.periods.add(period="cap", start_date="2010-01-01", end_date="2012-01-01", station="south")
    for name, end in ("spring", "2010-04-01"), ("year", "2011-01-01"):
        fleet.periods.add(period=name, start_date="2010-01-01", end_date=end)
        for owner in fleet, fleet.plants[0]:
            owner.loads.add(period=name, load_pct=70, hours_pct=100)
    later = embedded.advance(fleet, "2010-06-01").fleet
    rows = *later.periods, *later.loads, *later.plants[0].loads
    assert [row.period for row in rows] == ["year"] * 3


def test_a_limit_that_is_overspent_leaves_nothing_and_warns(embedded, fleet):
    fleet.settings.budget_usd = 1e6
    fleet.periods.add(period="p", start_date="2010-01-01", end_date="2012-01-01", max_nox_tons=9)
    response = embedded.advance(fleet, "2011-01-01")
    assert response.fleet.settings.budget_usd == response.fleet.periods[0].max_nox_tons == 0
    assert "already overspent" in said(response) and "above its cap of 9" in said(response)


@pytest.mark.parametrize("per_mmbtu", [False, True])
def test_the_average_is_what_is_still_owed_and_the_plan_runs_as_before(embedded, fleet, per_mmbtu):
    plant = fleet.plants[0]
    plant.season_setpoint = "high"
    plant.periods.add(period="p", start_date="2010-01-01", end_date="2011-01-01", max_nox_tons=1e6)
    if per_mmbtu:
        plant.ClearField("min_avg_removal_pct")
        plant.heat_rate_btu_per_kwh, plant.inlet_nox_lb_per_mmbtu = 10_000, 0.4
        plant.max_avg_nox_lb_per_mmbtu = 0.1
    whole = embedded.evaluate(fleet).plan
    later = embedded.advance(fleet, "2011-01-01").fleet
    rest, plant = embedded.evaluate(later).plan.plants[0], later.plants[0]
    owed = (
        1 - plant.max_avg_nox_lb_per_mmbtu / 0.4 if per_mmbtu else plant.min_avg_removal_pct / 100
    )
    spare_tons = whole.nox_removed_tons - 0.75 * whole.plants[0].nox_inlet_tons
    assert rest.nox_removed_tons - owed * rest.nox_inlet_tons == pytest.approx(spare_tons)
    assert float(plant.setpoint) == pytest.approx(75) and owed != pytest.approx(0.75)


@pytest.mark.parametrize(("lead_days", "locked"), [(95, False), (96, True), (1500, False)])
def test_work_that_had_to_be_ordered_by_then_is_locked(embedded, fleet, lead_days, locked):
    fleet.catalysts[0].lead_days = lead_days  # 1,500 days were never enough
    response = embedded.advance(fleet, "2013-01-01")
    assert [outage.locked for outage in response.fleet.plants[0].outages] == [locked, False]
    assert ("so is not locked" in said(response)) == (lead_days == 1500)


def test_samples_of_a_changed_layer_stay_as_pulled_and_its_readings_go(embedded, fleet):
    plant = fleet.plants[0]
    plant.outages[1].work.add(action=pb.ACTION_CHANGE, layer=4, catalyst="regen")
    for slot in plant.slots[2:]:
        slot.samples.add(age_hours=4000, k_m_per_h=36)
    for day in "2011-11-16", "2011-12-01":
        plant.readings.add(date=day, removal_pct=80, slip_ppm=1)
    response = embedded.advance(fleet, "2012-01-01")
    plant = response.fleet.plants[0]
    pulled = [[sample.pulled_catalyst for sample in slot.samples] for slot in plant.slots]
    assert pulled == [[], [], [""], ["new"]]
    assert [reading.date for reading in plant.readings] == ["2011-12-01"]
    assert "samples of layer 4" in said(response) and "readings up to 2011-11-16" in said(response)


@pytest.mark.parametrize("to", ["2011-11-17", "2011-11-20", "2012-01-01"])
def test_a_plant_that_will_not_run_again_is_taken_out(embedded, fleet, to):
    fleet.plants.append(fleet.plants[0])
    fleet.plants[1].plant, fleet.plants[1].retirement_date = "old", "2011-11-20"
    response = embedded.advance(fleet, to)
    assert [plant.plant for plant in response.fleet.plants] == ["1"]
    assert response.changes[-1].plant == "old" and "2011-11-20" in response.changes[-1].message


@pytest.mark.parametrize(
    ("to", "end", "field", "why"),
    [
        ("2009-12-31", None, "to_date", "before the horizon's start"),
        ("2015-01-02", "2020-01-01", "to_date", "after the horizon's end"),
        ("2015-01-01", None, "to_date", "Give a new end"),
        ("1/1/2012", None, "to_date", "YYYY-MM-DD"),
        ("2012-01-01", "2012-01-01", "horizon_end", "not after the new start"),
        ("2012-01-01", "2100-01-01", "horizon_end", "more than 60 years"),
        ("2013-04-10", "2013-04-20", "horizon_end", "never runs"),
    ],
)
def test_dates_that_give_no_fleet_are_refused(embedded, fleet, to, end, field, why):
    with pytest.raises(InvalidInputError) as raised:
        embedded.advance(fleet, to, horizon_end=end)
    (problem,) = raised.value.problems
    assert problem.field == field and why in problem.description


def test_the_command_writes_next_years_round_ready_to_solve(denox, folder, where, tmp_path):
    plan, later = tmp_path / "plan", tmp_path / "later"
    assert denox("solve", folder, "--out", plan).status == 0
    words = "advance", plan, "--to", "2011-01-01", "--horizon-end", "2015-03-01", *where
    done = denox(*words, "--out", later)
    assert done.status == 0 and "horizon_end goes from 2015-01-01 to 2015-03-01" in done.out
    answer = json.loads(denox(*words, "--json").out)
    assert answer["fleet"]["settings"]["horizon_start"] == "2011-01-01" and answer["spent_usd"] > 0
    assert denox("solve", later).status == 0


def test_the_command_names_the_flag_of_a_bad_date(denox, folder):
    done = denox("advance", folder, "--to", "2001-01-01")
    assert done.status == 2 and done.err.startswith("--to: 2001-01-01 is before")
