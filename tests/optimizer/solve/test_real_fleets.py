"""Solves with a tail, loads, permits and layer limits, against brute force and the references."""

import copy
import json
import random

import pytest

from denox.api.convert.pool import read_pool
from denox.files import read_fleet
from denox.v1 import fleet_pb2 as pb
from denox.v1 import solve_pb2
from denox.v1.plan_pb2 import LIMIT_SLOT
from tests import oracle
from tests.optimizer.proofs import assert_continued, assert_optimal
from tests.oracle.mixtures import fleet_of_kind, kinds_and_seeds, limited_fleet_of_kind
from tests.oracle.permits import Permit

# The first seeds of two mixtures have no plan, and diagnosing so many limits takes seconds.
CASES = [(kind, seed + (kind in ("shared", "all"))) for kind, seed in kinds_and_seeds(1, 1)]
WITH_A_TAIL = [
    case for case in kinds_and_seeds(1, 1) if case[0] in ("tail", "long", "pooled", "shared", "all")
]
REFERENCES = ["tail", "tail-budget", "design-point", "loads", "permits", "chemistry", "reserve"]
REFERENCES += ["warehouse", "slow-stock"]
REFERENCES += [pytest.param(case, marks=pytest.mark.slow) for case in ("stock", "together")]


@pytest.mark.parametrize("method", ["pricing", "sgo"])
@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_an_exact_method_finds_the_brute_force_optimum(embedded, kind, seed, method):
    fleet = limited_fleet_of_kind(kind, seed)
    response = embedded.solve(fleet, method=method, gap=0)
    assert_optimal(fleet, response, oracle.best_plan(fleet))
    if fleet.settings.lookahead_years:
        assert_continued(fleet, response.current_plan)


@pytest.mark.parametrize("method", ["pricing", "sgo"])
@pytest.mark.parametrize("kind", ["min_rp", "rolling", "rates", "so2", "pressure_drop", "hg"])
def test_an_exact_method_proves_that_a_limit_cannot_be_met(embedded, kind, method):
    shape = {"plants": 1, "outages": 1, "unmet": 1}
    fleets = (fleet_of_kind(kind, seed, **shape) for seed in range(30))
    fleet = next(fleet for fleet in fleets if not oracle.best_plan(fleet))
    assert_optimal(fleet, embedded.solve(fleet, method=method, gap=0), None)


@pytest.mark.parametrize("options", [{}, {"method": "sgo"}], ids=["default", "sgo"])
@pytest.mark.parametrize("case", REFERENCES)
def test_the_reference_optima_are_proven(embedded, cases, case, options):
    reference = json.loads((cases / f"real-{case}" / "expected.json").read_text())
    response = embedded.solve(read_fleet(cases / f"real-{case}"), gap=0, **options)
    assert response.status == solve_pb2.STATUS_OPTIMAL
    total_usd = response.plan.cost_usd + response.plan.tail_usd
    assert total_usd == pytest.approx(reference["runs"][0]["value"], rel=1e-6)
    for figure, value in reference["current"].items():
        assert getattr(response.current_plan, figure) == pytest.approx(value, rel=1e-6), figure


def given_plans(kind, seed):
    """The fleet's plan, and two that do less or run at other setpoints, and so may be stuck."""
    fleet, rng = limited_fleet_of_kind(kind, seed), random.Random(seed)
    idle, other = copy.deepcopy(fleet), copy.deepcopy(fleet)
    for outage in idle.plants[0].outages:
        if outage.start_date < fleet.settings.horizon_end or not outage.locked:
            outage.ClearField("work")
    for plant in other.plants:
        between = f"{Permit(fleet, plant).high * 0.97:.3f}"
        plant.setpoint, plant.season_setpoint = rng.choices(["low", "high", between], k=2)
    return fleet, idle, other


@pytest.mark.parametrize(("kind", "seed"), WITH_A_TAIL)
def test_a_given_plan_gets_its_cheapest_continuation_or_is_told_that_it_has_none(
    embedded, kind, seed
):
    for fleet in given_plans(kind, seed):
        assert_continued(fleet, embedded.evaluate(fleet).plan)


def test_a_plan_with_work_that_cannot_be_done_gets_a_warning_and_no_tail(embedded, cases):
    fleet = read_fleet(cases / "real-tail")
    fleet.plants[0].outages[1].work[0].action = pb.ACTION_ADD
    plan = embedded.evaluate(fleet).plan
    assert [violation.limit for violation in plan.violations] == [LIMIT_SLOT]
    assert not plan.HasField("tail_usd") and any("no tail" in each for each in plan.warnings)


@pytest.mark.parametrize(
    ("first_in_tail", "may_take_it"), [("2029-01-20", True), ("2029-01-19", False)]
)
def test_a_pooled_outage_must_end_before_its_takers_tail_outage(cases, first_in_tail, may_take_it):
    fleet = read_fleet(cases / "real-tail", {"outage_rule": "pooled", "window_max_days": "700"})
    lent, own = fleet.plants[1].outages[1], fleet.plants[0].outages[2]
    lent.start_date, lent.end_date = "2028-12-20", "2029-01-20"
    own.start_date, own.end_date = first_in_tail, "2029-02-01"
    timelines, last = oracle.timelines(fleet, 0), len(oracle.pool_of(fleet)) - 1
    assert any(last in timeline for timeline in timelines) == may_take_it
    assert set(read_pool(fleet).timelines(0)) == timelines


def test_the_given_plans_have_a_continuation_or_none_for_a_plant_or_for_the_fleet():
    stuck = [oracle.best_continuation(f).stuck for case in WITH_A_TAIL for f in given_plans(*case)]
    assert {frozenset(map(bool, names)) for names in stuck} == set(
        map(frozenset, [[], [True], [False]])
    )
