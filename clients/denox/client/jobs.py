"""Solves, frontiers, comparisons and explanations that outlive the call."""

import contextlib
import time
import uuid
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Unpack

import grpc

from denox.client.connection import Connection
from denox.client.errors import (
    InvalidInputError,
    JobFailedError,
    JobNotFoundError,
    Problem,
    invalid_argument,
)
from denox.client.options import Options, enum_value, pareto_request, solve_options
from denox.client.retries import CallOptions, RetryingCall
from denox.rpc.retry import Result
from denox.v1 import jobs_pb2
from denox.v1.explanation_pb2 import ExplainRequest
from denox.v1.fleet_pb2 import Fleet
from denox.v1.jobs_pb2 import Job, JobState, SubmitJobRequest
from denox.v1.jobs_pb2_grpc import JobServiceStub
from denox.v1.solve_pb2 import SolveRequest
from denox.v1.trade_offs_pb2 import CompareRequest

ENDS = (jobs_pb2.JOB_STATE_SUCCEEDED, jobs_pb2.JOB_STATE_FAILED, jobs_pb2.JOB_STATE_CANCELLED)

_ATTEMPT_SECONDS = 30.0  # After this long, an optimizer is assumed to be hung.
# A watch that stayed open this long may have been healthy, with nothing to send.
LONG_WATCH_SECONDS = 10.0
_REOPEN_SECONDS = 0.2
PAGE_SIZE = 200


class JobClient:
    """The caller's jobs. Get it from `Client.jobs`.

    Submitting again with the same `request_id` returns the same job. If none is given, each
    submission generates its own, so that the client's retries never create a second job.
    """

    def __init__(self, connection: Connection) -> None:
        if connection.embedded:
            raise invalid_argument(
                "server", "Jobs are kept by a server: give Client its HOST:PORT."
            )
        self._connection = connection

    def submit_solve(
        self,
        fleet: Fleet,
        *,
        request_id: str | None = None,
        trace: bool = False,
        events: bool = False,
        **options: Unpack[Options],
    ) -> Job:
        """Queue `Client.solve`. The result will be the job's `solve`."""
        solve = SolveRequest(
            fleet=fleet, options=solve_options(options), trace=trace, events=events
        )
        return self._submit(SubmitJobRequest(solve=solve), request_id)

    def submit_pareto(
        self,
        fleet: Fleet,
        *,
        request_id: str | None = None,
        low_usd: float | None = None,
        high_usd: float | None = None,
        points: int | None = None,
        **options: Unpack[Options],
    ) -> Job:
        """Queue `Client.pareto`. The result will be the job's `pareto`."""
        pareto = pareto_request(fleet, low_usd, high_usd, points, options)
        return self._submit(SubmitJobRequest(pareto=pareto), request_id)

    def submit_compare(
        self, fleet: Fleet, *, request_id: str | None = None, **options: Unpack[Options]
    ) -> Job:
        """Queue `Client.compare`. The result will be the job's `compare`."""
        compare = CompareRequest(fleet=fleet, options=solve_options(options))
        return self._submit(SubmitJobRequest(compare=compare), request_id)

    def submit_explain(
        self, fleet: Fleet, *, request_id: str | None = None, **options: Unpack[Options]
    ) -> Job:
        """Queue `Client.explain`. The result will be the job's `explain`."""
        explain = ExplainRequest(fleet=fleet, options=solve_options(options))
        return self._submit(SubmitJobRequest(explain=explain), request_id)

    def get(self, job_id: str) -> Job:
        """Return the job's current state, with its result if it has one."""
        return self._get(job_id).job

    def submitted(self, job_id: str) -> SubmitJobRequest:
        """Return the request that created the job, with its fleet."""
        return self._get(job_id, with_request=True).submitted

    def list(self, states: Iterable[str] = ()) -> Iterator[Job]:
        """Yield the jobs, newest first, without results. `states` are words such as "queued".

        With no states, all jobs are listed.
        """
        words = [states] if isinstance(states, str) else states
        names = [JobState.Name(enum_value(JobState, "states", word) or 0) for word in words]
        request = jobs_pb2.ListJobsRequest(page_size=PAGE_SIZE, states=names)
        while True:
            page = self._call(lambda stub, call: stub.ListJobs(request, **call))
            yield from page.jobs
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def watch(self, job_id: str, *, timeout: float | None = None) -> Generator[Job, None, None]:
        """Yield the job now and after each change until it ends, across restarts of the server."""
        request = jobs_pb2.WatchJobRequest(job_id=_text("job_id", job_id))
        retrying = RetryingCall(self._connection, timeout)

        def resume(channel: grpc.Channel, call: CallOptions) -> Generator[Job | None, None, None]:
            changes, opened = JobServiceStub(channel).WatchJob(request, **call), time.monotonic()
            try:
                for change in changes:
                    request.cursor = change.cursor
                    yield change.job
            except grpc.RpcError:
                if time.monotonic() - opened > LONG_WATCH_SECONDS:
                    self._get(job_id, timeout=retrying.deadline.remaining)
                    yield None  # An optimizer has answered, so the time for retries starts again.
                raise
            finally:
                changes.cancel()

        while True:
            with contextlib.closing(retrying.stream(resume)) as jobs:
                for job in filter(None, jobs):
                    yield job
                    if job.state in ENDS:
                        return
            time.sleep(_REOPEN_SECONDS)  # A proxy has ended the stream before the job.

    def wait(self, job_id: str, *, timeout: float | None = None) -> Job:
        """Return the job once it has succeeded or been cancelled, or raise JobFailedError."""
        for job in self.watch(job_id, timeout=timeout):
            if job.state == jobs_pb2.JOB_STATE_FAILED:
                raise JobFailedError(job)
        return job

    def cancel(self, job_id: str) -> Job:
        """Ask the job to stop, and return at once. `wait` then gives its best plan so far."""
        request = jobs_pb2.CancelJobRequest(job_id=_text("job_id", job_id))
        return self._call(lambda stub, call: stub.CancelJob(request, **call)).job

    def delete(self, job_id: str) -> None:
        """Remove a job that has ended."""
        # Fetch it first, to distinguish a job that never existed from one that an earlier attempt
        # deleted before its answer was lost.
        request = jobs_pb2.DeleteJobRequest(job_id=self.get(job_id).job_id)
        with contextlib.suppress(JobNotFoundError):
            self._call(lambda stub, call: stub.DeleteJob(request, **call))

    def _submit(self, request: SubmitJobRequest, request_id: str | None) -> Job:
        request.request_id = _text("request_id", request_id or str(uuid.uuid4()))
        try:
            return self._call(lambda stub, call: stub.SubmitJob(request, **call)).job
        except InvalidInputError as error:  # Name the fields as the plain call does.
            within = f"{request.WhichOneof('request')}."
            problems = [Problem(field.removeprefix(within), why) for field, why in error.problems]
            raise InvalidInputError(problems) from error.__cause__

    def _get(
        self, job_id: str, *, with_request: bool = False, timeout: float | None = None
    ) -> jobs_pb2.GetJobResponse:
        request = jobs_pb2.GetJobRequest(job_id=_text("job_id", job_id), with_request=with_request)
        return self._call(lambda stub, call: stub.GetJob(request, **call), timeout)

    def _call(
        self, send: Callable[[JobServiceStub, CallOptions], Result], timeout: float | None = None
    ) -> Result:
        each_seconds = max(_ATTEMPT_SECONDS, self._connection.retry_seconds / 2)
        retrying = RetryingCall(self._connection, timeout, each_seconds=each_seconds)
        return retrying.run(lambda channel, call: send(JobServiceStub(channel), call))


def _text(field: str, text: str) -> str:
    if not text.isascii():  # Protobuf would raise an error of its own for text that is not UTF-8.
        raise invalid_argument(field, "It must be ASCII.")
    return text
