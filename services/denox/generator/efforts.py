"""How fine a bound and how wide a walk each step of a search may use."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from denox.generator.space import Space
from denox.serving.cores import usable_cores
from denox.serving.deadline import Deadline

DEFAULT_MEMORY_MB = 1500


class Effort(NamedTuple):
    cells: int  # of the bound, at each stop
    bands: int
    widths: tuple[int, ...]  # labels kept at each stop, for each walk


EFFORTS = (
    Effort(256, 64, (150,)),
    Effort(2_500, 128, (100, 2_000)),
    Effort(25_000, 256, (300, 12_000)),
    Effort(160_000, 512, (1_000, 50_000)),
    Effort(700_000, 1024, (3_000, 200_000)),
    Effort(2_500_000, 1024, (10_000, 600_000)),
)

_SMALL_CELLS = EFFORTS[1].cells
_LARGE_AT_ONCE = threading.BoundedSemaphore(usable_cores())
_POLL_SECONDS = 0.05

_TABLES_AT_WORK = 8  # beside those that are kept
_COPIES_AT_WORK = 16  # of each label: its children, and the arrays that sort them
_TRAIL_BYTES = 64  # for each label, stop and piece of work


def within_memory(effort: Effort, space: Space, lenses: int, memory_mb: float) -> Effort:
    """Half of the allowance is for the bound, and half for the labels."""
    half, stops = memory_mb * 2**20 / 2, space.routes.stops
    pieces = max((choices.most_pieces for choices in space.choices if choices), default=0)
    legs = max(len(stop.legs) for stop in stops)
    kept = len(stops) * (1 + (pieces > 1) + (legs > 1))
    cell_bytes = 4 * lenses * (kept + _TABLES_AT_WORK + pieces + legs)
    # Where routes fork, labels wait at many stops at once.
    copies = _COPIES_AT_WORK * max(1, pieces) + (legs * len(stops) // 2 if legs > 1 else 0)
    label_bytes = copies * (16 * len(space.plant.slots) + 72) + _TRAIL_BYTES * len(stops) * pieces
    widths = {min(width, max(1, int(half / label_bytes))) for width in effort.widths}
    return Effort(min(effort.cells, int(half / cell_bytes)), effort.bands, tuple(sorted(widths)))


@contextmanager
def room_for(effort: Effort, deadline: Deadline) -> Iterator[None]:
    """Each call searches in its own thread, so large steps take turns to keep memory bounded."""
    if effort.cells <= _SMALL_CELLS:
        yield
        return
    while not _LARGE_AT_ONCE.acquire(timeout=_POLL_SECONDS):
        if deadline.expired:
            raise TimeoutError
    try:
        yield
    finally:
        _LARGE_AT_ONCE.release()
