"""The flow methods with stock and with rising prices, against brute force."""

import copy
from functools import cache

import numpy as np
import pytest

from denox.files import read_fleet
from denox.optimizer.core.columns import TOTAL
from denox.optimizer.methods.flow.cuts.tangents import least_discounts
from denox.optimizer.methods.flow.formulation import FlowModel, networks_of
from denox.v1 import fleet_pb2
from tests import oracle
from tests.optimizer.methods.flow.test_export import cbc_optimum
from tests.optimizer.methods.flow.test_real_plants import FLOW_METHODS, PERIOD_LIMITS, point_of
from tests.optimizer.proofs import assert_optimal, assert_true_claims

FEATURES = [
    ["slow", "late"],
    ["chain", "steep"],
    ["wash", "same_day"],
    ["spare", "locks"],
    ["several", "wash", "escalation"],
    ["scarce", "late"],
    ["tail", "retirement"],
]


def seeds(count, quick):
    """Seeds, of which all but these few are slow."""
    every = oracle.seeds(count)
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed not in quick)) for seed in every]


@cache
def stock_fleet(seed, warehouse, lifted=False):
    """For `lifted-cut` it has no periods and no tail."""
    features = [warehouse, *FEATURES[seed % (len(FEATURES) - lifted)]]
    fleet = oracle.random_stock_fleet(seed, features, (), most=30, plants=2)
    fleet.settings.objective = fleet_pb2.OBJECTIVE_MIN_COST
    for period in fleet.periods:
        for field in PERIOD_LIMITS:
            period.ClearField(field)
    if lifted:
        fleet.ClearField("periods")
    return fleet


def allowed_by_rows(backend, fleet, free, word):
    """The work that the first plant may do in `free`, and that which the named rows then leave."""
    model = FlowModel(networks_of(fleet, backend)[0])
    rows = [row for row in model.program.rows if word in row.name]
    points = {each.work: point_of(model, each) for each in oracle.schedules(free, 0)}
    return {*points}, {work for work, at in points.items() if all(r.excess(at) <= 0 for r in rows)}


@pytest.mark.parametrize("seed", seeds(14, quick=(0, 2)))
def test_the_rows_of_an_own_warehouse_allow_just_the_work_that_it_can_supply(backend, seed):
    fleet = stock_fleet(seed, "own")
    free = copy.deepcopy(fleet)
    free.plants[0].stock.extend(
        fleet_pb2.Stock(item=each.uses, sets=9) for each in free.catalysts if each.uses
    )
    _, in_model = allowed_by_rows(backend, fleet, free, "_stock_")
    assert in_model == {each.work for each in oracle.schedules(fleet, 0)}


def test_a_plants_own_budget_is_in_the_money_of_the_day(backend):
    free = oracle.random_fleet(3, plants=1)
    free.settings.escalation_pct, free.settings.discount_rate_pct = 30, 5
    free.plants[0].ClearField("max_cost_usd")
    fleet, flat = copy.deepcopy(free), copy.deepcopy(free)
    flat.settings.escalation_pct = 0
    dates = {"start_date": free.settings.horizon_start, "end_date": free.settings.horizon_end}
    for each in fleet, flat:
        each.plants[0].periods.add(period="all", max_work_usd=1.5e6, **dates)
    every, in_model = allowed_by_rows(backend, fleet, free, "_period_budget_")
    allowed, at_flat_prices = ({s.work for s in oracle.schedules(f, 0)} for f in (fleet, flat))
    assert set() < in_model == allowed < at_flat_prices <= every


@pytest.mark.parametrize("seed", seeds(8, quick=(7,)))
def test_the_model_stays_a_lower_bound_when_prices_outgrow_the_discount_rate(backend, seed):
    fleet = oracle.random_fleet(seed, plants=1, most=60)
    fleet.settings.escalation_pct, fleet.settings.discount_rate_pct = 50, 0
    # Removal sags, and there is too little slip, which the model leaves out, to hide an error.
    plant = fleet.plants[0]
    plant.min_removal_pct, plant.min_avg_removal_pct = 0.01 * (seed % 2), 0
    plant.slip_ppm, plant.max_slip_ppm, plant.max_removal_pct = 0.1, 0.2, 95
    plant.ClearField("max_cost_usd")
    model = FlowModel(*networks_of(fleet, backend))
    schedules = oracle.schedules(fleet, 0)
    assert schedules
    for schedule in schedules[:: 1 + len(schedules) // 20]:
        assert point_of(model, schedule) @ model.figures[:, TOTAL] <= schedule.total_usd * 1.000001
    shares = least_discounts(model.network, 12).sum(axis=1)
    assert np.all((shares > 0.9) & (shares < 1))


@pytest.mark.parametrize("warehouse", ["own", "shared"])
@pytest.mark.parametrize("seed", seeds(10, quick=(1,)))
def test_a_flow_method_is_right_about_stock(embedded, seed, warehouse):
    method = FLOW_METHODS[seed % len(FLOW_METHODS)]
    fleet = stock_fleet(seed, warehouse, lifted=method == "lifted-cut")
    check = assert_true_claims if method == "relaxed" else assert_optimal
    check(fleet, embedded.solve(fleet, method=method, gap=0), oracle.best_plan(fleet))


def test_the_exported_model_has_the_rows_of_a_shared_warehouse(embedded, cases, tmp_path):
    fleet, path = read_fleet(cases / "real-warehouse"), tmp_path / "flow.lp"
    path.write_text(model := embedded.export(fleet), "ascii")
    assert "m1_A_stock_i2_spare_set_20291109:" in model
    bound = embedded.solve(fleet, method="relaxed").bound
    assert cbc_optimum(path) == pytest.approx(bound, 1e-7)
    fleet.stock[1].sets = 9
    assert embedded.solve(fleet, method="relaxed").bound < bound < 13_455_540


@pytest.mark.slow
def test_plants_that_each_need_the_only_set_are_proven_infeasible(embedded, cases):
    fleet = read_fleet(cases / "two-outages")
    del fleet.catalysts[1:]
    fleet.catalysts[0].uses, fleet.plants[0].module = "offer", "A"
    fleet.stock.add(module="A", item="offer", sets=1)
    assert oracle.best_plan(fleet)
    fleet.plants.append(fleet.plants[0])
    fleet.plants[1].plant = "sister"
    for method in "relaxed", "single-cut", "sgo":
        assert_optimal(fleet, embedded.solve(fleet, method=method), None)
