"""The ledger and trace that the report draws, checked against the oracle."""

from datetime import date

import pytest

from denox.files import read_fleet
from tests import oracle
from tests.oracle.scoring import Reactor

KINDS = ["work_usd", "reagent_usd", "fan_usd", "lost_power_usd"]


def spent_before(fleet, year):
    reactor = Reactor(fleet, fleet.plants[0], fleet.plants[0].setpoint == "high")
    start = date.fromisoformat(fleet.settings.horizon_start)
    day, state = min((date(year, 1, 1) - start).days, reactor.days), reactor.start
    for stop in reactor.stops:
        if stop.start < day:
            state = reactor.work(reactor.run(state, stop.start), stop, stop.pieces)
    state = reactor.run(state, day)
    return [getattr(state, kind) for kind in KINDS]


@pytest.mark.parametrize("seed", range(20))
def test_the_years_add_up_to_what_was_spent_by_each_new_year(embedded, seed):
    fleet = oracle.random_fleet(seed, plants=1)
    (part,) = embedded.evaluate(fleet, trace=True).plan.plants
    years = part.ledger.years
    for count, year in enumerate(years, 1):
        so_far = [sum(getattr(each, kind) for each in years[:count]) for kind in KINDS]
        assert so_far == pytest.approx(spent_before(fleet, year.year + 1), rel=1e-7)
        bought = [p.work_usd for p in part.ledger.purchases if p.year == year.year]
        assert sum(bought) == pytest.approx(year.work_usd)
    assert sum(year.cost_usd for year in years) == pytest.approx(part.cost_usd, rel=1e-8)
    fleet.settings.discount_rate_pct = 0
    at_face_value = oracle.score_plant(fleet, fleet.plants[0]).cost_usd
    assert sum(year.undiscounted_cost_usd for year in years) == pytest.approx(at_face_value)


@pytest.mark.parametrize("seed", range(10))
def test_the_needed_rp_holds_its_removal_and_a_little_less_does_not(embedded, seed):
    fleet = oracle.random_fleet(seed, plants=1)
    plant = fleet.plants[0]
    plant.setpoint, plant.min_removal_pct = "high", 40
    trace = embedded.evaluate(fleet, trace=True).plan.plants[0].trace.regimes[0]
    removal = Reactor(fleet, plant, high=True).control.removal
    assert trace.target_pct == pytest.approx(plant.max_removal_pct)
    assert trace.slip_limit_ppm == pytest.approx(plant.max_slip_ppm)
    for rp, pct in ((trace.floor_rp, 40), (trace.target_rp, plant.max_removal_pct)):
        assert 100 * removal(rp) == pytest.approx(pct)
        assert 100 * removal(rp * 0.999) < pct - 1e-4


def test_no_rp_holds_a_floor_above_the_target(embedded, cases):
    fleet = read_fleet(cases / "one-plant")
    plant = fleet.plants[0]
    plant.setpoint, plant.min_removal_pct = "low", plant.min_avg_removal_pct + 1
    assert (
        not embedded.evaluate(fleet, trace=True)
        .plan.plants[0]
        .trace.regimes[0]
        .HasField("floor_rp")
    )


def test_there_is_no_ledger_without_a_trace(embedded, cases):
    assert not embedded.evaluate(read_fleet(cases / "one-plant")).plan.plants[0].HasField("ledger")
