"""Faults are planted in the generator or in the kernel. None may end in a proof."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import grpc
import pytest

from denox.api.convert.plants import PlantReader, read_plants
from denox.client import Client, DenoxError
from denox.files import read_fleet
from denox.generator.servicer import Generator
from denox.optimizer.core.checks import DisagreementError
from denox.optimizer.core.columns import FIRST_SHARE
from denox.optimizer.solve.planner import Planner
from denox.rpc.deadline import Deadline
from denox.rpc.threads import Threads
from denox.v1 import fleet_pb2, jobs_pb2, solve_pb2
from denox.v1.generator_pb2_grpc import add_GeneratorServiceServicer_to_server
from tests import oracle
from tests.jobs.optimizers import optimizer_process
from tests.optimizer.proofs import assert_true_claims

GENERATOR, BATCH, EVENTS = "the generator", "the simulator's batch scoring", "the event simulator"
# The current plan's figures come from the event simulator, and those of other columns from batches.
SIMULATOR = f"(?:{BATCH}|{EVENTS})"
KERNEL = f"(?:{GENERATOR}|{BATCH})"
FLEET_ROWS = [{}, {"min_fleet_removal_pct": "78"}]


@pytest.fixture
def plant_fault(monkeypatch):
    """Makes the generator, and with `in_kernel` batch scoring too, see `change(plant)`.

    The probes would find most faults first, so they are spared unless a test is about them.
    """

    def plant(fault, *, in_kernel=False, in_probes=False):
        def change(plant):
            is_probe = all(outage.locked for outage in plant.outages)
            return plant if is_probe and not in_probes else fault(plant)

        class WrongReader(PlantReader):
            def __getitem__(self, index):
                return change(super().__getitem__(index))

        def wrong_plants(fleet):
            return [change(each) for each in read_plants(fleet)]

        monkeypatch.setattr("denox.generator.pricing.plant_search.PlantReader", WrongReader)
        monkeypatch.setattr("denox.generator.edges.read_plants", wrong_plants)
        monkeypatch.setattr("denox.generator.enumeration.stream.read_plants", wrong_plants)
        if in_kernel:
            monkeypatch.setattr("denox.simulator.batch.scores.PlantReader", WrongReader)

    return plant


def fan_times(factor):
    return lambda plant: replace(plant, fan_kw_per_layer=factor * plant.fan_kw_per_layer)


def with_floor(floor):
    def change(plant):
        segments = tuple(segment._replace(min_removal=floor) for segment in plant.segments)
        return replace(plant, usual=plant.usual._replace(min_removal=floor), segments=segments)

    return change


def with_floor_times(factor):
    return lambda plant: with_floor(factor * plant.floor)(plant)


def without_a_current_plan(fleet):
    """A setpoint between the levels makes no column, so nothing is known before the search."""
    for plant in fleet.plants:
        plant.setpoint = str((plant.min_avg_removal_pct + plant.max_removal_pct) / 2)
    return fleet


def disagreement(call, fleet, *sides, **options):
    """The two values in the error's message, which must name both sides and one of the plants."""
    with pytest.raises(DenoxError, match=r"INTERNAL.*another version") as caught:
        call(fleet, **options)
    message = str(caught.value)
    assert any(f"about plant {plant.plant}" in message for plant in fleet.plants), message
    found = re.search(f"is (.+) according to {sides[0]}, but (.+) according to {sides[1]}", message)
    assert found, message
    return found.groups()


@pytest.mark.parametrize("factor", [5, 0.2, 1.0001])
@pytest.mark.parametrize("rows", FLEET_ROWS)
@pytest.mark.parametrize("method", ["pricing", "relaxed", "single-cut", "lifted-cut"])
@pytest.mark.parametrize("prepare", [lambda fleet: fleet, without_a_current_plan])
def test_a_wrong_cost_in_the_generator_is_an_error(
    embedded, cases, plant_fault, prepare, method, rows, factor
):
    plant_fault(fan_times(factor))
    fleet = prepare(read_fleet(cases / "two-outages", rows))
    claimed, scored = disagreement(embedded.solve, fleet, GENERATOR, SIMULATOR, method=method)
    assert (float(claimed) > float(scored)) == (factor > 1)


def test_six_plants_with_five_times_the_fan_cost_get_no_proof(embedded, cases, plant_fault):
    plant_fault(fan_times(5))
    disagreement(embedded.solve, read_fleet(cases / "six-plant"), GENERATOR, SIMULATOR)


def test_an_error_as_small_as_the_finest_gap_is_caught(embedded, cases, plant_fault):
    fleet = read_fleet(cases / "two-outages")
    plan = embedded.solve(fleet, gap=0).plan
    plant_fault(fan_times(1 + 1e-9 * plan.cost_usd / plan.fan_usd))
    disagreement(embedded.solve, fleet, GENERATOR, BATCH, gap=0)


def test_the_bound_of_an_sgo_that_is_stopped_is_checked(backend, cases, plant_fault):
    plant_fault(fan_times(5))
    options = solve_pb2.SolveOptions(method=solve_pb2.METHOD_SGO)
    planner, checks = Planner(read_fleet(cases / "six-plant"), options, backend), iter(range(1))
    with pytest.raises(DisagreementError, match=GENERATOR):
        planner.solve(deadline=Deadline(cancelled=lambda: next(checks, None) is None))


@pytest.mark.parametrize("factor", [5, 0.2])
@pytest.mark.parametrize("rows", FLEET_ROWS)
@pytest.mark.parametrize("method", ["pricing", "sgo", "single-cut"])
@pytest.mark.parametrize("prepare", [lambda fleet: fleet, without_a_current_plan])
def test_a_wrong_cost_in_the_kernel_is_an_error(
    embedded, cases, plant_fault, prepare, method, rows, factor
):
    plant_fault(fan_times(factor), in_kernel=True)
    fleet = prepare(read_fleet(cases / "two-outages", rows))
    scored, simulated = disagreement(embedded.solve, fleet, KERNEL, EVENTS, method=method)
    assert (float(scored) > float(simulated)) == (factor > 1)


@pytest.mark.parametrize("method", ["pricing", "sgo"])
@pytest.mark.parametrize(("in_kernel", "sides"), [(0, (GENERATOR, BATCH)), (1, (BATCH, EVENTS))])
def test_ignoring_a_limit_is_an_error(embedded, cases, plant_fault, method, in_kernel, sides):
    fleet = read_fleet(cases / "one-plant")
    del fleet.plants[0].outages[3:]
    fleet.plants[0].min_removal_pct = fleet.plants[0].min_avg_removal_pct - 0.5
    plant_fault(
        lambda plant: replace(with_floor(0.0)(plant), min_avg_removal=0.0), in_kernel=in_kernel
    )
    assert disagreement(embedded.solve, fleet, *sides, method=method) == ("met", "broken")


@pytest.mark.parametrize("method", ["pricing", "sgo"])
def test_a_generator_that_invents_a_limit_is_refuted_by_the_current_plan(
    embedded, cases, plant_fault, method
):
    plant_fault(with_floor(0.999))
    fleet = read_fleet(cases / "six-plant")
    assert disagreement(embedded.solve, fleet, GENERATOR, EVENTS, method=method)[0] == "inf"


def test_a_kernel_that_invents_a_limit_is_refuted_by_the_current_plan(embedded, cases, plant_fault):
    plant_fault(with_floor(0.999), in_kernel=True)
    fleet = read_fleet(cases / "six-plant")
    assert disagreement(embedded.solve, fleet, EVENTS, BATCH) == ("met", "broken")
    fleet.settings.change_penalty_usd = 1  # now the current plan is scored before any search
    assert disagreement(embedded.solve, fleet, EVENTS, BATCH) == ("met", "broken")


@pytest.mark.parametrize("in_kernel", [False, True])
@pytest.mark.parametrize("catalyst", range(3))
def test_overpricing_a_catalyst_so_that_no_plan_uses_it_is_an_error(
    embedded, cases, plant_fault, catalyst, in_kernel
):
    fleet, wrong = read_fleet(cases / "one-plant"), read_fleet(cases / "one-plant")
    wrong.catalysts[catalyst].price_usd_per_m3 *= 5
    catalysts = read_plants(wrong)[0].catalysts
    plant_fault(
        lambda plant: replace(plant, catalysts=catalysts), in_kernel=in_kernel, in_probes=True
    )
    claimed, simulated = disagreement(embedded.solve, fleet, GENERATOR, EVENTS)
    assert float(claimed) > float(simulated)


@pytest.mark.parametrize("factor", [1.001, 1.1, 1.6])
def test_a_floor_that_is_held_too_strictly_is_an_error(embedded, cases, plant_fault, factor):
    """Otherwise a dearer plan would be called optimal, or the fleet infeasible."""
    plant_fault(with_floor_times(factor), in_probes=True)
    fleet = without_a_current_plan(read_fleet(cases / "one-plant"))
    assert disagreement(embedded.solve, fleet, GENERATOR, EVENTS)[0] == "inf"


def test_the_probes_come_before_a_solve_that_may_run_out_of_time(backend, cases, plant_fault):
    plant_fault(with_floor_times(1.1), in_probes=True)
    with pytest.raises(DisagreementError, match=GENERATOR):
        Planner(read_fleet(cases / "one-plant"), solve_pb2.SolveOptions(), backend)


def test_edges_that_leave_out_a_feasible_schedule_are_an_error(embedded, cases, plant_fault):
    def with_no_work(plant):
        return replace(
            plant, outages=tuple(o._replace(locked=True, work=()) for o in plant.outages)
        )

    plant_fault(with_no_work)
    fleet = read_fleet(cases / "six-plant")
    found = disagreement(embedded.solve, fleet, GENERATOR, BATCH, method="single-cut")
    assert found == ("no flow", "feasible")


@pytest.mark.parametrize("limit", ["budget", "floor"])
def test_a_limit_missed_by_a_rounding_error_is_no_disagreement(embedded, cases, plant_fault, limit):
    """The cheapest schedule is just outside the limit, and for the generator just inside."""
    fleet = read_fleet(cases / "two-outages")
    plant, (cheapest,) = fleet.plants[0], embedded.solve(fleet, gap=0).plan.plants
    if limit == "budget":
        plant.max_cost_usd = cheapest.cost_usd * (1 - 1.1e-9)
        plant_fault(lambda read: replace(read, max_cost_usd=read.max_cost_usd * (1 + 1.1e-9)))
    else:
        plant.min_removal_pct = cheapest.lowest_removal_pct * (1 + 1.1e-9)
        plant_fault(with_floor_times(1 - 1.1e-9))
    response = embedded.solve(fleet, gap=0)
    assert response.status != solve_pb2.STATUS_OPTIMAL
    assert response.bound == pytest.approx(cheapest.cost_usd, rel=1e-9)
    assert_true_claims(fleet, response, None)


METHODS = ["pricing", "sgo", "single-cut", "multi-cut", "lifted-cut"]


@pytest.mark.parametrize("method", METHODS)
def test_a_floor_that_only_the_event_simulator_misses_by_rounding_is_met(
    embedded, cases, plant_fault, method
):
    fleet = read_fleet(cases / "two-outages")
    (cheapest,) = embedded.solve(fleet, gap=0).plan.plants
    fleet.plants[0].min_removal_pct = cheapest.lowest_removal_pct * (1 + 1.1e-9)
    plant_fault(with_floor_times(1 - 1.1e-9), in_kernel=True)
    response = embedded.solve(fleet, gap=0, method=method, events=True)
    assert (response.status, response.plan.violations) == (solve_pb2.STATUS_OPTIMAL, [])
    assert response.plan.cost_usd == pytest.approx(cheapest.cost_usd, rel=1e-9)
    assert not any(event.limit for event in response.plan.plants[0].events)


@pytest.mark.parametrize("method", METHODS)
def test_a_current_plan_that_only_the_kernel_refuses_by_rounding_is_no_disagreement(
    embedded, cases, plant_fault, method
):
    fleet = read_fleet(cases / "two-outages")
    plant, (cheapest,) = fleet.plants[0], embedded.solve(fleet, gap=0).plan.plants
    plant.setpoint = cheapest.setpoint
    del plant.outages[:]
    plant.outages.extend(cheapest.outages)
    plant.min_removal_pct = cheapest.lowest_removal_pct
    plant_fault(with_floor_times(1 + 1.1e-9), in_kernel=True)
    response = embedded.solve(fleet, gap=0, method=method)
    assert response.status == solve_pb2.STATUS_OPTIMAL
    assert response.plan.cost_usd == pytest.approx(cheapest.cost_usd, rel=1e-9)


def test_a_fleet_limit_that_the_event_simulator_misses_by_rounding_is_met(backend, cases):
    planner = Planner(read_fleet(cases / "two-outages"), solve_pb2.SolveOptions(), backend)
    budget_usd = planner.solve().plan.cost_usd * (1 - 1.1e-9)
    tight = planner.problem(read_fleet(cases / "two-outages", {"budget_usd": repr(budget_usd)}))
    assert backend.simulate_plan(tight, planner.latest_plan).violations
    assert not backend.simulate_plan(tight.without_rows([0]), planner.latest_plan).violations


@pytest.mark.parametrize("slip_ppm", [3e4, 1e6])
def test_a_slip_limit_far_above_the_inlet_nox_is_integrated_alike(embedded, cases, slip_ppm):
    """Slip then rises to a pole just past the RP at which removal begins to sag."""
    fleet = read_fleet(cases / "two-outages")
    (plant,) = fleet.plants
    plant.inlet_nox_ppm, plant.slip_ppm, plant.max_slip_ppm = 10, slip_ppm, slip_ppm
    plant.min_removal_pct, plant.min_avg_removal_pct, plant.rp_factor = 0, 0, 0.3
    fleet.settings.objective = fleet_pb2.OBJECTIVE_MAX_REMOVAL
    assert embedded.solve(fleet, gap=0).status == solve_pb2.STATUS_OPTIMAL


def test_layers_that_are_all_but_dead_are_no_disagreement(embedded, cases):
    fleet = read_fleet(cases / "two-outages")
    (plant,) = fleet.plants
    plant.min_removal_pct = plant.min_avg_removal_pct = 0
    for slot in plant.slots:
        slot.decay_hours = 2000
        if slot.catalyst:
            slot.age_hours = 6e5
    assert embedded.solve(fleet).status == solve_pb2.STATUS_OPTIMAL


def test_a_wrong_share_in_a_period_is_an_error(backend):
    fleet = oracle.random_period_fleet(0, ["caps"])
    planner = Planner(fleet, solve_pb2.SolveOptions(), backend)
    planner.solve()
    planner.latest_plan[0].figures[FIRST_SHARE] *= 1.00001
    with pytest.raises(DisagreementError, match=f"period .*nox_emitted_tons.*{BATCH}.*{EVENTS}"):
        backend.simulate_plan(planner.problem(), planner.latest_plan)


def test_a_fleet_limit_that_only_the_event_simulator_finds_broken_is_an_error(backend, cases):
    planner = Planner(read_fleet(cases / "two-outages"), solve_pb2.SolveOptions(), backend)
    planner.solve()
    poor = planner.problem(read_fleet(cases / "two-outages", {"budget_usd": "1"}))
    assert backend.simulate_plan(poor, planner.latest_plan).violations
    with pytest.raises(DisagreementError, match="the fleet: LIMIT_FLEET_BUDGET is met"):
        backend.simulate_plan(poor.without_rows([0]), planner.latest_plan)


@pytest.mark.parametrize(
    ("call", "options"),
    [("explain", {}), ("pareto", {}), ("compare", {}), ("solve", {"confidence_pct": 90})],
)
def test_no_analysis_hides_a_disagreement(embedded, cases, plant_fault, call, options):
    plant_fault(fan_times(5))
    fleet = read_fleet(cases / "two-outages")
    disagreement(getattr(embedded, call), fleet, GENERATOR, SIMULATOR, **options)


def test_a_diagnosis_does_not_hide_a_disagreement(embedded, cases, plant_fault):
    """The solve itself finds no schedule, so only the diagnosis has values to compare."""
    fleet = read_fleet(cases / "two-outages")
    fleet.plants[0].max_cost_usd = 1
    plant_fault(fan_times(5))
    disagreement(embedded.solve, fleet, GENERATOR, BATCH)


@pytest.fixture
def generator_address():
    """A generator in this process, so that planted faults reach it, served on loopback."""
    server = grpc.server(ThreadPoolExecutor(2))
    add_GeneratorServiceServicer_to_server(Generator(Threads(1)), server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    yield f"127.0.0.1:{port}"
    server.stop(0).wait()


def test_a_server_passes_the_message_on_in_a_call_a_followed_call_and_a_job(
    servers, generator_address, cases, plant_fault
):
    plant_fault(fan_times(5))
    fleet = read_fleet(cases / "two-outages")
    with optimizer_process(servers.simulator, generator_address) as optimizer:
        with Client(server=optimizer.server.address) as client:
            plain = disagreement(client.solve, fleet, GENERATOR, EVENTS)
            assert disagreement(client.solve, fleet, GENERATOR, EVENTS, on_progress=repr) == plain
        job = optimizer.wait(optimizer.submit(solve_pb2.SolveRequest(fleet=fleet)))
    assert (job.state, job.WhichOneof("result")) == (jobs_pb2.JOB_STATE_FAILED, None)
    assert (
        f"{plain[0]} according to {GENERATOR}, but {plain[1]} according to {EVENTS}" in job.reason
    )
