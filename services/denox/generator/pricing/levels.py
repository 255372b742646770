"""How fine a bound and how wide a walk each step of a search may use."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from denox.rpc.cores import usable_cores
from denox.rpc.deadline import Deadline

DEFAULT_MEMORY_MB = 1500


class Effort(NamedTuple):
    cells: int  # of the bound, at each stop
    bands: int
    # Labels kept at each stop, in a walk that finds a ceiling and in one that proves. 0 for none.
    widths: tuple[int, int]


EFFORTS = (
    Effort(625, 64, (10, 200)),
    Effort(4_096, 128, (50, 2_000)),
    Effort(25_000, 256, (300, 12_000)),
    Effort(160_000, 512, (1_000, 50_000)),
    Effort(700_000, 1024, (3_000, 200_000)),
    Effort(2_500_000, 1024, (10_000, 600_000)),
)

# Only the bound at the horizon's start, which says in what order to take many setpoints.
GLANCE = Effort(81, 32, (0, 0))

_LARGE_AT_ONCE = threading.BoundedSemaphore(usable_cores())
_POLL_SECONDS = 0.05


def is_small(effort: Effort) -> bool:
    return effort.cells <= EFFORTS[1].cells


@contextmanager
def room_for(effort: Effort, deadline: Deadline) -> Iterator[None]:
    """Each call searches in its own thread, so large steps take turns to keep memory bounded."""
    if is_small(effort):
        yield
        return
    while not _LARGE_AT_ONCE.acquire(timeout=_POLL_SECONDS):
        if deadline.expired:
            raise TimeoutError
    try:
        yield
    finally:
        _LARGE_AT_ONCE.release()
