import json
import math
import random

import numpy as np
import pytest

from denox.api.convert.batches import read_schedules
from denox.api.convert.plants import read_plants
from denox.api.convert.pool import read_pool
from denox.app import EmbeddedChannel
from denox.files import read_fleet
from denox.generator.pricing import levels
from denox.generator.pricing.search import Searches
from denox.kernel.labeling.search import Level
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import FIGURES, SIGNS
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.methods.pricing import column_enumeration, fix_and_optimise, tree
from denox.optimizer.mip import Solver
from denox.rpc.deadline import Deadline
from denox.v1 import solve_pb2
from denox.v1.enumeration_pb2 import EnumerateRequest
from denox.v1.generator_pb2 import Branch, PlantSearch, Prices, SearchRequest
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub
from tests import oracle
from tests.optimizer.proofs import OBJECTIVES, assert_optimal, assert_true_claims


@pytest.mark.parametrize("seed", range(30))
def test_the_timelines_are_those_that_the_rules_allow(seed):
    fleet = oracle.random_pooled_fleet(seed)
    for plant in range(len(fleet.plants)):
        assert sorted(read_pool(fleet).timelines(plant)) == sorted(oracle.timelines(fleet, plant))


@pytest.mark.parametrize("seed", range(20))
def test_with_no_time_to_search_a_plants_cost_is_still_bounded_above_0(seed):
    fleet = oracle.random_pooled_fleet(seed)
    pool, (plant, *_) = read_pool(fleet), read_plants(fleet)
    days_down = (sum(pool.outages[n].days for n in line) for line in oracle.timelines(fleet, 0))
    assert max(days_down) <= pool.most_days_down(plant.settings.horizon_days)
    request = SearchRequest(fleet=fleet, searches=[PlantSearch()], prices=Prices(cost_usd=1))
    (result,) = Searches(request, Deadline(at=0)).search(request.searches)
    costs = [schedule.cost_usd for schedule in oracle.pooled_schedules(fleet, 0)]
    assert 0 < result.proven_below <= min(costs, default=math.inf)


@pytest.mark.parametrize("seed", range(20))
def test_the_search_finds_the_best_timeline_at_any_prices(monkeypatch, seed):
    rng, fleet = random.Random(seed), oracle.random_pooled_fleet(seed)
    pool = read_pool(fleet)
    prices = np.array([1, *(rng.choice([0, 1]) * rng.random() * s for s in (900, 2, 1e7, 500))])
    on_outages = [rng.choice([0, 2e5]) * rng.random() for _ in pool.outages]
    branch = Branch(outage=rng.randrange(len(pool.outages)), taken=rng.random() < 0.4)
    for plant, branches in [(0, []), (1, [branch]), (2, [branch])]:
        values = [
            np.array([getattr(schedule, figure) for figure in FIGURES[:5]]) * SIGNS[:5] @ prices
            + sum(on_outages[outage] for outage in schedule.timeline)
            for schedule in oracle.pooled_schedules(fleet, plant)
            if all((b.outage in schedule.timeline) == b.taken for b in branches)
        ]
        request = SearchRequest(
            fleet=fleet,
            searches=[PlantSearch(plant=plant, branches=branches)],
            prices=Prices(outages=on_outages, **dict(zip(FIGURES[:5], prices, strict=True))),
        )
        for cells in (1, 10_000):
            level = Level(cells, 64, (1, 100_000), with_tests=False)
            monkeypatch.setattr(levels, "LEVELS", (level,))
            (result,) = Searches(request, Deadline()).search(request.searches[:1])
            assert result.complete
            assert list(result.values) == pytest.approx(sorted(values)[:1], abs=1)
            (stopped,) = Searches(request, Deadline(at=0)).search(request.searches[:1])
            assert stopped.proven_below <= min(values, default=np.inf)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(5))
def test_pricing_finds_the_brute_force_optimum(embedded, seed, objective):
    fleet = oracle.random_pooled_fleet(seed, objective=objective)
    if seed % 2:
        fleet = oracle.add_fleet_limits(fleet, ["budget", "removal"], seed)
    assert_optimal(fleet, embedded.solve(fleet, gap=0), oracle.best_plan(fleet))


@pytest.mark.parametrize("seed", [5, 21])  # in most, the own outages are the best
def test_fix_and_optimise_alone_reaches_a_small_optimum_and_claims_no_proof(
    embedded, monkeypatch, seed
):
    fleet, values = oracle.random_pooled_fleet(seed), []

    def only_the_heuristic(node, duals):
        values.append(node.state.value)
        fix_and_optimise.fix_and_optimise(node, duals)
        values.append(node.state.value)
        node.state.deadline = Deadline(at=0)

    monkeypatch.setattr(fix_and_optimise, "FEW_OUTAGES", 0)
    monkeypatch.setattr(tree, "fix_and_optimise", only_the_heuristic)
    response, best = embedded.solve(fleet, gap=0), oracle.best_plan(fleet)
    assert_true_claims(fleet, response, best)
    assert response.status == solve_pb2.STATUS_FEASIBLE
    assert values[0] > values[1] == pytest.approx(best.value)


def test_at_the_time_limit_only_each_plants_first_timeline_is_still_scored(monkeypatch):
    fleet, channel = oracle.random_pooled_fleet(8), EmbeddedChannel()
    stubs = SimulatorServiceStub(channel), GeneratorServiceStub(channel)
    backends = Backends(*stubs, Solver(), Deadline())
    schedules = {}
    for plant in range(len(fleet.plants)):
        listed = stubs[1].Enumerate(EnumerateRequest(fleet=fleet, plants=[plant]))
        each = [
            read_schedules(r.schedules, [r.timeline] * len(r.schedules.setpoints)) for r in listed
        ]
        schedules[plant] = [schedule for some in each for schedule in some]
    monkeypatch.setattr("denox.optimizer.backends.backends.TIMELINES_AT_ONCE", 1)
    whole, hurried = (
        backends.feasible_columns(fleet, schedules, Deadline(at)) for at in (math.inf, 0)
    )
    assert sum(map(len, whole.values())) > sum(map(len, hurried.values())) > 0
    for plant, some in schedules.items():
        expected = [c.schedule for c in whole[plant] if c.schedule.timeline == some[0].timeline]
        assert [column.schedule for column in hurried[plant]] == expected


def test_branching_on_outages_finds_it_without_lists_or_dives(embedded, monkeypatch):
    subjects, split = [], tree.split

    def noting_split(*arguments):
        subjects.extend(decision.subject for decision in split(*arguments))
        return split(*arguments)

    def list_only_at_the_leaves(node, priced, *, can_branch):
        if not can_branch:
            yield from column_enumeration.closing_steps(node, priced, can_branch=False)

    monkeypatch.setattr(tree, "split", noting_split)
    monkeypatch.setattr(tree, "dive", lambda *_: None)
    monkeypatch.setattr(tree, "closing_steps", list_only_at_the_leaves)
    for seed in (8, 41, 46):  # their first LP is no plan
        fleet = oracle.random_pooled_fleet(seed)
        assert_optimal(fleet, embedded.solve(fleet, gap=0), oracle.best_plan(fleet))
    assert any(isinstance(subject, tuple) and len(subject) == 1 for subject in subjects)


def test_the_reference_optima_are_proven_in_both_set_ups(client, cases):
    for run in json.loads((cases / "three-plant" / "expected.json").read_text())["runs"]:
        overrides = {name: str(value) for name, value in run["set"].items()}
        response = client.solve(read_fleet(cases / "three-plant", overrides), gap=0)
        assert response.status == solve_pb2.STATUS_OPTIMAL
        assert response.plan.cost_usd == pytest.approx(run["value"], rel=1e-6)


def test_the_six_plant_example_is_proven_optimal_when_pooled(embedded, cases):
    response = embedded.solve(read_fleet(cases / "six-plant", {"outage_rule": "pooled"}))
    assert response.status == solve_pb2.STATUS_OPTIMAL
    assert response.plan.cost_usd <= 59_362_278.24  # the optimum with own outages is allowed too


def test_a_pooled_frontier_has_the_brute_force_removal_at_each_budget(embedded):
    fleet = oracle.random_pooled_fleet(1, objective=OBJECTIVES[1])
    points = embedded.pareto(fleet, points=3, gap=0).points
    assert len(points) == 3
    for point in points:
        fleet.settings.budget_usd = point.budget_usd
        assert point.plan.nox_removed_tons == pytest.approx(oracle.best_plan(fleet).value, 1e-7)


@pytest.mark.parametrize("seed", oracle.seeds(2))
def test_branching_on_the_rows_of_outages_finds_the_brute_force_optimum(
    embedded, monkeypatch, seed
):
    monkeypatch.setattr(FleetProblem, "has_many_rows", True)
    fleet = oracle.random_pooled_fleet(seed + 4)
    assert_optimal(fleet, embedded.solve(fleet, gap=0), oracle.best_plan(fleet))
