import pytest

from denox.embedded import EmbeddedChannel
from denox.optimizer.services import Services
from denox.optimizer.solver import Solver
from denox.serving.deadline import Deadline
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub


@pytest.fixture(scope="module")
def backend():
    """What a method works with."""
    with EmbeddedChannel() as channel:
        stubs = SimulatorServiceStub(channel), GeneratorServiceStub(channel)
        yield Services(*stubs, Solver(), Deadline())
