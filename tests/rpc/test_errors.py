import base64
from urllib.parse import quote

import grpc
import pytest
from google.rpc import error_details_pb2
from grpc import StatusCode
from grpc_status import rpc_status

from denox.api.problems import InvalidRequestError, Problem
from denox.rpc.client.calls import call
from denox.rpc.deadline import Deadline
from denox.rpc.errors import StatusError
from tests.rpc.toy import Note


def raising(error):
    def answer(request, deadline):
        raise error

    return answer


def failure(stub):
    with pytest.raises(grpc.RpcError) as caught:
        stub.One(Note(), timeout=60)
    return caught.value


def detail(error, kind):
    message = kind()
    assert any(packed.Unpack(message) for packed in rpc_status.from_call(error).details)
    return message


def test_bad_input_names_each_field(toy):
    problems = [Problem("fleet.plants[2].name", "is empty"), Problem("options.gap", "is NaN")]
    error = failure(toy(raising(InvalidRequestError(problems))))
    assert error.code() == StatusCode.INVALID_ARGUMENT
    assert error.details() == "fleet.plants[2].name: is empty (and 1 more)"
    violations = detail(error, error_details_pb2.BadRequest).field_violations
    assert [(each.field, each.description) for each in violations] == problems
    assert detail(error, error_details_pb2.ErrorInfo).reason == "INVALID_REQUEST"


def test_bad_input_ends_a_stream_the_same_way(toy):
    notes = toy(raising(InvalidRequestError([Problem("text", "is empty")]))).Many(Note())
    with pytest.raises(grpc.RpcError) as caught:
        list(notes)
    assert detail(caught.value, error_details_pb2.BadRequest).field_violations[0].field == "text"


@pytest.mark.parametrize("text", ["x", "é" * 100_000, "%\n" * 300, "\ud800"], ids=range(4))
def test_any_number_of_problems_fits_in_8_kb(toy, text):
    error = failure(toy(raising(InvalidRequestError([Problem(text, text)] * 5000))))
    shown = len(detail(error, error_details_pb2.BadRequest).field_violations)
    assert shown > 0
    assert f"{5000 - shown} are left out" in error.details()
    trailer = dict(error.trailing_metadata())["grpc-status-details-bin"]
    assert len(base64.b64encode(trailer)) + len(quote(error.details())) < 8000


def test_a_fault_is_logged_and_its_text_stays_on_the_server(toy, caplog):
    error = failure(toy(raising(ZeroDivisionError("private"))))
    assert error.code() == StatusCode.INTERNAL
    assert "private" not in error.details()
    assert "ZeroDivisionError: private" in caplog.text


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (StatusCode.DEADLINE_EXCEEDED, StatusCode.DEADLINE_EXCEEDED),
        (StatusCode.RESOURCE_EXHAUSTED, StatusCode.RESOURCE_EXHAUSTED),
        (StatusCode.CANCELLED, StatusCode.UNAVAILABLE),
    ],
)
def test_a_failure_downstream_names_the_service(toy, theirs, ours):
    downstream = toy(raising(StatusError(theirs, "the cause")))
    error = failure(toy(lambda request, deadline: call(downstream.One, request, deadline)))
    assert error.code() == ours
    assert error.details().startswith("The toy ")
    assert error.details().endswith("the cause")


def test_a_replica_that_refuses_our_token_counts_as_unavailable(toy):
    downstream = toy(raising(StatusError(StatusCode.UNAUTHENTICATED, "unknown")))
    error = failure(toy(lambda request, deadline: call(downstream.One, request, deadline)))
    assert error.code() == StatusCode.UNAVAILABLE
    assert "--replica-token-file" in error.details()


def test_a_request_of_ours_that_is_refused_is_not_blamed_on_the_caller(toy):
    downstream = toy(raising(InvalidRequestError([Problem("text", "is empty")])))
    error = failure(toy(lambda request, _: call(downstream.One, request, Deadline())))
    assert error.code() == StatusCode.INTERNAL
