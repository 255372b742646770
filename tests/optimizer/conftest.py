import pytest

from denox.app import EmbeddedChannel
from denox.optimizer.backends.backends import Backends
from denox.optimizer.mip import Solver
from denox.rpc.deadline import Deadline
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub


@pytest.fixture(scope="module")
def backend():
    """The Backends that a method works with, on embedded services."""
    with EmbeddedChannel() as channel:
        stubs = SimulatorServiceStub(channel), GeneratorServiceStub(channel)
        yield Backends(*stubs, Solver(), Deadline())
