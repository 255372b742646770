"""Money of the day, orders and emissions, against the oracle and against sums by hand."""

import copy
import math

import pytest

from denox.model.costs import COSTS
from tests import oracle
from tests.oracle.periods import USES
from tests.simulator.owned_sets import owning_fleet
from tests.simulator.simulating import real_fleet, simulated
from tests.simulator.two_layers import HOURS_PER_DAY, in_lb_per_mmbtu, on, two_layer_fleet

# The discount rate and the escalation. The net rate is positive, 0, negative and very negative.
RATES = [(7, 3), (4, 4), (2, 9), (0, 50)]
FEATURES = ["tail", "loads", "rates", "stations", "retirement", "prices"]


@pytest.fixture(params=oracle.seeds(6))
def fleet(request):
    fleet = real_fleet(request.param, FEATURES[request.param % len(FEATURES)])
    settings = fleet.settings
    settings.discount_rate_pct, settings.escalation_pct = RATES[request.param % len(RATES)]
    return fleet


def terms(costs):
    return [getattr(costs, name) for name in ("cost_usd", *COSTS)]


def added(rows):
    return [*map(math.fsum, zip(*rows, strict=True))]


def near(figures):
    return pytest.approx(figures, rel=1e-7, abs=1e-6)


def test_each_cost_is_the_oracles_as_present_value_and_in_the_money_of_the_day(fleet):
    plan, undiscounted = simulated(fleet, trace=True), copy.deepcopy(fleet)
    undiscounted.settings.discount_rate_pct = 0
    for plant, part in zip(fleet.plants, plan.plants, strict=True):
        present, paid = (oracle.score_plant(each, plant) for each in (fleet, undiscounted))
        years, later = part.ledger.years, part.tail.ledger.years
        assert terms(part) == near(terms(present)) == added(map(terms, years))
        assert terms(part.cash) == near(terms(paid)) == added(terms(each.cash) for each in years)
        assert part.tail_usd == near(present.tail_usd) == sum(each.cost_usd for each in later)
        assert part.tail.cash.cost_usd == near(paid.tail_usd)
        assert sum(each.undiscounted_cost_usd for each in later) == near(paid.tail_usd)
        assert sum(order.cash_usd for order in part.orders) == near(paid.work_usd)
        assert sum(order.cash_usd for order in part.tail.orders) == near(part.tail.cash.work_usd)
    assert terms(plan.cash) == near(added(terms(part.cash) for part in plan.plants))
    assert terms(plan.tail.cash) == near(added(terms(part.tail.cash) for part in plan.plants))


def test_the_tons_of_the_years_and_seasons_are_the_oracles(fleet):
    plan, settings = simulated(fleet, trace=True), fleet.settings
    settings.discount_rate_pct, settings.escalation_pct, settings.ammonia_usd_per_ton = 0, 0, 1
    for plant, part in zip(fleet.plants, plan.plants, strict=True):
        score = oracle.score_plant(fleet, plant)
        emitted = score.nox_inlet_tons - score.nox_removed_tons
        expected = near([score.horizon.hours, score.reagent_usd, score.nox_inlet_tons, emitted])
        for names in ["emissions"], ["in_season", "off_season"]:
            rows = [getattr(year, name) for year in part.ledger.years for name in names]
            assert expected == added(
                [
                    each.operating_hours,
                    each.ammonia_tons,
                    each.nox_inlet_tons,
                    each.nox_emitted_tons,
                ]
                for each in rows
            )


def test_a_plants_share_of_each_period_is_the_oracles(fleet):
    plan = simulated(fleet, trace=True)
    of_fleet = [period for period in plan.periods if not period.plant]
    for plant, part in zip(fleet.plants, plan.plants, strict=True):
        resources = oracle.score_plant(fleet, plant).resources
        shares = {
            (each.period, each.station, each.own, each.start_date, each.end_date): each
            for each in (*part.ledger.periods, *part.tail.ledger.periods)
        }
        periods = of_fleet + [period for period in plan.periods if period.plant == plant.plant]
        assert len(resources) == len(USES) * len(periods)
        for at, period in enumerate(periods):
            key = period.period, period.station, bool(period.plant)
            share = shares.get((*key, period.start_date, period.end_date))
            found = (
                (share.emissions.nox_emitted_tons, share.work_usd, share.layers)
                if share
                else (0, 0, 0)
            )
            assert found == near(resources[len(USES) * at :][:3])


def test_a_season_has_the_tons_and_the_heat_input_of_its_own_days(cases):
    fleet = two_layer_fleet(cases)
    inlet = in_lb_per_mmbtu(plant := fleet.plants[0])
    plant.max_removal_pct = 30  # which it holds throughout
    fleet.periods.add(period="ozone", start_date=on(120), end_date=on(273), max_nox_tons=1e6)
    first, second, *_ = simulated(fleet, trace=True).plants[0].ledger.years
    for emissions, days in (first.in_season, 153), (first.off_season, 212), (second.emissions, 365):
        mmbtu = 7_500 * HOURS_PER_DAY * days
        assert emissions.heat_input_mmbtu == near(mmbtu)
        assert emissions.nox_lb_per_mmbtu == near(0.7 * inlet)
        assert emissions.nox_emitted_tons == near(0.7 * inlet * mmbtu / 2000)
    assert not second.HasField("in_season")


def test_a_plant_with_no_heat_rate_has_no_heat_input(cases):
    emissions = simulated(two_layer_fleet(cases), trace=True).plants[0].ledger.years[0].emissions
    assert not emissions.HasField("heat_input_mmbtu") and not emissions.HasField("nox_lb_per_mmbtu")


def test_an_order_has_its_days_prices_and_its_dates_without_a_trace(cases):
    jobs = [(30, 4, "regen 2"), (400, 3, "new"), (600, 2, "clean"), (1461, 4, "regen")]
    fleet = owning_fleet(cases, {"P": jobs})
    settings = fleet.settings
    settings.escalation_pct, settings.discount_rate_pct, settings.disposal_usd_per_m3 = 10, 21, 50
    fleet.catalysts[0].lead_days = 270
    fleet.periods.add(period="late", start_date=on(1400), end_date=on(1500), max_work_usd=1e6)
    plan = simulated(fleet)
    early, new, clean, regen = plan.plants[0].orders
    assert (early.item, early.send_date) == ("used twice", on(0))
    assert new.order_date == on(130) and not new.HasField("item") and new.disposal_usd == 0
    assert clean.item == "used once" and not clean.HasField("send_date")
    assert (regen.date, regen.order_date, regen.send_date) == (on(1461), on(1461), on(1371))
    # Day 1,461 is four years in, and 1.1 ** 4 is 1.4641.
    parts = regen.price_usd_per_m3, regen.labor_usd, regen.disposal_usd
    assert parts == near((3000 * 1.4641, 1000 * 1.4641, 268.8 * 50 * 1.4641))
    assert regen.cash_usd == near(820_840 * 1.4641) == plan.periods[0].work_usd
    assert regen.work_usd == near(820_840 / 1.4641)
    assert "late" in {each.period for each in plan.violations}  # $820,840 would be within it


def test_prices_that_grow_a_millionfold_are_integrated_exactly(cases):
    fleet = two_layer_fleet(cases)
    fleet.settings.horizon_end, fleet.settings.escalation_pct = "2050-01-01", 50
    (part,) = simulated(fleet).plants
    expected = oracle.score_plant(fleet, fleet.plants[0])
    assert part.cash.reagent_usd == pytest.approx(expected.reagent_usd, rel=1e-6)
