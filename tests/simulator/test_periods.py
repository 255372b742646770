"""The figures of a plan with periods, tables and the rest, against the oracle."""

import random
from datetime import date, timedelta
from functools import cache

import pytest

from denox.v1 import fleet_pb2 as pb
from denox.v1.plan_pb2 import Limit
from tests import oracle
from tests.oracle.fleets import date_text
from tests.oracle.periods import USES, day_of, spans
from tests.oracle.scoring import reactor_of

SEEDS = oracle.seeds(16)
COSTS = ("work_usd", "reagent_usd", "fan_usd", "lost_power_usd", "allowance_usd")
SUMMED = ("cost_usd", *COSTS, "nox_removed_tons", "generation_mwh")


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-6)


@cache
def fleet_of(seed):
    """Its plan runs at any setpoints, and may have work that breaks a rule."""
    rng = random.Random(seed)
    fleet = oracle.random_period_fleet(seed, bind=False, slots=rng.choice([2, 3, 9]), outages=4)
    for plant in fleet.plants:
        high = reactor_of(fleet, plant).permit.high
        choices = ["", "low", "high", f"{high * rng.uniform(0.7, 1):.3f}"]
        plant.setpoint, plant.season_setpoint = rng.choice(choices), rng.choice(choices)
        for piece in (piece for outage in plant.outages for piece in outage.work):
            piece.catalyst = rng.choice(fleet.catalysts).catalyst
    return fleet


def state_on(reactor, day):
    """Before any work that starts on that day."""
    state = reactor.start
    for stop in reactor.stops:
        if max(0, stop.start) < day:
            state = reactor.work(reactor.run(state, stop.start), stop, stop.pieces)
    return reactor.run(state, min(day, reactor.days))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plan_gets_the_oracles_figures_and_violations(embedded, seed):
    fleet = fleet_of(seed)
    plan = embedded.evaluate(fleet).plan
    scores = [oracle.score_plant(fleet, plant) for plant in fleet.plants]
    broken = {("", limit) for limit in oracle.fleet_violations(fleet, scores)}
    for planned, score in zip(plan.plants, scores, strict=True):
        broken |= {(planned.plant, limit) for limit in score.violations}
        for name in (*SUMMED, "nox_inlet_tons", "avg_removal_pct", "lowest_removal_pct", "avg_rp"):
            assert getattr(planned, name) == close(getattr(score, name)), name
    for name in SUMMED:
        assert getattr(plan, name) == close(sum(getattr(score, name) for score in scores)), name
    assert {(v.plant, Limit.Name(v.limit)[6:]) for v in plan.violations} == broken


@pytest.mark.parametrize("seed", SEEDS)
def test_each_period_is_listed_with_its_tons_dollars_and_layers(embedded, seed):
    fleet = fleet_of(seed)
    resources = [oracle.score_plant(fleet, plant).resources for plant in fleet.plants]
    shared = spans(fleet.settings, fleet.periods)
    listed = [("", span) for span in shared]
    figures = [sum(part[at] for part in resources) for at in range(len(USES) * len(shared))]
    for plant, part in zip(fleet.plants, resources, strict=True):
        listed += [(plant.plant, span) for span in spans(fleet.settings, plant.periods)]
        figures += part[len(USES) * len(shared) :]
    periods = embedded.evaluate(fleet).plan.periods
    assert [(p.plant, p.period, p.start_date, p.end_date) for p in periods] == [
        (plant, span.name, date_text(span.days.start), date_text(span.days.stop))
        for plant, span in listed
    ]
    assert [n for p in periods for n in (p.nox_emitted_tons, p.work_usd, p.layers)] == close(
        [n for at, n in enumerate(figures) if at % len(USES) < 3]
    )


@pytest.mark.parametrize("rise_pct", [5, 1, 0.1, 0.01, 1e-4, 0])
def test_reagent_stays_accurate_where_a_tables_columns_nearly_meet(embedded, rise_pct):
    fleet = oracle.random_fleet(1, plants=1, outages=0)
    fleet.settings.horizon_end, plant = "2031-01-01", fleet.plants[0]
    reactor, table = reactor_of(fleet, plant), fleet.curves.add(curve="vendor")
    plant.MergeFrom(pb.Plant(curve="vendor", inlet_nox_ppm=20, max_slip_ppm=5, max_removal_pct=85))
    plant.min_avg_removal_pct = 0
    removals = {(0.5, 1): 45, (0.5, 5): 85 + rise_pct / 2}
    removals |= {(1, 1): 85 - rise_pct / 9, (1, 5): 85 + rise_pct}
    for (share, slip_ppm), pct in removals.items():
        table.points.add(rp=share * reactor.rp(reactor.start), slip_ppm=slip_ppm, removal_pct=pct)
    expected = oracle.score_plant(fleet, plant).reagent_usd
    assert embedded.evaluate(fleet).plan.reagent_usd == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_ledger_has_what_the_oracle_spends_in_each_year(embedded, seed):
    fleet, undiscounted = fleet_of(seed), pb.Fleet()
    undiscounted.CopyFrom(fleet)
    undiscounted.settings.discount_rate_pct = 0
    lead_days = {catalyst.catalyst: catalyst.lead_days for catalyst in fleet.catalysts}

    def spent(reactor, year):
        days = (day_of(fleet.settings, f"{number}-01-01") for number in (year, year + 1))
        before, after = (state_on(reactor, day) for day in days)
        return [getattr(after, kind) - getattr(before, kind) for kind in COSTS]

    plan = embedded.evaluate(fleet, trace=True).plan
    for plant, planned in zip(fleet.plants, plan.plants, strict=True):
        reactor, plain = reactor_of(fleet, plant), reactor_of(undiscounted, plant)
        assert sum(year.cost_usd for year in planned.ledger.years) == close(planned.cost_usd)
        for year in planned.ledger.years:
            assert [getattr(year, kind) for kind in COSTS] == close(spent(reactor, year.year))
            assert year.undiscounted_cost_usd == close(sum(spent(plain, year.year)))
        for purchase in planned.ledger.purchases:
            waited = date.fromisoformat(purchase.date) - date.fromisoformat(purchase.order_date)
            assert waited == timedelta(lead_days[purchase.work.catalyst])


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_trace_lies_on_the_oracles_curves(embedded, seed):
    fleet = fleet_of(seed)
    plan = embedded.evaluate(fleet, trace=True).plan
    for plant, planned in zip(fleet.plants, plan.plants, strict=True):
        reactor, trace = reactor_of(fleet, plant), planned.trace
        assert list(trace.day) == sorted(trace.day)
        points = zip(trace.day, trace.rp, trace.removal_pct, trace.slip_ppm, strict=True)
        # A point on a whole day may be on either side of some work or of a season's edge.
        for day, rp, removal_pct, slip_ppm in [point for point in points if point[0] % 1][::5]:
            control = reactor.on(int(day)).control
            assert rp == close(reactor.rp(state_on(reactor, day)))
            assert removal_pct == close(100 * control.removal(rp))
            if day not in trace.slip_limit_days:  # where a flat table's slip jumps
                assert slip_ppm == close(control.slip(rp) * reactor.permit.ppm)
        edges = [0, *(regime.end_day for regime in trace.regimes)]
        assert edges == [*(regime.first_day for regime in trace.regimes), reactor.days]
        for regime in trace.regimes:
            for day in map(reactor.on, (int(regime.first_day), int(regime.end_day) - 1)):
                assert regime.target_pct == close(100 * day.control.target)
                assert regime.floor_pct == close(day.floor_pct)
