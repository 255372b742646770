from contextlib import ExitStack

import grpc
import pytest

from denox.rpc.client.channels import open_channel
from denox.rpc.client.in_process import InProcessChannel
from denox.rpc.server.server import Server
from tests.rpc.toy import ANY_PORT, SERVICE, Stub, Toy


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def start(stack):
    """Starts a toy server in this process."""

    def start(*answer, listen=ANY_PORT, max_calls=4, ready=None, also=(), **options):
        server = Server(listen, max_calls, **options)
        server.start({SERVICE: Toy(*answer), **dict(also)}, ready)
        stack.callback(server.stop, 0)
        return server

    return start


@pytest.fixture
def dial(stack):
    """Opens a plain channel to an address."""
    return lambda address: stack.enter_context(grpc.insecure_channel(str(address)))


@pytest.fixture(params=["in_process", "network"])
def toy(request, start, stack):
    """Gives a stub of the toy service with a given answer, on each transport."""

    def toy(*answer):
        if request.param == "in_process":
            return Stub(InProcessChannel({SERVICE: lambda: Toy(*answer)}))
        return Stub(stack.enter_context(open_channel([start(*answer).address])))

    return toy
