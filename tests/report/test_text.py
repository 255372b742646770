import pytest

from denox.report import report_text
from denox.report.text.trade_offs import FrontierReport
from denox.v1 import fleet_pb2, optimizer_pb2, solve_pb2, trade_offs_pb2


@pytest.fixture
def fleet():
    settings = {"horizon_start": "2027-01-01", "horizon_end": "2032-01-01"}
    return fleet_pb2.Fleet(settings=settings, plants=[{"plant": "A"}])


@pytest.fixture
def response():
    work = [{"action": "ACTION_CHANGE", "layer": 3, "catalyst": "regen"}]
    outage = {"start_date": "2028-03-01", "end_date": "2028-03-15", "work": work}
    plant = {"plant": "A", "setpoint": "high", "outages": [outage]}
    return solve_pb2.SolveResponse(
        status="STATUS_OPTIMAL",
        bound=1500,
        gap=0,
        plan={"cost_usd": 1500, "work_usd": 1000, "plants": [plant]},
        current_plan={"cost_usd": 2000, "work_usd": 1600},
    )


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_answer_comes_first_and_the_caveat_last(fleet, response):
    report = lines(report_text(fleet, response))
    assert report[0] == "Optimal: it is proven that no plan within the limits costs less."
    assert report[2:4] == ["Cost $1,500", "Saving $500 (25.0 %) against the current plan"]
    assert "A 2028-03-01 to 2028-03-15 change layer 3 to regen" in report
    assert "Catalyst work $1,000 $1,600" in report
    assert "stand-ins" in report[-1]


def test_a_gap_is_never_called_a_full_proof(fleet, response):
    response.gap = 5e-5
    assert "within 0.005 % of the best" in lines(report_text(fleet, response))[0]


def test_a_saving_against_a_plan_that_breaks_a_limit_has_the_miss_beside_it(fleet, response):
    response.current_plan.violations.add(message="A falls below its floor.")
    report = lines(report_text(fleet, response))
    assert report[3:5] == [
        "Saving $500 (25.0 %) against the current plan, which breaks 1 limit",
        "A falls below its floor.",
    ]


def test_a_dearer_plan_for_more_removal_shows_its_extra_cost_and_a_bound_in_tons(fleet, response):
    fleet.settings.objective = fleet_pb2.OBJECTIVE_MAX_REMOVAL
    response.plan.cost_usd = 2200
    report = lines(report_text(fleet, response))
    assert "Extra cost $200 (10.0 %) against the current plan" in report
    assert "Bound no plan removes more than 1,500 tons" in report


def test_an_early_stop_gives_its_reason(fleet, response):
    response.status = solve_pb2.STATUS_FEASIBLE
    response.stop_reason = solve_pb2.STOP_REASON_TIME_LIMIT
    response.gap = 0.125
    report = lines(report_text(fleet, response))
    assert report[0].startswith("Feasible")
    assert {"Stopped at the time limit", "Gap 12.5 %"} <= set(report)


@pytest.mark.parametrize("status", ["STATUS_INFEASIBLE", "STATUS_NO_PLAN"])
def test_no_plan_shows_no_figure(fleet, status):
    assert "$" not in report_text(fleet, solve_pb2.SolveResponse(status=status))


def test_control_characters_in_names_never_reach_the_terminal(fleet, response):
    name = "A\x1b[2J\x9b\u202e\r\nB"
    plan = response.plan
    plan.plants[0].plant = plan.plants[0].outages[0].work[0].catalyst = name
    plan.violations.add(message=f"{name} is over its budget.")
    text = report_text(fleet, optimizer_pb2.EvaluateResponse(plan=plan))
    assert text.replace("\n", "").isprintable()
    assert text.count(r"A\x1b[2J\x9b\u202e\r\nB") == 4


def test_a_bound_of_nothing_is_called_useless(fleet, response):
    response.status, response.bound = solve_pb2.STATUS_FEASIBLE, 0
    response.stop_reason = solve_pb2.STOP_REASON_SOLVER_LIMIT
    report = lines(report_text(fleet, response))
    assert "Bound no useful bound yet" in report
    assert "Stopped at the solver's limit on seconds or nodes, or where it failed" in report


def test_the_effort_is_shown_service_by_service(fleet, response):
    response.statistics.MergeFrom(
        solve_pb2.Statistics(seconds=9, rounds=1, cuts=2, candidates_scored=3000, solver_seconds=4)
    )
    report = lines(report_text(fleet, response))
    assert "Search 1 round, 2 cuts, 3,000 candidates scored" in report
    assert "Time 9.00 s: simulator 0.00 s, generator 0.00 s, solver 4.00 s" in report


def test_outages_that_change_hands_or_are_dropped_are_listed(fleet, response):
    fleet.plants[0].outages.add(start_date="2028-05-01", end_date="2028-05-09")
    fleet.plants.add(plant="B").outages.add(start_date="2028-03-01", end_date="2028-03-15")
    response.plan.plants.add(plant="B")
    report = lines(report_text(fleet, response))
    assert "2028-03-01 to 2028-03-15 B moved to A" in report
    assert "2028-05-01 to 2028-05-09 A dropped" in report


def test_a_revised_point_is_marked_and_the_final_table_follows(fleet):
    report, point = FrontierReport(fleet), trade_offs_pb2.ParetoPoint(status="STATUS_NO_PLAN")
    assert "revised" not in report.row(point)
    assert report.row(point).endswith("no plan (revised)")
    assert "All points" in report.ending(fleet, trade_offs_pb2.ParetoResponse(points=[point]))


def test_a_plan_for_a_confidence_is_never_reported_without_its_risk(fleet):
    confidence = {"confidence_pct": 90, "risk": {"samples": 4000}}
    response = solve_pb2.SolveResponse(status="STATUS_FEASIBLE", confidence=confidence)
    assert "at least 90 % of 4,000 fresh scenarios" in report_text(fleet, response)


def test_a_plan_in_place_of_its_response_is_refused_by_name(fleet):
    with pytest.raises(TypeError, match=r"response of evaluate, .* not Plan"):
        report_text(fleet, solve_pb2.SolveResponse().plan)
