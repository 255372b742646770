"""What a server and its workers tell each other. Both ends are this program, so it is pickled."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from enum import Enum, auto
from typing import NamedTuple

import grpc

# Gives the channels to the simulator and to the generator. A worker's first message.
Connect = Callable[[], AbstractContextManager[tuple[grpc.Channel, grpc.Channel]]]

STOP = b""  # to a worker: end the assignment under way, with the best plan so far


class Assignment(NamedTuple):
    request: bytes  # a SubmitJobRequest
    job_id: str  # empty for a plain call
    deadline_at: float  # on the monotonic clock, which processes share
    followed: bool = False  # a plain call that wants progress, and its best plan if stopped


class Report(Enum):
    """A worker sends pairs of one of these and its content. The last three end an assignment."""

    BEGAN = auto()
    METRIC = auto()  # for metrics.replay
    WAITING = auto()  # why, or ""
    PROGRESS = auto()  # a SolveProgress
    CURRENT_PLAN = auto()  # a Job, whose result has no more than that
    PART = auto()  # a Job, whose result is a response of the plain call
    DONE = auto()
    FAILED = auto()  # the arguments of a StatusError
    OUT_OF_MEMORY = auto()
