"""The levels of a pricing search. Each has a finer completion bound and a wider beam."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from denox.kernel.labeling.search import Level
from denox.rpc.cores import usable_cores
from denox.rpc.deadline import Deadline

DEFAULT_MEMORY_MB = 1500

# PlantSearch.effort is the index of the last level that a search may use.
LEVELS = (
    Level(625, 64, (10, 200), with_tests=False),
    Level(4_096, 128, (50, 2_000)),
    Level(25_000, 256, (300, 12_000)),
    Level(160_000, 512, (1_000, 50_000)),
    Level(700_000, 1024, (3_000, 200_000)),
    Level(2_500_000, 1024, (10_000, 600_000)),
)

SMALL_CELLS = LEVELS[1].cells  # a level up to this size is quick, and takes little memory

# This level gives only the bound at the horizon's start. That says which setpoints to try first.
ROOT_BOUND = Level(81, 32, (0, 0), with_tests=False)

_LARGE_AT_ONCE = threading.BoundedSemaphore(usable_cores())
_POLL_SECONDS = 0.05


@contextmanager
def memory_for(level: Level, deadline: Deadline) -> Iterator[None]:
    """Wait until a level may run, or raise TimeoutError at the deadline.

    Each RPC searches in threads of its own, so large levels take turns to keep memory bounded.
    """
    if level.cells <= SMALL_CELLS:
        yield
        return
    while not _LARGE_AT_ONCE.acquire(timeout=_POLL_SECONDS):
        if deadline.expired:
            raise TimeoutError
    try:
        yield
    finally:
        _LARGE_AT_ONCE.release()
