"""Checks of the requests of JobService."""

from collections.abc import Callable
from typing import Any

from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate.collector import collecting
from denox.api.validate.explanation import check_explain
from denox.api.validate.requests import check_solve
from denox.api.validate.trade_offs import check_compare, check_pareto
from denox.v1.jobs_pb2 import JobState, ListJobsRequest, SubmitJobRequest

MAX_REQUEST_ID_CHARACTERS = 128

CHECKS: dict[str, Callable[[Any], None]] = {
    "solve": check_solve,
    "pareto": check_pareto,
    "compare": check_compare,
    "explain": check_explain,
}


def check_submit(request: SubmitJobRequest) -> None:
    name, kind = request.request_id, request.WhichOneof("request")
    with collecting() as found:
        found.count((), "request_id", len(name), MAX_REQUEST_ID_CHARACTERS, "characters")
        if not (name.isascii() and name.isprintable()):
            found.add((), "request_id", "Only printable ASCII characters are allowed.")
        if kind is None:
            found.add((), "request", "One of solve, pareto, compare and explain is required.")
            return
        try:
            CHECKS[kind](getattr(request, kind))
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
