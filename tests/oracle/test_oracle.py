"""The oracle against the reference cases, whose figures come from a third implementation."""

import json
import re
from pathlib import Path

import pytest

from denox.api.validate.requests import check_solve
from denox.files import read_fleet
from denox.v1 import fleet_pb2 as pb
from denox.v1.solve_pb2 import SolveRequest
from tests import oracle

CASES = sorted(path.parent for path in Path(__file__).parents[1].glob("cases/*/expected.json"))
QUICK = ("two-outages", "late-outage", "real-permits", "real-chemistry", "real-reserve")
WITH_STOCK = ("real-stock", "real-warehouse", "real-slow-stock", "real-together")


def expected(case):
    return json.loads((case / "expected.json").read_text())


def runs(cases, marks=()):
    return [
        pytest.param(case, run, id=f"{case.name}-{index}", marks=marks)
        for case in cases
        for index, run in enumerate(expected(case)["runs"])
        if "outage_rule" not in run["set"]
    ]


def fleet_of(case, run):
    fleet = read_fleet(case)
    for name, value in run["set"].items():
        setattr(fleet.settings, name, f"{name}_{value}".upper() if value == str(value) else value)
    return fleet


def adopt(plant, plan):
    """`plan` reads like "low 2030-03-18:ADDnew@1"."""
    plant.setpoint = plan.split()[0]
    work = re.findall(r"(\S+):(ADD|CHANGE)(\S+)@(\d+)", plan)
    for outage in plant.outages:
        outage.ClearField("work")
        for start, action, catalyst, layer in work:
            if start == outage.start_date:
                outage.work.add(action=f"ACTION_{action}", catalyst=catalyst, layer=int(layer))


def with_best_tail(fleet):
    if fleet.settings.lookahead_years:
        return oracle.best_continuation(fleet).scores
    return [oracle.score_plant(fleet, plant) for plant in fleet.plants]


def violations(fleet, scores):
    named = {("", limit) for limit in oracle.fleet_violations(fleet, scores)}
    for plant, score in zip(fleet.plants, scores, strict=True):
        named |= {(plant.plant, limit) for limit in score.violations}
    return named


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_current_plans_get_the_reference_figures_and_violations(case):
    fleet, reference = read_fleet(case), expected(case)
    scores = with_best_tail(fleet)
    for figure, value in reference["current"].items():
        assert sum(getattr(score, figure) for score in scores) == pytest.approx(value, rel=1e-7)
    assert violations(fleet, scores) == set(map(tuple, reference["current_violations"]))


@pytest.mark.parametrize(
    ("case", "run"), [run for run in runs(CASES) if "one_optimal_plan" in run.values[1]]
)
def test_reference_optima_are_allowed_and_have_their_stated_value(case, run):
    fleet = fleet_of(case, run)
    for plant in fleet.plants:
        adopt(plant, run["one_optimal_plan"][plant.plant])
    scores = with_best_tail(fleet)
    total = sum(getattr(score, name) for score in scores for name in run["figure"].split("+"))
    assert not violations(fleet, scores)
    value = total / len(scores) if run["figure"] == "avg_rp" else total
    assert value == pytest.approx(run["value"], rel=1e-7, abs=1e-6)


@pytest.mark.parametrize(
    ("case", "run"),
    runs(c for c in CASES if c.name in QUICK)
    + runs((c for c in CASES if c.name in WITH_STOCK), pytest.mark.slow),
)
def test_brute_force_finds_the_reference_optimum(case, run):
    best = oracle.best_plan(fleet_of(case, run))
    if run["status"] == "INFEASIBLE":
        assert best is None
    else:
        figure = run["figure"].removesuffix("+tail_usd")
        assert (best.figure, best.value) == (figure, pytest.approx(run["value"], rel=1e-7))


def test_three_free_outages_with_six_choices_give_343_schedules_a_setpoint():
    fleet = oracle.random_fleet(0, plants=1, outages=3, slots=3, catalysts=2)
    fleet.settings.change_rule, fleet.settings.max_layers_per_outage = pb.CHANGE_RULE_ANY, 1
    plant = fleet.plants[0]
    plant.min_removal_pct = plant.min_avg_removal_pct = 0
    plant.ClearField("max_cost_usd")
    plant.ClearField("outages")
    for year in (2027, 2028, 2029):
        plant.outages.add(start_date=f"{year}-03-01", end_date=f"{year}-03-09")
    assert len({schedule[:2] for schedule in oracle.schedules(fleet, 0)}) == 2 * 7**3


@pytest.mark.parametrize("seed", range(6))
def test_listed_schedules_score_the_same_as_plans(seed):
    fleet = oracle.random_fleet(seed, plants=1, outages=2)
    listed = oracle.schedules(fleet, 0)
    assert listed
    for schedule in listed[::5]:
        score = oracle.score_plant(fleet, oracle.with_schedule(fleet, 0, *schedule[:2]))
        assert (score.cost_usd, score.violations) == (pytest.approx(schedule.cost_usd), set())


def test_random_fleets_are_valid_and_mostly_come_with_an_allowed_plan():
    allowed = 0
    for seed in range(60):
        fleet = oracle.random_fleet(seed, 2, seed % 5, 1 + seed % 4, 1 + seed % 3)
        check_solve(SolveRequest(fleet=fleet))
        allowed += not any(oracle.score_plant(fleet, plant).violations for plant in fleet.plants)
    assert 48 <= allowed < 60


@pytest.mark.parametrize("objective", pb.Objective.values()[1:])
def test_fleet_limits_leave_a_plan_and_mostly_bind(objective):
    binding = 0
    for seed in range(8):
        fleet = oracle.random_fleet(seed, outages=2, objective=objective)
        if free := oracle.best_plan(fleet):
            limited = oracle.best_plan(oracle.add_fleet_limits(fleet, seed=seed))
            assert limited is not None
            binding += limited.value != free.value
    assert binding >= 5
