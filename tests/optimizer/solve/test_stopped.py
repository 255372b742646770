"""What a solve shows, and how little it still does, once its time is up."""

import math
from collections import Counter
from importlib import import_module

import pytest

from denox.files import read_fleet
from denox.optimizer.analyses.explanation import baseline
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.problem import FleetProblem
from denox.optimizer.solve.planner import Planner
from denox.rpc.deadline import Deadline
from denox.v1.solve_pb2 import STATUS_FEASIBLE, STATUS_NO_PLAN, SolveOptions
from tests import oracle

NO_TIME = {"time_limit_seconds": 1e-6}


@pytest.mark.parametrize("seed", oracle.seeds(1))
def test_with_caps_and_budgets_the_bound_is_above_0_and_holds(embedded, seed):
    fleet = oracle.random_period_fleet(seed, ("caps", "budgets"), most=20, outages=2)
    fleet.settings.ClearField("objective")
    best = oracle.best_plan(fleet)
    assert 0 < embedded.solve(fleet, **NO_TIME).bound <= (best.value if best else math.inf)


@pytest.mark.parametrize("method", ["pricing", "sgo", "single-cut"])
def test_every_method_has_a_bound_without_a_search(embedded, cases, method):
    fleet = read_fleet(cases / "one-plant")
    assert 0 < embedded.solve(fleet, method=method, **NO_TIME).bound <= embedded.solve(fleet).bound


def test_groups_that_were_never_searched_still_count_in_the_bound(backend, cases, monkeypatch):
    fleet = read_fleet(cases / "three-plant")
    planner = Planner(fleet, SolveOptions(), backend)
    whole = planner.solve(deadline=Deadline(0)).bound
    monkeypatch.setattr(FleetProblem, "is_coupled", True)
    monkeypatch.setattr("denox.optimizer.methods.load", lambda _: lambda s, *_: s.raise_bound(1))
    assert planner.solve(deadline=Deadline(0)).bound == whole > 1


def test_a_bound_that_is_not_known_is_left_out(embedded, cases, monkeypatch):
    monkeypatch.setattr(Backends, "bounds_without_search", lambda *_: [-math.inf])
    response = embedded.solve(read_fleet(cases / "six-plant"), **NO_TIME)
    assert response.status == STATUS_FEASIBLE
    assert not (response.HasField("bound") or response.HasField("gap"))


@pytest.mark.parametrize("command", ["solve", "explain", "pareto", "compare"])
def test_with_no_time_the_fleet_is_simulated_once_and_bounded_once(
    embedded, cases, monkeypatch, command
):
    calls = Counter()
    for name in ("simulate", "bounds_without_search"):

        def counted(*given, name=name, call=getattr(Backends, name), **more):  # noqa: B008
            calls[name] += 1
            return call(*given, **more)

        monkeypatch.setattr(Backends, name, counted)
    getattr(embedded, command)(read_fleet(cases / "six-plant"), **NO_TIME)
    assert calls == {"simulate": 1, "bounds_without_search": 1}


@pytest.mark.slow
@pytest.mark.parametrize("case", ["six-plant", "real-tail"])
def test_the_current_plan_as_an_answer_is_what_a_new_simulation_gives(backend, cases, case):
    planner = Planner(read_fleet(cases / case), SolveOptions(), backend)
    plan = planner.solve(deadline=Deadline(0)).plan
    assert plan == backend.simulate_plan(planner.problem(), planner.latest_plan)


@pytest.mark.slow
def test_explain_lists_the_plants_that_it_had_no_time_for(embedded, cases, monkeypatch):
    monkeypatch.setattr(baseline, "_PLANTS_AT_ONCE", 1)
    fleet = read_fleet(cases / "three-plant")
    whole, batched = (embedded.explain(fleet, time_limit_seconds=limit) for limit in (None, 600))
    assert (batched.plants, batched.work) == (whole.plants, whole.work)
    monkeypatch.setattr(import_module(f"{baseline.__package__}.explain"), "_SPARE_SHARE", 1)
    short = embedded.explain(fleet, time_limit_seconds=600)
    assert [each.piece for each in short.work] == [each.piece for each in whole.work]
    assert short.work[-1].without.status == STATUS_NO_PLAN and not short.complete
    assert [bool(each.gains) for each in short.plants] == [True, False, False]


def test_a_solve_may_outlast_its_turn_until_it_has_a_plan(backend, cases):
    fleet = read_fleet(cases / "one-plant")
    for outage in fleet.plants[0].outages:
        outage.ClearField("work")
    planner = Planner(fleet, SolveOptions(), backend)
    assert planner.solve(deadline=Deadline(0)).status == STATUS_NO_PLAN
    assert planner.solve(deadline=Deadline(0), until_plan=True).HasField("plan")
