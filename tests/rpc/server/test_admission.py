"""Job calls and watches have concurrency limits of their own. Health follows readiness."""

import time

import grpc
import pytest
from google.rpc.error_details_pb2 import RetryInfo
from grpc import StatusCode
from grpc_status import rpc_status

from denox.rpc.server import admission
from denox.v1.jobs_pb2 import GetJobRequest, GetJobResponse, WatchJobRequest, WatchJobResponse
from denox.v1.jobs_pb2_grpc import JobServiceServicer, JobServiceStub
from tests.rpc.processes import eventually
from tests.rpc.toy import ANY_PORT, Hold, Note, Stub, code_of, health_of


class EndlessJob(JobServiceServicer):
    def GetJob(self, request, context):
        return GetJobResponse()

    def WatchJob(self, request, context):
        yield WatchJobResponse()
        while context.is_active():
            time.sleep(0.01)


JOBS = {"denox.v1.JobService": EndlessJob()}


def watch(channel):
    responses = JobServiceStub(channel).WatchJob(WatchJobRequest())
    next(responses)
    return responses


def test_a_refusal_names_a_delay_to_retry_after(start, dial):
    hold = Hold()
    stub = Stub(dial(start(hold, max_calls=1).address))
    held = stub.One.future(Note())
    assert hold.began.wait(60)
    with pytest.raises(grpc.RpcError) as refused:
        stub.One(Note(text="x" * 2**22))
    status, retry = rpc_status.from_call(refused.value), RetryInfo()
    assert refused.value.code() == StatusCode.RESOURCE_EXHAUSTED
    assert any(detail.Unpack(retry) for detail in status.details)
    assert retry.retry_delay.ToMilliseconds() > 0
    held.cancel()


def test_solves_watches_and_job_calls_do_not_lock_each_other_out(start, dial):
    hold = Hold()
    channel = dial(start(hold, max_calls=1, also=JOBS).address)
    watches = [watch(channel) for _ in range(admission.MAX_WATCHES - 1)]
    held = Stub(channel).One.future(Note(text="held"))
    assert hold.began.wait(60)
    watches.append(watch(channel))
    assert code_of(lambda: watch(channel)) == StatusCode.RESOURCE_EXHAUSTED
    assert code_of(lambda: JobServiceStub(channel).GetJob(GetJobRequest())) == StatusCode.OK
    assert health_of(channel) == "SERVING"
    hold.released.set()
    assert held.result(60).text == "held"


def test_a_stop_sends_watchers_elsewhere_instead_of_waiting_for_them(start, dial):
    server = start(also=JOBS)
    watching = watch(dial(server.address))
    server.stop(3600)
    assert code_of(lambda: next(watching)) == StatusCode.UNAVAILABLE
    assert watching.details() == "The server is stopping."


def test_readiness_follows_the_store_and_liveness_does_not(start, dial):
    store = {"up": False}
    probes = dial(start(ready=lambda: store["up"], health_at=ANY_PORT).health_address)
    assert (health_of(probes), health_of(probes, "liveness")) == ("NOT_SERVING", "SERVING")
    store["up"] = True
    eventually(lambda: health_of(probes) == "SERVING")
    store["up"] = False
    eventually(lambda: health_of(probes) == "NOT_SERVING")
