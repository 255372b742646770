import math
import re
from datetime import date, timedelta

import pytest

from denox.api.problems import InvalidRequestError
from denox.api.validate import requests
from denox.api.validate.explanation import check_explain
from denox.api.validate.trade_offs import check_compare, check_pareto
from denox.v1 import fleet_pb2 as pb
from denox.v1 import generator_pb2 as generator
from denox.v1.explanation_pb2 import ExplainRequest
from denox.v1.optimizer_pb2 import EvaluateRequest
from denox.v1.simulator_pb2 import ScoreRequest, SimulateRequest
from denox.v1.solve_pb2 import SolveRequest
from denox.v1.trade_offs_pb2 import CompareRequest, ParetoRequest

CHECKS = {
    SimulateRequest: requests.check_evaluate,
    EvaluateRequest: requests.check_evaluate,
    SolveRequest: requests.check_solve,
    ParetoRequest: check_pareto,
    CompareRequest: check_compare,
    ExplainRequest: check_explain,
    ScoreRequest: requests.check_score,
    generator.SearchRequest: requests.check_search,
}
PLANT = "fleet.plants[0]"


def fleet():
    """One plant with two slots, and three outages of which two touch the horizon."""
    size = {"volume_m3": 200, "area_m2_per_m3": 400, "k0_m_per_h": 40, "decay_hours": 60_000}
    plant = pb.Plant(
        plant="North",
        capacity_mw=500,
        flue_gas_nm3_per_h=1.6e6,
        inlet_nox_ppm=200,
        slip_ppm=2,
        max_slip_ppm=4,
        min_avg_removal_pct=80,
        max_removal_pct=90,
        slots=[
            pb.Slot(layer=1, **size),
            pb.Slot(layer=2, catalyst="old", installed="2027-01-01", **size),
        ],
        outages=[
            {
                "start_date": "2028-03-01",
                "end_date": "2028-03-15",
                "work": [{"action": pb.ACTION_ADD, "layer": 1, "catalyst": "old"}],
            },
            {"start_date": "2027-03-01", "end_date": "2027-03-15"},
            {"start_date": "2026-12-01", "end_date": "2027-01-01"},
        ],
    )
    settings = pb.Settings(
        horizon_start="2027-01-01",
        horizon_end="2030-01-01",
        ammonia_usd_per_ton=600,
        electricity_usd_per_mwh=0,
    )
    old = pb.Catalyst(catalyst="old", activity_pct=100, life_pct=50, price_usd_per_m3=5000)
    return pb.Fleet(settings=settings, catalysts=[old], plants=[plant])


def request_of(kind):
    request = kind(fleet=fleet())
    if kind is ScoreRequest:
        request.batches.add(
            setpoints=[0, 1],
            work_counts=[0, 2],
            work_outages=[0, 1],
            work_slots=[0, 1],
            work_catalysts=[0, 0],
            work_changes=[False, True],
        )
    if kind is generator.SearchRequest:
        request.prices.cost_usd = 1e15
        request.list_by.append(generator.FIGURE_COST_USD)
        branches = [{"setpoint": 0}, {"work": {"outage": 1, "slot": 1}, "taken": True}]
        request.searches.add(ceiling=-1e25, effort=5, branches=branches)
    return request


def put(request, path, value):
    """Sets the field at a path; None clears it."""
    *steps, last = re.findall(r"\w+", path)
    for step in steps:
        request = request[int(step)] if step.isdigit() else getattr(request, step)
    if last.isdigit():
        request[int(last)] = value
    elif value is None:
        request.ClearField(last)
    else:
        setattr(request, last, value)


def problems(request):
    try:
        CHECKS[type(request)](request)
    except InvalidRequestError as error:
        return error.problems
    return []


def assert_only_problem(request, path, words):
    ((field, description),) = problems(request)
    assert field == path
    assert words in description


@pytest.mark.parametrize("kind", CHECKS)
def test_every_request_has_its_fleet_checked(kind):
    request = request_of(kind)
    assert problems(request) == []
    put(request, f"{PLANT}.slots[1].volume_m3", -1)
    assert_only_problem(request, f"{PLANT}.slots[1].volume_m3", "-1 is not above 0")
    assert_only_problem(kind(), "fleet", "required")


FLEET_ERRORS = [
    ("fleet.settings", None, "required"),
    ("fleet.plants", None, "at least one plant"),
    ("fleet.settings.horizon_start", "", "required"),
    ("fleet.settings.horizon_start", "20270101", "YYYY-MM-DD"),
    ("fleet.settings.horizon_start", "2027-W01-1", "YYYY-MM-DD"),
    ("fleet.settings.horizon_start", "\u0662027-01-01", "YYYY-MM-DD"),
    ("fleet.settings.horizon_start", "2027-02-29", "not a day of the calendar"),
    ("fleet.settings.horizon_start", "0027-01-01", "1900 to 2999"),
    ("fleet.settings.horizon_end", "2027-01-01", "not after horizon_start"),
    ("fleet.settings.horizon_end", "2087-01-02", "more than 60 years"),
    ("fleet.settings.policy", 7, "POLICY_FIXED_SLIP"),
    ("fleet.settings.objective", -1, "OBJECTIVE_MAX_RP"),
    ("fleet.settings.change_rule", 3, "CHANGE_RULE_ANY"),
    ("fleet.settings.outage_rule", 3, "OUTAGE_RULE_OWN"),
    ("fleet.settings.electricity_usd_per_mwh", None, "required"),
    ("fleet.settings.reserve_days", 36_526, "36,525"),
    ("fleet.settings.discount_rate_pct", 100.5, "100"),
    ("fleet.settings.window_min_days", 451, "above window_max_days, 450"),
    ("fleet.catalysts[0].activity_pct", 0, "not above 0"),
    (f"{PLANT}.plant", " ", "required"),
    (f"{PLANT}.plant", "x" * 201, "200 characters"),
    (f"{PLANT}.curve", "vendor", '"first_order", "harmonic"'),
    (f"{PLANT}.setpoint", "middle", "low, high or a target"),
    (f"{PLANT}.season_setpoint", "99.5", "low, high or a target"),
    (f"{PLANT}.operating_pct", 0, "not above 0"),
    (f"{PLANT}.inlet_nox_ppm", None, "inlet_nox_lb_per_h"),
    (f"{PLANT}.inlet_nox_ppm", 1e-300, "below the least"),
    (f"{PLANT}.flue_gas_nm3_per_h", 1600, "potential of 4,000.0"),
    (f"{PLANT}.max_slip_ppm", 1, "below slip_ppm, 2"),
    (f"{PLANT}.max_removal_pct", 100, "not below 100"),
    (f"{PLANT}.min_avg_removal_pct", 91, "above max_removal_pct, 90"),
    (f"{PLANT}.slots", None, "no slots"),
    (f"{PLANT}.slots[1].layer", 0, "from 1"),
    (f"{PLANT}.slots[1].layer", 1, "twice"),
    (f"{PLANT}.slots[1].decay_hours", 199, "99.5 hours"),
    (f"{PLANT}.slots[1].blockage_pct_per_1000h", 99.5, "most allowed, 99"),
    (f"{PLANT}.slots[1].catalyst", "gold", 'of this fleet. Did you mean "old"?'),
    (f"{PLANT}.slots[1].installed", "", "installed or age_hours"),
    (f"{PLANT}.slots[1].installed", "2027-01-02", "after the horizon's start"),
    (f"{PLANT}.slots[0].installed", "2026-01-01", "empty slot"),
    (f"{PLANT}.slots[0].age_hours", 0, "empty slot"),
    (f"{PLANT}.outages[0].end_date", "2028-03-01", "not after"),
    (f"{PLANT}.outages[0].start_date", "3/1/2028", "YYYY-MM-DD"),
    (f"{PLANT}.outages[0].work[0].action", 0, "required"),
    (f"{PLANT}.outages[0].work[0].action", 5, "ACTION_ADD"),
    (f"{PLANT}.outages[0].work[0].layer", 3, "no layer 3, only 1, 2"),
    (f"{PLANT}.outages[0].work[0].catalyst", "", "needs the name"),
    (f"{PLANT}.outages[0].work[0].catalyst", "OLD", 'Did you mean "old"?'),
    ("options.method", 99, "METHOD_PRICING"),
    ("options.gap", 1.5, "most allowed, 1"),
    ("options.confidence_pct", 99.95, "most allowed, 99.9"),
    ("options.time_limit_seconds", 0, "not above 0"),
]
SCORE_ERRORS = [
    ("batches", None, "1, not 0"),
    ("batches[0].setpoints[1]", 4, "4 pairs of setpoints"),
    ("batches[0].work_outages[1]", 2, "2 outages"),
    ("batches[0].work_slots[0]", 2, "2 slots"),
    ("batches[0].work_catalysts[1]", 2**32 - 1, "1 catalysts"),
    ("batches[0].work_changes", None, "add up to 2"),
]
SEARCH_ERRORS = [
    ("searches", None, "At least one"),
    ("searches[0].plant", 1, "1 plants"),
    ("searches[0].branches[0].outage", 0, "0 pooled outages"),
    ("prices.avg_rp", math.nan, "finite"),
    ("prices.cost_usd", -1, "negative"),
    ("max_schedules", 100_001, "100,000"),
    ("time_limit_seconds", -1, "negative"),
    ("searches[0].ceiling", math.nan, "finite"),
    ("searches[0].effort", 6, "most allowed, 5"),
    ("searches[0].branches[0].setpoint", 4, "4 pairs of setpoints"),
    ("searches[0].branches[0].beyond_layers", 1, "only for a worked_outage"),
    ("searches[0].branches[0].subject", None, "needs"),
    ("searches[0].branches[1].work.outage", 2, "2 outages"),
    ("searches[0].branches[1].work.slot", 2, "2 slots"),
    ("searches[0].branches[1].work.catalyst", 1, "1 catalysts"),
]


@pytest.mark.parametrize(
    ("kind", "path", "value", "words"),
    [(SolveRequest, *fault) for fault in FLEET_ERRORS]
    + [(ScoreRequest, *fault) for fault in SCORE_ERRORS]
    + [(generator.SearchRequest, *fault) for fault in SEARCH_ERRORS],
)
def test_one_error_gives_one_problem_at_its_field(kind, path, value, words):
    request = request_of(kind)
    if path == "prices.avg_rp":
        request.ClearField("list_by")
    put(request, path, value)
    assert_only_problem(request, path, words)


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf, -1, 1e300])
def test_no_figure_of_a_fleet_takes_a_wild_value(value):
    places = {
        "fleet.settings": pb.Settings,
        "fleet.catalysts[0]": pb.Catalyst,
        PLANT: pb.Plant,
        f"{PLANT}.slots[1]": pb.Slot,
    }
    for place, message in places.items():
        for field in message.DESCRIPTOR.fields:
            if field.type == field.TYPE_DOUBLE:
                request, path = request_of(SimulateRequest), f"{place}.{field.name}"
                put(request, path, value)
                assert [problem.field for problem in problems(request)] == [path]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("fleet.settings.horizon_end", "2087-01-01"),
        ("fleet.settings.outage_rule", pb.OUTAGE_RULE_POOLED),
        ("fleet.settings.budget_usd", 0),
        (f"{PLANT}.plant", "x" * 200),
        (f"{PLANT}.slots[1].decay_hours", 200),
        (f"{PLANT}.outages[1].end_date", "2028-03-01"),
        (f"{PLANT}.outages[0].work[0].action", pb.ACTION_CHANGE),
    ],
)
def test_evaluate_takes_edge_values_and_plans_that_break_limits(path, value):
    request = request_of(EvaluateRequest)
    put(request, path, value)
    assert problems(request) == []


def test_of_overlapping_outages_the_later_listed_is_reported():
    request = request_of(SimulateRequest)
    put(request, f"{PLANT}.outages[1].end_date", "2028-03-02")
    assert_only_problem(request, f"{PLANT}.outages[1].start_date", "one from 2028-03-01")


def test_a_plant_needs_one_day_of_running():
    request = request_of(SimulateRequest)
    outages = request.fleet.plants[0].outages
    outages[1].start_date, outages[1].end_date = "2027-01-01", "2028-03-01"
    outages[0].end_date = "2029-12-31"
    assert problems(request) == []
    outages[0].end_date = "2031-01-01"
    assert_only_problem(request, f"{PLANT}.outages", "never runs")


def test_names_are_unique():
    request = request_of(SimulateRequest)
    request.fleet.MergeFrom(fleet())
    fields = [problem.field for problem in problems(request)]
    assert fields == ["fleet.catalysts[1].catalyst", "fleet.plants[1].plant"]


@pytest.mark.parametrize(
    ("path", "most"),
    [
        ("fleet.plants", 20_000),
        ("fleet.catalysts", 32),
        (f"{PLANT}.slots", 12),
        (f"{PLANT}.outages", 400),
        (f"{PLANT}.outages[0].work", 48),
    ],
)
def test_a_list_past_its_limit_is_refused_unread(path, most):
    request = items = request_of(SimulateRequest)
    for step in re.findall(r"\w+", path):
        items = items[int(step)] if step.isdigit() else getattr(items, step)
    while len(items) <= most:
        items.add()
    assert_only_problem(request, path, f"limit of {most:,}")


@pytest.mark.parametrize("kind", [SolveRequest, ParetoRequest, CompareRequest, ExplainRequest])
def test_each_plant_may_have_400_outages_but_a_pool_only_1000(kind):
    request = request_of(kind)
    plants = request.fleet.plants
    days = [str(date(2028, 4, 1) + timedelta(n)) for n in range(398)]
    for n in range(397):
        plants[0].outages.add(start_date=days[n], end_date=days[n + 1])
    for name in ("South", "West"):
        plants.add().CopyFrom(plants[0])
        plants[-1].plant = name
    assert problems(request) == []
    request.fleet.settings.outage_rule = pb.OUTAGE_RULE_POOLED
    assert_only_problem(request, "fleet.settings.outage_rule", "1,197 pooled outages")


@pytest.mark.parametrize(("trace", "most"), [(False, 1_000_000), (True, 1_000)])
def test_score_takes_a_stated_number_of_schedules(trace, most):
    batch = {"setpoints": [0] * most, "work_counts": [0] * most}
    request = ScoreRequest(fleet=fleet(), trace=trace, batches=[batch])
    assert problems(request) == []
    request.batches[0].setpoints.append(0)
    assert_only_problem(request, "batches", f"limit of {most:,}")


def test_work_counts_do_not_wrap_around():
    batch = {"setpoints": [0, 0], "work_counts": [2**31, 2**31]}
    found = problems(ScoreRequest(fleet=fleet(), batches=[batch]))
    assert "4,294,967,296" in dict(found)["batches[0].work_slots"]


def test_each_schedule_needs_a_work_count():
    request = ScoreRequest(fleet=fleet(), batches=[{"setpoints": [0]}])
    assert_only_problem(request, "batches[0].work_counts", "0 entries for 1 setpoints")


def test_a_listing_covers_every_priced_figure():
    request = request_of(generator.SearchRequest)
    request.prices.generation_mwh = 2
    assert_only_problem(request, "list_by", "FIGURE_GENERATION_MWH")
    request.list_by.extend([generator.FIGURE_GENERATION_MWH, generator.FIGURE_UNSPECIFIED])
    assert_only_problem(request, "list_by[2]", "not a figure")


def test_problems_stop_at_twenty():
    request = SimulateRequest(fleet={"settings": fleet().settings, "plants": [{}] * 1000})
    assert len(problems(request)) == 20


def test_quoted_text_is_short_and_inert():
    request = request_of(SimulateRequest)
    put(request, f"{PLANT}.slots[1].catalyst", "\x1b[2J\n\u202e" * 10_000)
    ((_, description),) = problems(request)
    assert description.isprintable()
    assert len(description) < 120
