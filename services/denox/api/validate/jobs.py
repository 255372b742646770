"""Checks of the requests of JobService."""

from collections.abc import Callable
from typing import Any

from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate.collector import collecting
from denox.v1.jobs_pb2 import JobState, ListJobsRequest, SubmitJobRequest

MAX_REQUEST_ID_CHARACTERS = 128


def check_submit(request: SubmitJobRequest, check_work: Callable[[str, Any], None]) -> None:
    """`check_work` takes the kind of job and its request, and checks it as a plain call would."""
    name, kind = request.request_id, request.WhichOneof("request")
    with collecting() as found:
        found.count((), "request_id", len(name), MAX_REQUEST_ID_CHARACTERS, "characters")
        if not (name.isascii() and name.isprintable()):
            found.add((), "request_id", "Only printable ASCII characters are allowed.")
        if kind is None:
            *kinds, last = (f.name for f in request.DESCRIPTOR.oneofs_by_name["request"].fields)
            found.add((), "request", f"One of {', '.join(kinds)} and {last} is required.")
            return
        try:
            check_work(kind, getattr(request, kind))
        except InvalidRequestError as error:
            found.problems += [Problem(f"{kind}.{field}", why) for field, why in error.problems]


def check_list(request: ListJobsRequest) -> None:
    known = JobState.values()[1:]
    with collecting() as found:
        for index, state in enumerate(request.states):
            if state not in known:
                found.add(("states",), index, f"{state} is not a state that a job can be in.")


def check_job_id(job_id: str) -> None:
    if not job_id:
        raise InvalidRequestError([Problem("job_id", "A value is required.")])
