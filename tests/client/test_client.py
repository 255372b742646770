import json
import socket
import subprocess
import sys

import pytest

from denox.client import Client, DenoxError, InvalidInputError, UnavailableError
from denox.client.options import solve_options
from denox.files import apply_plan, read_fleet
from denox.v1 import solve_pb2


@pytest.fixture
def fleet(cases):
    return read_fleet(cases / "one-plant")


@pytest.fixture
def expected(cases):
    return json.loads((cases / "one-plant" / "expected.json").read_text())


def python(script, tmp_path):
    (tmp_path / "script.py").write_text(script)
    command = [sys.executable, "script.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_evaluate_gives_the_reference_cost_and_a_trace_on_request(client, fleet, expected):
    plan = client.evaluate(fleet).plan
    assert plan.cost_usd == pytest.approx(expected["current"]["cost_usd"], rel=1e-6)
    assert not plan.plants[0].trace.day
    assert client.evaluate(fleet, trace=True).plan.plants[0].trace.day[0] == 0


def test_solve_gives_the_reference_optimum_which_evaluates_the_same(client, fleet, expected):
    response = client.solve(fleet, method="pricing", gap=0, time_limit_seconds=60, trace=True)
    assert response.status == solve_pb2.STATUS_OPTIMAL
    assert response.plan.cost_usd == pytest.approx(expected["runs"][0]["value"], rel=1e-6)
    assert client.evaluate(apply_plan(fleet, response.plan), trace=True).plan == response.plan


def test_a_fleet_with_no_plan_is_an_answer_and_no_error(client, cases):
    response = client.solve(read_fleet(cases / "late-outage"))
    assert response.status == solve_pb2.STATUS_INFEASIBLE
    assert not response.HasField("plan")


def test_bad_input_names_each_field(client, fleet):
    fleet.plants[0].slots[1].volume_m3 = -3
    with pytest.raises(InvalidInputError) as refusal:
        client.solve(fleet, gap=2)
    problems = dict(refusal.value.problems)
    assert problems.keys() == {"fleet.plants[0].slots[1].volume_m3", "options.gap"}
    assert "-3" in problems["fleet.plants[0].slots[1].volume_m3"]


def test_an_unknown_method_is_refused_with_the_known_ones(client, fleet):
    with pytest.raises(InvalidInputError, match=r"options\.method: 'magic'.*pricing"):
        client.solve(fleet, method="magic")


def test_a_timeout_that_has_passed_is_an_error(client, fleet):
    with pytest.raises(DenoxError, match="timeout"):
        client.solve(fleet, timeout=1e-6)


def test_a_port_where_nothing_listens_is_unavailable(fleet):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        with Client(address) as client, pytest.raises(UnavailableError, match=address):
            client.evaluate(fleet)


def test_a_blank_server_does_not_mean_embedded():
    with pytest.raises(InvalidInputError, match="server"):
        Client("")


def test_a_closed_client_says_so(fleet):
    with Client() as client:
        pass
    with pytest.raises(DenoxError, match="closed"):
        client.evaluate(fleet)


def test_a_script_with_no_main_guard_solves_a_fleet(cases, tmp_path):
    script = f"""
from denox.client import Client
from denox.files import read_fleet

with Client() as client:
    print(client.solve(read_fleet({str(cases / "six-plant")!r})).plan.cost_usd)
"""
    optimum = json.loads((cases / "six-plant" / "expected.json").read_text())["runs"][0]["value"]
    assert float(python(script, tmp_path)) == pytest.approx(optimum, rel=1e-4)


def test_each_solver_setting_reaches_its_field():
    settings = {"cutoff": 1, "integer_tolerance": 0.25, "cut_depth": 3, "max_nodes": 0}
    settings |= {"cut_passes": 5, "strong_branching": 6}
    options = solve_options({"solver": "highs", "solver_seconds": 7, **settings})
    assert options.solver == solve_pb2.SolverOptions(solver="SOLVER_HIGHS", seconds=7, **settings)


def test_a_misspelt_option_is_not_ignored(client, fleet):
    with pytest.raises(TypeError, match="time_limit_seconds"):
        client.solve(fleet, time_limit=1)
