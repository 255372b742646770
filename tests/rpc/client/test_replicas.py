"""Finding replicas and losing them. Clocks are set shorter than a server's own."""

import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from grpc import StatusCode

from denox.rpc.addresses import Address, AddressError, parse_address, parse_replica
from denox.rpc.client import channels, replicas
from denox.rpc.client.calls import call, stream
from denox.rpc.client.channels import open_channel
from denox.rpc.client.reachability import watching
from denox.rpc.deadline import Deadline
from denox.rpc.errors import DownstreamError
from denox.rpc.security.settings import ChannelSecurity, ServerSecurity
from denox.rpc.security.tls import read_identity
from denox.rpc.server import server
from denox.rpc.telemetry import logs
from tests.certificates import Authority
from tests.rpc import toy as toy_script
from tests.rpc.name_server import name_server
from tests.rpc.processes import eventually, running
from tests.rpc.toy import Hold, Note, Stub, code_of, named


def answering(stub):
    return {call(stub.One, Note(), Deadline().within(60)).text for _ in range(4)}


@pytest.fixture
def connect(stack):
    def connect(*targets, security=None):
        parsed = [parse_replica(str(target)) for target in targets]
        return Stub(stack.enter_context(open_channel(parsed, security)))

    return connect


@pytest.fixture
def vacant():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return Address(*taken.getsockname())


@pytest.mark.skipif(sys.platform != "linux", reason="needs 127.0.0.2, which only Linux has")
def test_a_new_replica_behind_a_name_gets_work_while_a_call_runs_on(
    start, stack, connect, monkeypatch
):
    monkeypatch.setattr(server, "CONNECTION_AGE_MS", 400)
    hold, names = Hold(), stack.enter_context(name_server("127.0.0.1"))
    first = start(lambda request, end: hold(request, end) if request.text else Note(text="old"))
    stub = connect(f"{names.url}/replicas.test:{first.address.port}")
    under_way = stub.One.future(Note(text="long"))
    assert hold.began.wait(60)
    start(named("new"), listen=first.address._replace(host="127.0.0.2"))
    names.hosts.append("127.0.0.2")
    eventually(lambda: answering(stub) == {"old", "new"})
    hold.released.set()
    assert under_way.result(60).text == "long"


def test_a_listed_replica_that_starts_late_gets_work(start, connect, vacant):
    stub = connect(vacant, start(named("early")).address)
    assert answering(stub) == {"early"}
    for _ in range(2):
        assert [note.text for note in stream(stub.Many, Note(), Deadline())] == ["", "early"]
    start(named("late"), listen=vacant)
    eventually(lambda: answering(stub) == {"early", "late"})


def test_a_listed_name_that_appears_late_gets_work(start, stack, connect, monkeypatch):
    monkeypatch.setattr(replicas, "RENEW_SECONDS", 0.02)
    names, late = stack.enter_context(name_server()), start(named("late"))
    stub = connect(start(named("early")).address, f"{names.url}/late.test:{late.address.port}")
    assert answering(stub) == {"early"}
    names.hosts.append("127.0.0.1")
    eventually(lambda: answering(stub) == {"early", "late"})


def test_the_living_replicas_share_the_calls_evenly(start, connect, vacant):
    stub = connect(vacant, start(named("a")).address, start(named("b")).address)
    answers = [call(stub.One, Note(), Deadline()).text for _ in range(12)]
    assert answers.count("a") == answers.count("b") == 6


def test_a_frozen_replica_loses_its_call_to_another(start, connect, monkeypatch):
    for clock in ("PING_INTERVAL_MS", "PING_TIMEOUT_MS", "CONNECT_TIMEOUT_MS"):
        monkeypatch.setattr(channels, clock, 600)
    with running(sys.executable, toy_script.__file__, "0") as frozen:
        stub = connect(frozen.address, start(named("awake")).address)
        while call(stub.One, Note(text="0"), Deadline()).text == "awake":
            pass
        frozen.process.send_signal(signal.SIGSTOP)
        try:
            assert answering(stub) == {"awake"}
        finally:
            frozen.process.kill()


def failure_of_a_jobs_call(stub, how):
    with logs.job("a job"), pytest.raises(DownstreamError) as caught:
        if how == "unary":
            call(stub.One, Note(text="600"), Deadline().within(60))
        else:
            list(stream(stub.Many, Note(text="600"), Deadline().within(60)))
    return caught.value.code(), caught.value.dropped


def test_a_replica_that_dies_on_a_jobs_call_is_told_from_one_that_is_down(connect, vacant):
    with running(sys.executable, toy_script.__file__, "0") as doomed, ThreadPoolExecutor() as pool:
        # The entry after it is down, and must not hide what became of the call.
        stubs = {"unary": connect(doomed.address, vacant), "stream": connect(doomed.address)}
        calls = [pool.submit(failure_of_a_jobs_call, stubs[how], how) for how in stubs]
        eventually(lambda: doomed.log.count("sleeping now") == 2)
        doomed.process.kill()
        assert [each.result() for each in calls] == [(StatusCode.UNAVAILABLE, True)] * 2
        assert failure_of_a_jobs_call(stubs["unary"], "unary") == (StatusCode.UNAVAILABLE, False)


@pytest.mark.parametrize("how", ["unary", "stream"])
def test_a_replica_that_is_stopped_past_its_grace_has_not_dropped_the_call(start, connect, how):
    replica = start(hold := Hold())
    with ThreadPoolExecutor() as pool:
        under_way = pool.submit(failure_of_a_jobs_call, connect(replica.address), how)
        assert hold.began.wait(60)
        replica.stop(0)
        assert under_way.result() == (StatusCode.UNAVAILABLE, False)


def test_each_replica_needs_the_name_that_it_is_called_by(start, stack, connect, tmp_path):
    authority, names = Authority(tmp_path), stack.enter_context(name_server("127.0.0.1"))
    trust = ChannelSecurity(Path(authority.ca).read_bytes())

    def certified(host):
        identity = read_identity(*map(Path, authority.issue(host, [host])))
        return start(named(host), security=ServerSecurity(identity)).address

    by_name, by_number = certified("one.test"), certified("127.0.0.1")
    looked_up = f"{names.url}/one.test:{by_name.port}"
    assert answering(connect(looked_up, security=trust)) == {"one.test"}
    assert answering(connect(looked_up, by_number, security=trust)) == {"one.test", "127.0.0.1"}
    misnamed = connect(by_name, f"{names.url}/one.test:{by_number.port}", security=trust)
    assert code_of(lambda: answering(misnamed)) == StatusCode.UNAVAILABLE


def test_each_change_in_reachability_is_logged_once(start, stack, vacant, caplog, monkeypatch):
    monkeypatch.setattr("denox.rpc.client.reachability.INTERVAL_SECONDS", 0.02)
    caplog.set_level("INFO", "denox.rpc.client.reachability")
    replica = start()
    with watching("toy", stack.enter_context(open_channel([replica.address, vacant]))):
        eventually(lambda: caplog.messages)
        replica.stop(0)
        eventually(lambda: len(caplog.messages) > 1)
        start(listen=vacant)
        eventually(lambda: len(caplog.messages) > 2)
    changes = [message.partition(":")[0] for message in caplog.messages]
    assert changes == ["a toy can be reached", "no toy can be reached", "a toy can be reached"]


def test_a_dns_target_is_read_as_grpc_writes_it():
    assert parse_replica("dns:///sim:1") == parse_address("sim:1")
    assert str(parse_replica("dns://127.0.0.1/sim:1")) == "dns://127.0.0.1:53/sim:1"
    with pytest.raises(AddressError, match="must be an IP address"):
        parse_replica("dns://resolver:53/sim:1")
