import math

import grpc
import pytest
from grpc import StatusCode

from denox.rpc.client.calls import LONGEST_CALL_SECONDS, call, stream
from denox.rpc.client.in_process import InProcessChannel
from denox.rpc.deadline import Deadline
from tests.rpc.processes import eventually
from tests.rpc.toy import SERVICE, Hold, Note, Stub, Toy, code_of


def unary(stub, deadline):
    return call(stub.One, Note(), deadline)


def streamed(stub, deadline):
    return list(stream(stub.Many, Note(), deadline))[-1]


both_kinds = pytest.mark.parametrize("ask", [unary, streamed])


def seconds_left(request, deadline):
    return Note(text=str(deadline.remaining))


def test_a_stream_gives_its_responses_in_order(toy):
    stub = toy(lambda request, deadline: Note(text="second"))
    notes = stream(stub.Many, Note(text="first"), Deadline())
    assert [note.text for note in notes] == ["first", "second"]


@both_kinds
@pytest.mark.parametrize(("limit", "seen"), [(1000, 1000), (None, LONGEST_CALL_SECONDS)])
def test_a_call_always_carries_a_timeout(toy, ask, limit, seen):
    note = ask(toy(seconds_left), Deadline().within(limit))
    assert float(note.text) == pytest.approx(seen, rel=0.05)


def test_a_caller_with_no_timeout_sets_no_deadline(toy):
    assert float(toy(seconds_left).One(Note()).text) == math.inf


@both_kinds
def test_cancelling_a_deadline_reaches_the_servicer(toy, ask):
    hold = Hold()
    deadline = Deadline(cancelled=hold.began.is_set)
    assert code_of(lambda: ask(toy(hold), deadline)) == StatusCode.CANCELLED
    assert hold.expired.wait(60)


@both_kinds
def test_a_call_that_outlasts_its_deadline_fails(toy, ask):
    stub = toy(Hold())
    assert code_of(lambda: ask(stub, Deadline().within(0.1))) == StatusCode.DEADLINE_EXCEEDED


def test_closing_a_stream_ends_its_call(toy):
    deadlines = []

    def remember(request, deadline):
        deadlines.append(deadline)
        return request

    notes = stream(toy(remember).Many, Note(), Deadline())
    next(notes), next(notes)
    notes.close()
    assert eventually(deadlines[0].cancelled)


def test_a_message_of_20_mib_passes_both_ways(toy):
    note = Note(text="x" * 20 * 2**20)
    assert call(toy().One, note, Deadline()).text == note.text


def test_an_in_process_call_copies_nothing():
    note = Note()
    assert Stub(InProcessChannel({SERVICE: Toy})).One(note) is note


def test_an_interrupt_passes_through_an_in_process_call_and_cancels_its_work():
    deadlines = []

    def interrupted(request, deadline):
        deadlines.append(deadline)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Stub(InProcessChannel({SERVICE: lambda: Toy(interrupted)})).One(Note())
    assert deadlines[0].cancelled()


def test_a_closed_in_process_channel_takes_no_call():
    with InProcessChannel({SERVICE: Toy}) as channel:
        stub = Stub(channel)
    with pytest.raises(grpc.RpcError, match="CANCELLED"):
        stub.One(Note())
