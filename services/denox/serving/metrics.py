"""What the services report about their work. Nothing is kept unless a server asks for it.

Call these from a servicer, not from a task: a worker process has no metrics of its own.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from denox.serving.prometheus import Recorder
    from denox.v1 import solve_pb2

_recorder: "Recorder | None" = None


def record_to(recorder: "Recorder | None") -> None:
    global _recorder
    _recorder = recorder


def record_solve(
    method: str, status: str, statistics: "solve_pb2.Statistics", gap: float | None
) -> None:
    if _recorder:
        _recorder.record_solve(method, status, statistics, gap)


def count_scored(schedules: int) -> None:
    if _recorder:
        _recorder.schedules_scored.inc(schedules)


def count_searches(searches: int) -> None:
    if _recorder:
        _recorder.searches.inc(searches)
