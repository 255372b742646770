"""Solves for a confidence."""

import itertools
import threading
from types import SimpleNamespace

import pytest

from denox.api.convert.batches import write_schedules
from denox.api.convert.fleets import with_plants
from denox.client import Client, InvalidInputError
from denox.files import apply_plan, read_fleet
from denox.model.planning.schedules import LayerAction, Schedule
from denox.optimizer.analyses.risk.sequential_test import (
    CHECK_SERIES,
    SEARCH_SERIES,
    Candidate,
    SequentialTest,
)
from denox.rpc.deadline import Deadline
from denox.v1 import fleet_pb2, solve_pb2
from denox.v1.simulator_pb2 import RunSamplesRequest
from tests import oracle
from tests.optimizer.analyses.risk.scenarios import with_spreads
from tests.oracle.fleets import seeds
from tests.oracle.period_fleets import random_period_fleet
from tests.report.reading import words_of


def safe_schedules(simulator, fleet, index):
    """Of all that the oracle allows, those that hold 90 % of the time in both series, by cost."""
    alone = with_plants(fleet, [fleet.plants[index]])
    slots = sorted(alone.plants[0].slots, key=lambda slot: slot.layer)

    def holding(some, series, samples, most):
        batch = write_schedules([as_sent(each, slots) for each in some])
        asked = RunSamplesRequest(fleet=alone, series=series, samples=samples, batches=[batch])
        failures = simulator.RunSamples(asked).failures
        return [each for each, count in zip(some, failures, strict=True) if count <= most]

    by_cost = sorted(oracle.schedules(fleet, index), key=lambda each: each.total_usd)
    for each in holding(by_cost, SEARCH_SERIES, 200, 40):
        if all(holding([each], series, 10_000, 1000) for series in (SEARCH_SERIES, CHECK_SERIES)):
            yield each


def as_sent(schedule, slots):
    filled, work = {at for at, slot in enumerate(slots) if slot.catalyst}, []
    for outage, slot, catalyst in schedule.work:
        work.append(LayerAction(outage, slot, catalyst, slot in filled))
        filled.add(slot)
    return Schedule(schedule.setpoint, tuple(work))


def test_a_plan_made_for_90_percent_holds_about_that_often_on_another_seed(embedded, six_plants):
    del six_plants.plants[:4]
    response = embedded.solve(six_plants, confidence_pct=90)
    plain, confidence = embedded.solve(six_plants), response.confidence
    planned = apply_plan(six_plants, response.plan)
    again = embedded.risk(planned, samples=20_000, seed=77)
    chances = [plant.any_limit.pct for plant in again.risk.plants]
    assert 7.5 < max(chances) < 10.7 and not again.plan.violations
    assert chances == pytest.approx([p.any_limit.pct for p in confidence.risk.plants], abs=1.2)
    assert again.risk.any_plant.pct == pytest.approx(confidence.risk.any_plant.pct, abs=2)
    assert (response.status, confidence.plain_status) == (solve_pb2.STATUS_FEASIBLE, plain.status)
    assert response.bound == plain.bound and confidence.plain_plan == plain.plan
    assert confidence.safety_cost_usd == response.plan.cost_usd - plain.plan.cost_usd > 0
    assert response.gap == pytest.approx(1 - plain.bound / response.plan.cost_usd)


@pytest.mark.parametrize("seed", seeds(4))
def test_the_plan_is_near_the_cheapest_safe_one_of_all_schedules(simulator, embedded, seed):
    fleet = random_period_fleet(seed, bind=False, plants=1)
    fleet.settings.ClearField("change_penalty_usd")
    for period, field in itertools.product(fleet.periods, ("max_work_usd", "max_layers")):
        period.ClearField(field)
    for period in (period for period in fleet.periods if period.HasField("max_nox_tons")):
        period.max_nox_tons = 1e12
    best = next(safe_schedules(simulator, with_spreads(fleet, 8, 2, 7), 0), None)
    response = embedded.solve(fleet, confidence_pct=90)
    assert response.HasField("plan") == bool(best)
    if best:
        assert response.plan.cost_usd == pytest.approx(best.cost_usd, rel=0.005)


def test_limits_on_the_fleet_are_met_by_the_best_of_the_safe_schedules(simulator, embedded):
    fleet = with_spreads(oracle.random_fleet(3, outages=2, slots=2, most=20), 15, 2, 7)
    plans = list(itertools.product(*(safe_schedules(simulator, fleet, at) for at in (0, 1))))

    def total(plan, figure):
        return sum(getattr(schedule, figure) for schedule in plan)

    removals = [100 * total(p, "nox_removed_tons") / total(p, "nox_inlet_tons") for p in plans]
    fleet.settings.min_fleet_removal_pct = least = (removals[0] + max(removals)) / 2
    costs = [total(p, "cost_usd") for p, pct in zip(plans, removals, strict=True) if pct >= least]
    plan = embedded.solve(fleet, confidence_pct=90).plan
    assert plan.fleet_removal_pct >= least > removals[0]
    assert plan.cost_usd == pytest.approx(min(costs), rel=1e-6)

    fleet.settings.ClearField("min_fleet_removal_pct")
    fleet.settings.objective = fleet_pb2.OBJECTIVE_MAX_REMOVAL
    fleet.settings.budget_usd = budget = 1.001 * min(costs)
    tons = max(total(p, "nox_removed_tons") for p in plans if total(p, "cost_usd") <= budget)
    response = embedded.solve(fleet, confidence_pct=90)
    assert response.plan.nox_removed_tons == pytest.approx(tons, rel=1e-4)
    assert response.bound >= response.confidence.plain_plan.nox_removed_tons > 1.0001 * tons


def test_no_samples_go_to_schedules_behind_the_safe_ones_that_are_wanted(simulator):
    fleet = with_spreads(oracle.random_fleet(3, outages=2, slots=2, most=20), 0, 0, 0)
    slots = sorted(fleet.plants[0].slots, key=lambda slot: slot.layer)
    column = SimpleNamespace(schedule=as_sent(next(iter(oracle.schedules(fleet, 0))), slots))
    services = SimpleNamespace(run_samples=lambda calls, _: map(simulator.RunSamples, calls))
    queue = [Candidate(0, column) for _ in range(50)]
    SequentialTest(fleet, 90, services).decide({0: queue}, Deadline(), wanted=3)
    assert [each.safe for each in queue if each.samples] == [True] * 3


def test_with_no_uncertainty_safety_is_free_and_still_not_called_proven(embedded, six_plants):
    response = embedded.solve(with_spreads(six_plants, 0, 0, 0), confidence_pct=90)
    assert response.plan == response.confidence.plain_plan
    assert (response.status, response.confidence.safety_cost_usd) == (solve_pb2.STATUS_FEASIBLE, 0)


def test_finding_nothing_safe_is_not_called_infeasible(denox, folder):
    done = denox("solve", folder, "--confidence", 99, "--set", "decay_spread_pct=100")
    name = read_fleet(folder).plants[0].plant
    assert done.status == 3 and f"safe enough for plant {name}." in done.out
    assert "No plan: the search stopped with neither a plan nor a proof" in done.out


def test_a_budget_that_only_unsafe_plans_meet_leaves_no_plan(embedded, one_plant):
    one_plant.settings.budget_usd = embedded.solve(one_plant).plan.cost_usd + 1
    response = embedded.solve(one_plant, confidence_pct=99)
    assert response.stop_reason == solve_pb2.STOP_REASON_NOTHING_SAFE
    assert not response.HasField("plan") and not response.confidence.unsafe_plants


def test_limits_that_no_plan_meets_as_given_are_infeasible(embedded, one_plant):
    one_plant.settings.budget_usd = 1
    response = embedded.solve(one_plant, confidence_pct=90)
    assert response.status == solve_pb2.STATUS_INFEASIBLE and response.diagnosis.message


def test_a_job_gives_what_a_plain_call_does(embedded, server_address, one_plant):
    here = embedded.solve(one_plant, confidence_pct=80)
    with Client(server_address) as client:
        job = client.jobs.wait(client.jobs.submit_solve(one_plant, confidence_pct=80).job_id)
    assert (job.solve.plan, job.solve.confidence) == (here.plan, here.confidence)


def test_a_stop_gives_a_checked_plan_or_none_and_never_reports_an_unsafe_one(embedded, six_plants):
    stop, objectives = threading.Event(), []

    def stop_at_once(progress):
        objectives.append(progress.HasField("best"))
        stop.set()

    response = embedded.solve(six_plants, confidence_pct=99.9, on_progress=stop_at_once, stop=stop)
    assert response.stop_reason == solve_pb2.STOP_REASON_CANCELLED and not objectives[0]
    assert response.status == solve_pb2.STATUS_NO_PLAN and not response.HasField("plan")
    assert response.bound > 0 and not response.confidence.HasField("plain_risk")


def test_a_time_limit_ends_the_search(embedded, six_plants):
    response = embedded.solve(six_plants, confidence_pct=99.9, time_limit_seconds=0.05)
    assert response.stop_reason == solve_pb2.STOP_REASON_TIME_LIMIT
    assert response.status == solve_pb2.STATUS_NO_PLAN and not response.HasField("plan")


@pytest.mark.parametrize(
    ("call", "options", "field"),
    [
        ("solve", {"confidence_pct": 0.9}, "confidence_pct"),
        ("solve", {"confidence_pct": 100}, "confidence_pct"),
        ("solve", {"confidence_pct": float("nan")}, "confidence_pct"),
        ("solve", {"method": "relaxed"}, "method"),
        ("solve", {"cutoff": 1e9}, "solver.cutoff"),
        *((call, {}, "confidence_pct") for call in ("pareto", "compare", "explain")),
    ],
)
def test_what_cannot_serve_a_confidence_refuses_it(embedded, one_plant, call, options, field):
    with pytest.raises(InvalidInputError) as refusal:
        getattr(embedded, call)(one_plant, **{"confidence_pct": 90, **options})
    assert [problem.field for problem in refusal.value.problems] == [f"options.{field}"]


def test_pooled_outages_refuse_a_confidence(embedded, six_plants):
    six_plants.settings.outage_rule = fleet_pb2.OUTAGE_RULE_POOLED
    with pytest.raises(InvalidInputError, match="pooled"):
        embedded.solve(six_plants, confidence_pct=90)


def test_the_command_writes_the_safe_plan_and_says_what_is_estimated(
    denox, embedded, folder, tmp_path
):
    out, page = tmp_path / "safe", tmp_path / "safe.html"
    done = denox("solve", folder, "--confidence", 90, "--out", out, "--report", page)
    assert done.status == 0 and "Optimal" not in done.out
    for words in ("That is an estimate", "Safety costs", "All plants hold"):
        assert words in done.out and words in words_of(page.read_text())
    assert "Spread of decay" in page.read_text()
    assert embedded.risk(read_fleet(out), samples=4000).risk.any_plant.low_pct < 10
