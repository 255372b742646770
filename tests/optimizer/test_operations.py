"""The table of operations agrees with the protos."""

import subprocess
import sys

import pytest
from google.protobuf.message_factory import GetMessageClass

from denox.api.problems import InvalidRequestError
from denox.optimizer.operations import OPERATIONS
from denox.v1 import follow_pb2, jobs_pb2, optimizer_pb2

METHODS = optimizer_pb2.DESCRIPTOR.services_by_name["OptimizerService"].methods_by_name
JOBS = [operation for operation in OPERATIONS.values() if operation.is_job]


def test_every_rpc_but_follow_has_a_row():
    assert {operation.rpc for operation in OPERATIONS.values()} == set(METHODS) - {"Follow"}


@pytest.mark.parametrize("operation", OPERATIONS.values(), ids=list(OPERATIONS))
def test_each_row_has_a_runner_and_a_check_that_refuses_an_empty_request(operation):
    assert callable(operation.load_runner())
    with pytest.raises(InvalidRequestError, match="fleet"):
        operation.check(GetMessageClass(METHODS[operation.rpc].input_type)())


@pytest.mark.parametrize(
    ("message", "side"),
    [
        (jobs_pb2.SubmitJobRequest, "input_type"),
        (follow_pb2.FollowRequest, "input_type"),
        (jobs_pb2.Job, "output_type"),
        (follow_pb2.FollowResponse, "output_type"),
    ],
)
def test_each_kind_of_job_has_its_field_in_the_messages_of_jobs_and_follow(message, side):
    (oneof,) = message.DESCRIPTOR.oneofs
    fields = {f.name: f.message_type for f in oneof.fields if f.name not in ("stop", "progress")}
    assert fields == {job.name: getattr(METHODS[job.rpc], side) for job in JOBS}


def test_each_kind_of_job_has_its_enum_value():
    assert set(jobs_pb2.JobKind.keys()[1:]) == {f"JOB_KIND_{job.name.upper()}" for job in JOBS}


def test_the_servicer_imports_no_operation_until_it_is_called():
    program = "import sys, denox.optimizer.servicer; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    lazy = ("denox.optimizer.analyses", "denox.calibration")
    assert [module for module in loaded if module.startswith(lazy)] == []
