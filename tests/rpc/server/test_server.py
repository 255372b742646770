import signal
import sys
from urllib.request import urlopen

import pytest
from grpc import StatusCode

from denox.rpc.addresses import Address
from denox.rpc.client.calls import call
from denox.rpc.client.channels import open_channel
from denox.rpc.deadline import Deadline
from denox.rpc.errors import StatusError
from tests.rpc import toy as toy_script
from tests.rpc.processes import eventually, running
from tests.rpc.toy import ANY_PORT, SERVICE, Hold, Note, Stub, code_of, health_of, named


def test_a_full_server_refuses_calls_and_still_answers_health_checks(start, dial):
    hold = Hold()
    channel = dial(start(hold, max_calls=1).address)
    held = Stub(channel).One.future(Note(text="held"))
    assert hold.began.wait(60)
    assert code_of(lambda: Stub(channel).One(Note())) == StatusCode.RESOURCE_EXHAUSTED
    assert health_of(channel, SERVICE) == "SERVING"
    hold.released.set()
    assert held.result(60).text == "held"
    assert code_of(lambda: Stub(channel).One(Note())) == StatusCode.OK


def test_bytes_that_are_no_request_are_bad_input(start, dial):
    raw = dial(start().address).unary_unary(f"/{SERVICE}/One")
    assert code_of(lambda: raw(b"\xff\xff")) == StatusCode.INVALID_ARGUMENT


def test_metrics_count_calls_by_how_they_ended(start, dial):
    server = start(Hold(), metrics_at=ANY_PORT)
    channel = dial(server.address)
    health_of(channel, SERVICE)
    code_of(lambda: channel.unary_unary(f"/{SERVICE}/One")(b"\xff"))
    code_of(lambda: Stub(channel).One(Note(), timeout=0.5))
    labels = f'grpc_method="One",grpc_service="{SERVICE}",grpc_type="unary"'
    lines = [
        f"grpc_server_started_total{{{labels}}} 2.0",
        f'grpc_server_handled_total{{grpc_code="InvalidArgument",{labels}}} 1.0',
        f'grpc_server_handled_total{{grpc_code="DeadlineExceeded",{labels}}} 1.0',
        f"grpc_server_handling_seconds_count{{{labels}}} 2.0",
    ]

    def scraped():
        with urlopen(f"http://{server.metrics_address}/metrics") as page:
            return page.read().decode().splitlines()

    eventually(lambda: lines[-1] in scraped())
    assert set(lines) <= set(scraped())


def test_replicas_share_the_calls_and_one_may_stop(start, stack):
    first, second = start(named("first")), start(named("second"))
    by_name = Address("localhost", second.address.port)
    stub = Stub(stack.enter_context(open_channel([first.address, by_name])))

    def answering():
        return {call(stub.One, Note(), Deadline()).text for _ in range(4)}

    eventually(lambda: answering() == {"first", "second"})
    first.stop(0)
    assert answering() == {"second"}


def test_a_large_call_is_repeated_after_unavailable(start, stack):
    attempts = []

    def second_time_lucky(request, deadline):
        attempts.append(len(request.text))
        if len(attempts) == 1:
            raise StatusError(StatusCode.UNAVAILABLE, "not yet")
        return Note(text="done")

    stub = Stub(stack.enter_context(open_channel([start(second_time_lucky).address])))
    assert call(stub.One, Note(text="x" * 2**21), Deadline()).text == "done"
    assert attempts == [2**21] * 2


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_drains_the_server_and_a_second_one_ends_it(dial, number):
    with running(sys.executable, toy_script.__file__, "600") as server:
        channel = dial(server.address)
        endless = Stub(channel).One.future(Note(text="600"))
        server.logged("(sleeping now)")
        server.process.send_signal(number)
        eventually(lambda: health_of(channel, SERVICE) == "NOT_SERVING")
        assert health_of(channel, "liveness") == "SERVING"
        assert code_of(lambda: Stub(channel).One(Note(text="0"))) == StatusCode.UNAVAILABLE
        assert not endless.done()
        server.process.send_signal(number)
        assert server.process.wait(60) == 0
        assert endless.code() == StatusCode.UNAVAILABLE
        assert "Traceback" not in server.log


@pytest.mark.parametrize(
    ("grace", "work", "code"),
    [("600", "0.5", StatusCode.OK), ("0.1", "600", StatusCode.UNAVAILABLE)],
)
def test_a_call_under_way_has_the_grace_to_finish(dial, grace, work, code):
    with running(sys.executable, toy_script.__file__, grace) as server:
        under_way = Stub(dial(server.address)).One.future(Note(text=work))
        server.logged("(sleeping now)")
        server.process.terminate()
        assert under_way.code() == code
        assert server.process.wait(60) == 0
