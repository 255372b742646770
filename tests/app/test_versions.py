"""A service refuses a request from a newer version, and never ignores a part of it."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from threading import Event

import grpc
import pytest
from google.protobuf.message_factory import GetMessageClass

from denox.client import Client, DenoxError, JobFailedError
from denox.files import read_fleet
from denox.jobs.store.database import Database
from denox.jobs.store.repository import JobRepository
from denox.jobs.store.schema import contents
from denox.rpc.status_details import details_of
from denox.v1 import generator_pb2, jobs_pb2, optimizer_pb2, simulator_pb2
from denox.v1.fleet_pb2 import Fleet
from denox.v1.follow_pb2 import FollowRequest
from tests.jobs.optimizers import optimizer_process, refused

NEW_FIELD = b"\xb8\x3e\x01"  # Field 999 with the value 1.
METHODS = {
    f"{name}.{method.name}": method
    for name, module in {
        "simulator": simulator_pb2,
        "generator": generator_pb2,
        "optimizer": optimizer_pb2,
    }.items()
    for method in module.DESCRIPTOR.services_by_name[f"{name.title()}Service"].methods
    if not method.client_streaming
}
STATELESS = [name for name in METHODS if not name.startswith("optimizer")]


@pytest.fixture
def fleet(cases):
    return read_fleet(cases / "three-plant")


def send(services, name, request):
    service, rpc = name.split(".")
    response = getattr(getattr(services, service), rpc)(request)
    return list(response) if METHODS[name].server_streaming else response


def request_for(name, fleet):
    return GetMessageClass(METHODS[name].input_type)(fleet=fleet)


@pytest.mark.parametrize("name", METHODS)
def test_every_rpc_refuses_an_unknown_field_and_says_where_it_is(services, fleet, name):
    request, service = request_for(name, fleet), name.partition(".")[0]
    request.fleet.plants[2].slots[1].MergeFromString(NEW_FIELD)
    sent = request.SerializeToString()
    where = "field 999 of fleet.plants[2].slots[1] "
    words = f"The {service} needs upgrading: it does not know {where}"
    with refused("FAILED_PRECONDITION", words):
        send(services, name, request)
    assert request.SerializeToString() == sent


def test_an_unknown_field_is_found_beside_the_fleet_too(services, fleet):
    request = simulator_pb2.ScoreRequest(fleet=fleet, batches=[{}, {}, {}])
    request.batches[1].MergeFromString(NEW_FIELD)
    with refused("FAILED_PRECONDITION", "field 999 of batches[1] (denox.v1.ScheduleBatch)"):
        services.simulator.Score(request)
    first = FollowRequest.FromString(NEW_FIELD)
    with refused("FAILED_PRECONDITION", "field 999 of the request"):
        list(services.optimizer.Follow(iter([first])))


def enum_paths(descriptor):
    for field in descriptor.fields:
        if field.enum_type:
            yield [field]
        elif field.message_type:
            yield from ([field, *path] for path in enum_paths(field.message_type))


@pytest.mark.parametrize("name", STATELESS)
def test_an_unknown_value_of_any_enum_is_bad_input(services, fleet, name):
    paths = list(enum_paths(METHODS[name].input_type))
    assert paths
    for *parents, field in paths:
        message = request = request_for(name, fleet)
        for parent in parents:
            message = getattr(message, parent.name)
            if parent.is_repeated:
                message = message[0] if message else message.add()
        message.MergeFrom(type(message)(**{field.name: [99] if field.is_repeated else 99}))
        with pytest.raises(grpc.RpcError) as caught:
            send(services, name, request)
        assert caught.value.code() == grpc.StatusCode.INVALID_ARGUMENT
        problems = details_of(caught.value, "BadRequest")
        listed = [v for each in problems for v in each.field_violations]
        assert any(field.name in v.field and "99" in v.description for v in listed), field.full_name


@contextmanager
def made_newer(address, service, addition):
    """A proxy that merges `addition` into each request, as a newer optimizer would have sent it."""
    calls = []

    def forward(path, request, context):
        calls.append(path)
        try:
            yield from channel.unary_stream(path)(request + addition)
        except grpc.RpcError as error:
            context.set_trailing_metadata(error.trailing_metadata())
            context.abort(error.code(), error.details())

    class Proxy(grpc.GenericRpcHandler):
        def service(self, details):
            if service not in details.method:
                return None
            return grpc.unary_stream_rpc_method_handler(partial(forward, details.method))

    with grpc.insecure_channel(address) as channel:
        server = grpc.server(ThreadPoolExecutor(4), [Proxy()])
        port = server.add_insecure_port("127.0.0.1:0")
        server.start()
        try:
            yield f"127.0.0.1:{port}", calls
        finally:
            server.stop(0).wait()


def each_way_to_solve(client, fleet):
    yield lambda: client.solve(fleet, timeout=60)
    yield lambda: client.solve(fleet, stop=Event(), timeout=60)
    yield lambda: client.jobs.wait(client.jobs.submit_solve(fleet).job_id, timeout=60)


NEW_SETTING = Fleet(settings=Fleet().settings.FromString(NEW_FIELD))


@pytest.mark.parametrize(
    ("old", "newer", "words"),
    [
        ("simulator", NEW_SETTING, "needs upgrading: it does not know field 999 of fleet.settings"),
        ("generator", NEW_SETTING, "needs upgrading: it does not know field 999 of fleet.settings"),
        ("generator", Fleet(settings={"policy": 99}), "may need upgrading.*policy: 99 is not"),
    ],
)
@pytest.mark.slow
def test_the_optimizers_caller_hears_which_replica_is_too_old(servers, fleet, old, newer, words):
    addition = simulator_pb2.SimulateRequest(fleet=newer).SerializeToString()
    addresses = {"simulator": servers.simulator, "generator": servers.generator}
    with (
        made_newer(addresses[old], old.title(), addition) as (proxy, calls),
        optimizer_process(*(addresses | {old: proxy}).values()) as optimizer,
        Client(optimizer.server.address) as client,
    ):
        for solve in each_way_to_solve(client, fleet):
            with pytest.raises(DenoxError, match=f"The {old} {words}") as caught:
                solve()
            assert type(caught.value) in (DenoxError, JobFailedError)
        assert caught.value.job.attempts == 1
        assert len(calls) == 3  # Nothing was retried.


def test_a_simulator_that_ignores_the_request_for_events_causes_a_warning(servers, fleet):
    events_off = b"\x18\x00"  # Field 3 with the value 0, which overrides the request's own.
    with (
        made_newer(servers.simulator, "Simulator", events_off) as (proxy, _),
        optimizer_process(proxy, servers.generator) as optimizer,
        Client(optimizer.server.address) as old,
        Client(servers.optimizer) as new,
    ):
        for call in (Client.evaluate, Client.solve):
            (warning,) = call(old, fleet, events=True).plan.warnings
            assert "a server needs upgrading" in warning
            assert not call(old, fleet).plan.warnings
            assert not call(new, fleet, events=True).plan.warnings


def test_the_optimizer_refuses_a_newer_client_before_it_makes_a_job(server_address, fleet):
    fleet.MergeFromString(NEW_FIELD)
    with Client(server_address) as client:
        for solve in each_way_to_solve(client, fleet):
            with pytest.raises(DenoxError, match="The optimizer needs upgrading") as caught:
                solve()
            assert type(caught.value) is DenoxError


def test_a_job_that_a_newer_optimizer_stored_fails_on_an_older_one(servers, fleet, tmp_path):
    url = f"sqlite:///{tmp_path}/jobs.db"
    fleet.settings.MergeFromString(NEW_FIELD)
    with closing(Database(url)) as database:
        repository = JobRepository(database, max_queued=9)
        new_field, new_kind = (
            repository.submit("", jobs_pb2.SubmitJobRequest(solve={"fleet": fleet})).job_id
            for _ in range(2)
        )
        with database.writing() as connection:
            second = contents.update().where(contents.c.number == 2)
            connection.execute(second.values(request=NEW_FIELD))
    with optimizer_process(servers.simulator, servers.generator, "--store", url) as optimizer:
        for job_id, where in [(new_field, "solve.fleet.settings"), (new_kind, "the request")]:
            job = optimizer.wait(job_id)
            assert job.state == jobs_pb2.JOB_STATE_FAILED
            assert job.error_code == grpc.StatusCode.FAILED_PRECONDITION.value[0]
            assert f"optimizer needs upgrading: it does not know field 999 of {where}" in job.reason
