"""The RPCs of JobService."""

import logging
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import grpc
from grpc import StatusCode

from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate.jobs import check_job_id, check_list, check_submit
from denox.jobs.queue.runner import Runner
from denox.jobs.store import errors
from denox.jobs.store.schema import ENDED, QUEUED
from denox.optimizer.operations import OPERATIONS
from denox.rpc.errors import StatusError, busy, stopping
from denox.rpc.security.callers import caller_of
from denox.rpc.telemetry import logs
from denox.v1 import jobs_pb2 as api
from denox.v1.jobs_pb2_grpc import JobServiceServicer

_DEFAULT_PAGE, _LARGEST_PAGE = 50, 1000
_RETRY_SECONDS = 5.0
_JOB_ID = re.compile(r"[0-9a-f-]{36}")
_STATUSES: dict[type[Exception], tuple[StatusCode, str]] = {
    errors.NoSuchJobError: (StatusCode.NOT_FOUND, "There is no such job. It may have expired."),
    errors.RequestIdTakenError: (
        StatusCode.ALREADY_EXISTS,
        "That request_id belongs to a job with another request.",
    ),
    errors.NotEndedError: (
        StatusCode.FAILED_PRECONDITION,
        "The job has not ended. Cancel it first.",
    ),
    errors.StoreDownError: (
        StatusCode.UNAVAILABLE,
        "The job store cannot be reached. Try again later.",
    ),
}

_log = logging.getLogger(__name__)


class JobServicer(JobServiceServicer):
    def __init__(self, runner: Runner) -> None:
        self._runner, self._repository = runner, runner.repository

    def SubmitJob(
        self, request: api.SubmitJobRequest, context: grpc.ServicerContext
    ) -> api.SubmitJobResponse:
        check_submit(request, lambda kind, work: OPERATIONS[kind].check(work))
        with _store_errors_as_statuses():
            job = self._repository.submit(caller_of(context), request)
        self._runner.wake()
        with logs.job(job.job_id):
            _log.info("job submitted")
        return api.SubmitJobResponse(job=job)

    def GetJob(
        self, request: api.GetJobRequest, context: grpc.ServicerContext
    ) -> api.GetJobResponse:
        with _store_errors_as_statuses():
            own = _caller_and_id(context, request.job_id)
            submitted = self._repository.request(*own) if request.with_request else None
            return api.GetJobResponse(job=self._repository.get(*own).job, submitted=submitted)

    def ListJobs(
        self, request: api.ListJobsRequest, context: grpc.ServicerContext
    ) -> api.ListJobsResponse:
        check_list(request)
        caller, states = caller_of(context), sorted(set(request.states))
        scope = f"{caller} {states}"
        before = _decode_token(request.page_token, scope, "page_token", "a list with these states")
        size = min(request.page_size or _DEFAULT_PAGE, _LARGEST_PAGE)
        with _store_errors_as_statuses():
            jobs, following = self._repository.page(caller, states, size, before)
        token = "" if following is None else _encode_token(following, scope)
        return api.ListJobsResponse(jobs=jobs, next_page_token=token)

    def WatchJob(
        self, request: api.WatchJobRequest, context: grpc.ServicerContext
    ) -> Iterator[api.WatchJobResponse]:
        job_id = request.job_id
        with (
            _store_errors_as_statuses(),
            self._runner.watchers.watching(_caller_and_id(context, job_id)[1]) as watch,
        ):
            watch.version = _decode_token(request.cursor, job_id, "cursor", "a watch of this job")
            context.add_callback(watch.woken.set)
            while context.is_active():
                job, version = self._repository.get(caller_of(context), job_id, watch.version or 0)
                if version != watch.version:
                    watch.version = version
                    yield api.WatchJobResponse(job=job, cursor=_encode_token(version, job_id))
                if job.state in ENDED:
                    return
                if self._runner.draining:
                    raise stopping()
                watch.woken.wait()
                watch.woken.clear()

    def CancelJob(
        self, request: api.CancelJobRequest, context: grpc.ServicerContext
    ) -> api.CancelJobResponse:
        with _store_errors_as_statuses():
            own = _caller_and_id(context, request.job_id)
            job = self._repository.ask_to_cancel(*own)
            self._runner.cancel(job.job_id)
            if job.state == QUEUED:
                self._runner.queue.end_if_queued(job.job_id)
                job = self._repository.get(*own).job
                job.ClearField("result")
        return api.CancelJobResponse(job=job)

    def DeleteJob(
        self, request: api.DeleteJobRequest, context: grpc.ServicerContext
    ) -> api.DeleteJobResponse:
        with _store_errors_as_statuses():
            self._repository.delete(*_caller_and_id(context, request.job_id))
        return api.DeleteJobResponse()


@contextmanager
def _store_errors_as_statuses() -> Iterator[None]:
    try:
        yield
    except errors.QueueFullError:
        raise busy("The queue of jobs is full. Try again later.", _RETRY_SECONDS) from None
    except tuple(_STATUSES) as error:
        raise StatusError(*_STATUSES[type(error)]) from None


def _caller_and_id(context: grpc.ServicerContext, job_id: str) -> tuple[str, str]:
    """Return the caller and the job's id. An id of the wrong form never reaches the store."""
    check_job_id(job_id)
    if not _JOB_ID.fullmatch(job_id):
        raise errors.NoSuchJobError
    return caller_of(context), job_id


def _encode_token(number: int, scope: str) -> str:
    """Make a cursor or a page token. Its checksum catches one that is used in another scope."""
    return f"{zlib.crc32(f'{number} {scope}'.encode()):08x}{number:x}"


def _decode_token(text: str, scope: str, field: str, source: str) -> int | None:
    if not text:
        return None
    if re.fullmatch(r"[0-9a-f]{9,23}", text) and text == _encode_token(
        number := int(text[8:], 16), scope
    ):
        return number
    raise InvalidRequestError([Problem(field, f"It did not come from {source}.")])
