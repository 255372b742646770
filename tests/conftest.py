"""Fixtures that run one suite against both set-ups: embedded, and three server processes."""

import os
import signal
from contextlib import ExitStack, closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.rpc.processes import serve

# Starting PostgreSQL as another user forks, and gRPC's fork handlers would abort that child.
os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")

# A shell's background job ignores Ctrl-C, and so would every process that the tests interrupt.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

SET_UPS = ["embedded", "servers"]


@pytest.fixture(scope="session")
def cases():
    return Path(__file__).parent / "cases"


@pytest.fixture(scope="session")
def servers():
    """The addresses of three separate `denox serve` processes."""
    with serve("simulator") as simulator, serve("generator") as generator:
        replicas = ["--simulator", simulator.address, "--generator", generator.address]
        with serve("optimizer", *replicas) as optimizer:
            yield SimpleNamespace(
                simulator=simulator.address,
                generator=generator.address,
                optimizer=optimizer.address,
            )


@pytest.fixture(scope="session")
def server_address(servers):
    return servers.optimizer


@pytest.fixture(scope="session", params=SET_UPS)
def services(request):
    """The stubs `.simulator`, `.generator` and `.optimizer`."""
    import grpc

    from denox.app import EmbeddedChannel
    from denox.rpc.client.channels import MESSAGE_LIMITS
    from denox.v1.generator_pb2_grpc import GeneratorServiceStub
    from denox.v1.optimizer_pb2_grpc import OptimizerServiceStub
    from denox.v1.simulator_pb2_grpc import SimulatorServiceStub

    with ExitStack() as stack:
        if request.param == "embedded":
            simulator = generator = optimizer = stack.enter_context(EmbeddedChannel())
        else:
            at = request.getfixturevalue("servers")
            simulator, generator, optimizer = (
                stack.enter_context(grpc.insecure_channel(address, MESSAGE_LIMITS))
                for address in (at.simulator, at.generator, at.optimizer)
            )
        yield SimpleNamespace(
            simulator=SimulatorServiceStub(simulator),
            generator=GeneratorServiceStub(generator),
            optimizer=OptimizerServiceStub(optimizer),
        )


@pytest.fixture(scope="session")
def embedded():
    """A client with no server, for tests that are about a method and not about the transport."""
    from denox.client import Client

    with Client() as client:
        yield client


@pytest.fixture(scope="session", params=SET_UPS)
def client(request):
    from denox.client import Client

    server = request.getfixturevalue("server_address") if request.param == "servers" else None
    with closing(Client(server=server)) as client:
        yield client


@pytest.fixture(scope="session")
def long_fleet(tmp_path_factory):
    """The folder of a fleet that has a plan at once, and by single cuts no proof for minutes."""
    from benchmarks.fleets import Recipe, write_fleet

    folder = tmp_path_factory.mktemp("long") / "fleet"
    write_fleet(Recipe(plants=1, years=20), folder)
    return folder
