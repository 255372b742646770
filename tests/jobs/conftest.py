from contextlib import ExitStack

import pytest

from benchmarks.fleets import Recipe, write_fleet
from denox.files import read_fleet
from denox.v1.solve_pb2 import METHOD_SINGLE_CUT, SolveOptions, SolveRequest
from tests.jobs.optimizers import optimizer_process
from tests.postgres import postgres
from tests.rpc.processes import serve


@pytest.fixture(scope="package")
def database():
    with postgres() as database:
        yield database


@pytest.fixture(params=["sqlite", "postgresql"])
def store_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/new folder/jobs.db"
    return request.getfixturevalue("database").new_database()


@pytest.fixture(scope="package")
def backends():
    """A simulator and a generator of our own, since tests pause them."""
    with serve("simulator", "--threads=1") as simulator, serve("generator", "--threads=1") as other:
        yield simulator, other


@pytest.fixture
def start(backends):
    """Starts an optimizer with these flags."""
    with ExitStack() as stack:
        addresses = [backend.address for backend in backends]
        yield lambda *flags: stack.enter_context(optimizer_process(*addresses, *flags))


@pytest.fixture(scope="package")
def optimizer(backends):
    with optimizer_process(*(backend.address for backend in backends)) as optimizer:
        yield optimizer


@pytest.fixture(scope="package")
def quick(cases):
    return SolveRequest(fleet=read_fleet(cases / "three-plant"), options=SolveOptions(gap=0))


@pytest.fixture(scope="package")
def long_in_cbc(tmp_path_factory):
    options = SolveOptions(method=METHOD_SINGLE_CUT, gap=0)
    return SolveRequest(fleet=_generated(tmp_path_factory, years=20), options=options)


@pytest.fixture(scope="package")
def long_in_search(tmp_path_factory):
    fleet = _generated(tmp_path_factory, years=40, slots=6)
    return SolveRequest(fleet=fleet, options=SolveOptions(gap=0))


def _generated(tmp_path_factory, **shape):
    folder = tmp_path_factory.mktemp("generated") / "fleet"
    write_fleet(Recipe(plants=1, **shape), folder)
    return read_fleet(folder)
