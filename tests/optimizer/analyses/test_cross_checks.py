"""No analysis answers from figures on which the services disagree."""

import copy
import itertools
import math

import pytest

from denox.files import read_fleet
from denox.generator.servicer import Generator
from denox.optimizer.analyses.best_plan import solve
from denox.optimizer.analyses.explanation import explain
from denox.optimizer.analyses.trade_offs.answers import Answers
from denox.optimizer.analyses.trade_offs.comparison import compare
from denox.optimizer.analyses.trade_offs.frontier import frontier
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.checks import DisagreementError
from denox.optimizer.mip import Solver
from denox.rpc.client.in_process import InProcessChannel
from denox.rpc.deadline import Deadline
from denox.rpc.threads import Threads
from denox.simulator.servicer import Simulator
from denox.v1.explanation_pb2 import ExplainRequest
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.plan_pb2 import Plan
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub
from denox.v1.solve_pb2 import SolveOptions, SolveRequest
from denox.v1.trade_offs_pb2 import CompareRequest, ParetoRequest


def diagnosis(fleet, backends):
    fleet.plants[0].min_removal_pct = 99
    return solve(SolveRequest(fleet=fleet), backends)


def fleet_diagnosis(fleet, backends):
    fleet.settings.budget_usd = 1
    return solve(SolveRequest(fleet=fleet), backends)


def confidence(fleet, backends):
    return solve(SolveRequest(fleet=fleet, options=SolveOptions(confidence_pct=90)), backends)


# Each analysis, and how many plans it simulates before those that are its own.
ANALYSES = {
    "frontier": (lambda fleet, backends: list(frontier(ParetoRequest(fleet=fleet), backends)), 1),
    "comparison": (lambda fleet, backends: compare(CompareRequest(fleet=fleet), backends), 1),
    "explanation": (lambda fleet, backends: explain(ExplainRequest(fleet=fleet), backends), 2),
    "diagnosis": (diagnosis, 1),
    "fleet diagnosis": (fleet_diagnosis, 1),
    "confidence": (confidence, 2),
}


def with_wrong_fan_cost(service, rpc, sound_calls, at=lambda plant: True):
    """A service in which one RPC multiplies the cost of fan power by five, after some calls."""
    calls, sound = itertools.count(), getattr(service, rpc)

    def wrong(request, context):
        request, is_late = copy.deepcopy(request), next(calls) >= sound_calls
        for plant in request.fleet.plants:
            plant.fan_kw_per_layer *= 5 if is_late and at(plant) else 1
        return sound(request, context)

    setattr(service, rpc, wrong)
    return service


def backends_of(simulator, generator):
    services = {"SimulatorService": lambda: simulator, "GeneratorService": lambda: generator}
    channel = InProcessChannel({f"denox.v1.{name}": make for name, make in services.items()})
    stubs = SimulatorServiceStub(channel), GeneratorServiceStub(channel)
    return Backends(*stubs, Solver(), Deadline())


@pytest.fixture
def fleet(cases):
    return read_fleet(cases / "one-plant")


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_wrong_cost_in_the_generator_is_an_error(fleet, analysis):
    generator = with_wrong_fan_cost(Generator(Threads(1)), "Search", 0)
    with pytest.raises(DisagreementError, match="according to the generator"):
        ANALYSES[analysis][0](fleet, backends_of(Simulator(Threads(1)), generator))


@pytest.mark.parametrize("analysis", ANALYSES)
def test_an_analysis_holds_its_own_plans_against_the_event_simulator(fleet, analysis):
    run, sound_calls = ANALYSES[analysis]
    simulator = with_wrong_fan_cost(Simulator(Threads(1)), "Simulate", sound_calls)
    with pytest.raises(DisagreementError, match=r"cost_usd.*according to the event simulator"):
        run(fleet, backends_of(simulator, Generator(Threads(1))))


def test_a_plant_that_costs_more_without_one_of_its_limits_is_an_error(fleet):
    """The generator and the batch simulator agree here, as they would on a fault in the kernel."""

    def has_no_floor(plant):
        return not plant.min_removal_pct

    simulator = with_wrong_fan_cost(Simulator(Threads(1)), "Score", 0, has_no_floor)
    generator = with_wrong_fan_cost(Generator(Threads(1)), "Search", 0, has_no_floor)
    with pytest.raises(DisagreementError, match="the lowest value of the objective"):
        explain(ExplainRequest(fleet=fleet), backends_of(simulator, generator))


@pytest.mark.parametrize(
    ("most_tons", "least_usd"), [(99.9, 0), (-math.inf, 0), (100, 50.1), (100, math.inf)]
)
def test_a_bound_that_a_plan_of_the_frontier_beats_is_an_error(most_tons, least_usd):
    answers = Answers(gap=0)
    answers.add_plan(Plan(cost_usd=50, nox_removed_tons=100), is_cheapest=True)
    answers.add_bound(60, most_tons)
    answers.least_usd = least_usd
    with pytest.raises(DisagreementError, match="according to the proven bound"):
        answers.at(60)
