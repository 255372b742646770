"""Compares a job's attempts.

A job that runs again starts from nothing. What it had found before remains its interim result until
the new attempt is as good.
"""

from dataclasses import replace

from denox.jobs.results import InterimResult, kind_of, progress_of
from denox.optimizer.operations import OPERATIONS
from denox.v1 import solve_pb2
from denox.v1.fleet_pb2 import OBJECTIVE_MIN_COST
from denox.v1.jobs_pb2 import Job, SubmitJobRequest
from denox.v1.solve_pb2 import SolveResponse

_UNPROVEN = (solve_pb2.STATUS_FEASIBLE, solve_pb2.STATUS_NO_PLAN)
_CUT_SHORT = (solve_pb2.STOP_REASON_CANCELLED, solve_pb2.STOP_REASON_TIME_LIMIT)


def better_interim(kind: str, earlier: InterimResult, now: InterimResult) -> InterimResult:
    return replace(earlier, waiting=now.waiting) if _is_ahead(kind, earlier, now) else now


def is_worse_than_earlier(
    request: SubmitJobRequest, result: Job, earlier: InterimResult, *, cancelled: bool
) -> bool:
    """Whether an attempt was stopped before its result was as good as `earlier`."""
    kind = kind_of(request)
    if OPERATIONS[kind].streams:
        # A frontier that ran to its time limit has every point, so it loses only if none of them
        # has a plan.
        status = result.pareto.status
        stopped = status == solve_pb2.STATUS_NO_PLAN or (cancelled and status in _UNPROVEN)
        return stopped and _is_ahead(kind, earlier, InterimResult(draft=result))
    return all(
        answer.status in _UNPROVEN
        and answer.stop_reason in _CUT_SHORT
        and _is_ahead(kind, earlier, _as_interim(request, answer))
        for answer in OPERATIONS[kind].answers(getattr(result, kind))
    )


def _as_interim(request: SubmitJobRequest, answer: SolveResponse) -> InterimResult:
    progress = progress_of(answer, getattr(request, kind_of(request)).fleet.settings)
    return InterimResult(progress, answer.plan if progress.HasField("best") else None)


def _is_ahead(kind: str, earlier: InterimResult, now: InterimResult) -> bool:
    """Whether `earlier` is strictly better than `now`."""
    if earlier.draft.pareto.points or now.draft.pareto.points:
        # Two attempts may span different budgets, so their points cannot be mixed.
        return _frontier_rank(earlier) > _frontier_rank(now)
    if earlier.plan is None or now.plan is None:
        return earlier.plan is not None
    saved_usd = (now.plan.cost_usd + now.plan.tail_usd) - (
        earlier.plan.cost_usd + earlier.plan.tail_usd
    )
    if not OPERATIONS[kind].has_one_objective:  # Then a plan is better only if it dominates.
        gains = saved_usd, earlier.plan.nox_removed_tons - now.plan.nox_removed_tons
        return min(gains) >= 0 and max(gains) > 0
    sign = 1 if now.progress.objective == OBJECTIVE_MIN_COST else -1
    return (sign * (now.progress.best - earlier.progress.best), saved_usd) > (0, 0)


def _frontier_rank(interim: InterimResult) -> tuple[int, int]:
    """Rank a frontier by its number of proven points, and then of unproven ones with a plan."""
    statuses = [point.status for point in interim.draft.pareto.points]
    proven = sum(status not in _UNPROVEN for status in statuses)
    return proven, statuses.count(solve_pb2.STATUS_FEASIBLE)
