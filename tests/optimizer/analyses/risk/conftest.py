import pytest

from denox.files import read_fleet
from tests.cli.conftest import denox, folder  # noqa: F401


@pytest.fixture
def six_plants(cases):
    return read_fleet(cases / "six-plant")


@pytest.fixture
def one_plant(cases):
    return read_fleet(cases / "one-plant")


@pytest.fixture(scope="session")
def simulator():
    from denox.app import EmbeddedChannel
    from denox.v1.simulator_pb2_grpc import SimulatorServiceStub

    with EmbeddedChannel() as channel:
        yield SimulatorServiceStub(channel)
