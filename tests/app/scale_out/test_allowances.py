import time
from contextlib import ExitStack

import pytest

from benchmarks import fleets
from denox.api.validate.requests import check_solve
from denox.files import read_fleet
from denox.generator.pricing.levels import LEVELS, memory_for
from denox.generator.servicer import Generator
from denox.optimizer.analyses.best_plan import solve
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.callback import SolveCallback
from denox.optimizer.mip import Solver
from denox.optimizer.solve.planner import Planner
from denox.rpc.client.in_process import InProcessChannel
from denox.rpc.cores import usable_cores
from denox.rpc.deadline import Deadline
from denox.rpc.threads import Threads
from denox.simulator.servicer import Simulator
from denox.v1 import solve_pb2
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.plan_pb2 import Plan, PlantPlan, Violation
from denox.v1.simulator_pb2 import SimulateResponse
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub


def solved(fleet, callback=None, **generator_options):
    channel = InProcessChannel(
        {
            "denox.v1.SimulatorService": lambda: Simulator(Threads(1)),
            "denox.v1.GeneratorService": lambda: Generator(Threads(1), **generator_options),
        }
    )
    stubs = SimulatorServiceStub(channel), GeneratorServiceStub(channel)
    services = Backends(*stubs, Solver(), Deadline(), callback)
    return solve(solve_pb2.SolveRequest(fleet=fleet), services)


def generated(folder, **recipe):
    fleets.write_fleet(fleets.Recipe(**recipe), folder)
    return read_fleet(folder)


def test_a_search_that_would_outgrow_its_memory_gives_a_plan_and_a_true_bound(tmp_path):
    fleet = generated(tmp_path, plants=1, years=12)
    best, cramped = solved(fleet), solved(fleet, search_memory_mb=0.05)
    assert best.status == solve_pb2.STATUS_OPTIMAL
    assert cramped.status == solve_pb2.STATUS_FEASIBLE
    assert cramped.stop_reason == solve_pb2.STOP_REASON_SEARCH_LIMIT
    assert 0.7 * best.bound < cramped.bound <= best.plan.cost_usd <= cramped.plan.cost_usd


def test_a_large_step_waits_for_room_but_a_small_one_does_not():
    with ExitStack() as full:
        for _ in range(usable_cores()):
            full.enter_context(memory_for(LEVELS[-1], Deadline()))
        full.enter_context(memory_for(LEVELS[0], Deadline(at=0)))
        with pytest.raises(TimeoutError):
            full.enter_context(memory_for(LEVELS[-1], Deadline(at=0)))


def test_a_stopped_solve_keeps_the_plan_that_it_reported(tmp_path):
    class StopAtFirstBound(SolveCallback):
        wants_reports = True

        def __init__(self):
            self.reports = []

        def report(self, progress):
            self.reports.append(progress)

        def stopped(self):
            return any(progress.bound for progress in self.reports)

    fleet = generated(tmp_path, plants=3, years=25, outages_per_year=2, slots=5, catalysts=5)
    response = solved(fleet, callback := StopAtFirstBound())
    plans = [report.plan for report in callback.reports if report.HasField("plan")]
    assert response.stop_reason == solve_pb2.STOP_REASON_CANCELLED
    assert response.status == solve_pb2.STATUS_FEASIBLE
    assert callback.reports[-1].bound <= response.bound < response.plan.cost_usd
    assert response.plan.cost_usd <= plans[-1].cost_usd
    assert plans[-1].cost_usd == pytest.approx(callback.reports[-1].best)


def test_time_is_kept_back_for_simulating_the_last_plan(cases, monkeypatch):
    class SlowSimulator:
        Score = None

        def Simulate(self, request):
            time.sleep(1)
            plan = Plan(plants=[PlantPlan(plant="1")], violations=[Violation(plant="1")])
            return SimulateResponse(plan=plan)

    monkeypatch.setattr("denox.optimizer.solve.planner.check_probes", lambda *_: None)
    monkeypatch.setattr("denox.optimizer.backends.backends.call", lambda rpc, sent, _: rpc(sent))
    backends = Backends(SlowSimulator(), None, Solver(), Deadline())
    limit, options = Deadline().within(60), solve_pb2.SolveOptions(time_limit_seconds=60)
    fleet = read_fleet(cases / "one-plant")
    monkeypatch.setattr(backends, "limit_time", lambda _: limit)
    planner = Planner(fleet, options, backends)
    assert 0.9 < limit.at - planner.deadline.at <= 20


@pytest.mark.slow
def test_the_largest_fleet_that_must_be_served_is_accepted(tmp_path):
    fleet = generated(tmp_path, plants=1, years=40, slots=8, catalysts=16)
    plant = fleet.plants[0]
    del plant.outages[:]
    start = int(fleet.settings.horizon_start[:4])
    for year in range(start, start + 40):
        for month in (2, 4, 6, 8, 10):
            plant.outages.add(start_date=f"{year}-{month:02}-01", end_date=f"{year}-{month:02}-09")
    for number in range(4_999):
        fleet.plants.add().CopyFrom(plant)
        fleet.plants[-1].plant = f"copy {number}"
    request = solve_pb2.SolveRequest(fleet=fleet)
    check_solve(request)
    assert request.ByteSize() < 256 * 2**20
