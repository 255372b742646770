"""The messages between a server and its workers. Both are this program, so pickle is safe."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from enum import Enum, auto
from typing import NamedTuple

import grpc

# It opens the channels to the simulator and the generator, and is a worker's first message.
Connect = Callable[[], AbstractContextManager[tuple[grpc.Channel, grpc.Channel]]]

STOP = b""  # It tells a worker to end its assignment with the best plan so far.


class Assignment(NamedTuple):
    request: bytes  # A serialized SubmitJobRequest.
    job_id: str  # It is empty for a plain call.
    deadline_at: float  # A time on the monotonic clock, which processes share.
    followed: bool = False  # Whether it is a Follow call, which wants progress and may be stopped.


class Report(Enum):
    """A worker sends pairs of one of these and its content. The last three end an assignment."""

    BEGAN = auto()
    METRIC = auto()  # The arguments of metrics.record.
    WAITING = auto()  # Why the solve is waiting, or "" once it goes on.
    PROGRESS = auto()  # A serialized SolveProgress.
    CURRENT_PLAN = auto()  # A serialized Job, whose result has only the current plan.
    PART = auto()  # A serialized Job, whose result is one response of the plain call.
    DONE = auto()
    FAILED = auto()  # The arguments of a StatusError.
    OUT_OF_MEMORY = auto()
